// The rules for imports in src, for dependency-cruiser. docs/architecture.md gives the reasons.
const BELOW_COMMANDER = ['base', 'urdf', 'assets', 'sync', 'ros', 'displays'];

/** Each room, and the other rooms that it may import. */
const MAY_IMPORT = {
  base: [],
  urdf: ['base'],
  assets: ['base'],
  loaders: ['base', 'urdf', 'assets'],
  sync: ['base', 'urdf', 'assets'],
  ros: ['base'],
  displays: ['base', 'urdf', 'assets', 'sync'],
  commander: BELOW_COMMANDER,
  xr: [...BELOW_COMMANDER, 'commander'],
  engines: ['base', 'sync', 'xr'],
  entries: [...BELOW_COMMANDER, 'commander', 'xr', 'engines', 'loaders'],
  apps: ['entries'],
};

const forbid = (name, from, to) => ({ name, severity: 'error', from, to });

export default {
  forbidden: [
    ...Object.entries(MAY_IMPORT).map(([room, others]) =>
      forbid(
        `${room}-may-import-only-${[room, ...others].join('-')}`,
        { path: `^src/${room}/` },
        { path: '^src/', pathNot: `^src/(${[room, ...others].join('|')})/` },
      ),
    ),
    forbid('no-circles', {}, { circular: true }),
    {
      name: 'every-file-is-in-a-room',
      severity: 'error',
      from: { path: `^src/(?!(${Object.keys(MAY_IMPORT).join('|')})/)` },
      to: {},
    },
    forbid('every-import-resolves', {}, { couldNotResolve: true }),
    forbid('engines-stay-apart', { path: '^src/engines/([^/]+)/' }, { path: '^src/engines/(?!$1/)' }),
    forbid(
      'babylon-only-in-its-adapter-and-the-pages',
      { pathNot: '^src/(engines/babylon|apps/(viewer|script-tag))/' },
      { path: 'node_modules/@babylonjs/' },
    ),
    forbid(
      'three-only-in-its-adapter',
      { pathNot: '^src/engines/three/' },
      { path: 'node_modules/(@types/)?three/' },
    ),
    forbid(
      'xacro-loads-on-demand',
      { pathNot: '^src/(urdf/xacro/|loaders/|entries/xacro|apps/)' },
      { path: '^src/(urdf/xacro/|loaders/|entries/xacro)' },
    ),
    forbid('node-only-in-the-command', { pathNot: '^src/apps/(cli|cell)/' }, { dependencyTypes: ['core'] }),
  ],
  options: {
    doNotFollow: 'node_modules',
    // Type-only imports count too: a circle of types is as hard to read as any other.
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'default'] },
  },
};
