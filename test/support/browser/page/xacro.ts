/* Loads the expander on demand, as an app would. The page's own script calls it, so the page's policy applies. */
const query = new URLSearchParams(location.search);
const expansion = import('urdf-sync/xacro').then(({ expandXacro }) =>
  expandXacro(query.get('file')!, { packages: '/pkgs', args: Object.fromEntries(query) }),
);
Object.assign(window, { expansion });
