import type { Graph } from './Graph.js';

export interface FileServerOptions {
  /** Files that read as empty. Default: none on ROS 1, and on ROS 2 what the server of 2026 refuses. */
  refused?: RegExp;
  /** Nothing can be written. ROS 1 says that it saved all the same. */
  readOnly?: boolean;
  /** As ROS 2's server up to 2.2.1, it dies when it is asked for a package that has none of its files. */
  diesOnUnknownPackage?: boolean;
}

/** Starts ROS#'s file server. Gives its disk, by `package://` name. */
export function addFileServer(
  { version, services }: Graph,
  files: Record<string, string | Uint8Array> = {},
  options: FileServerOptions = {},
) {
  const { refused = version === 'ros1' ? undefined : /\.(glb|gltf|bin|ply)$/i } = options;
  const disk = new Map(Object.entries(files).map(([name, content]) => [name, Buffer.from(content)]));
  const packageOf = (name: string) => name.split('/')[2];
  services.set('/file_server/get_file', ({ name = '' }, reply) => {
    if (options.diesOnUnknownPackage && ![...disk.keys()].map(packageOf).includes(packageOf(name))) {
      services.delete('/file_server/get_file');
      services.delete('/file_server/save_file');
    } else reply({ value: (!refused?.test(name) && disk.get(name)) || '' });
  });
  services.set('/file_server/save_file', ({ name = '', value = '' }, reply) => {
    const isSaved = !options.readOnly && !refused?.test(name);
    if (isSaved) disk.set(name, Buffer.from(value, 'base64'));
    reply({ name: isSaved || version === 'ros1' ? name : '' });
  });
  return disk;
}
