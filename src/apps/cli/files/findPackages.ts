/* Finds ROS packages on the disk. */
import { isUtf8 } from 'node:buffer';
import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, delimiter, dirname, join } from 'node:path';

export type Package = readonly [name: string, folder: string];

const MAX_FOLDER_DEPTH = 6;
const MAX_FOLDERS = 20_000;
const IGNORE_MARKERS = ['CATKIN_IGNORE', 'COLCON_IGNORE', 'AMENT_IGNORE'];

export function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** The name in a folder's manifest. Undefined if the folder is no package. */
export function packageNameOf(folder: string): string | undefined {
  try {
    const manifest = textOf(readFileSync(join(folder, 'package.xml'))).replace(/<!--[^]*?-->/g, '');
    return /<name\s*>\s*([^<\s]+)\s*<\/name\s*>/.exec(manifest)?.[1] ?? basename(folder);
  } catch {
    return undefined;
  }
}

/** Decodes a manifest. UTF-16 is recognised by the zero byte in its first `<`, with or without a byte-order mark. */
function textOf(xml: Buffer): string {
  const zero = xml.subarray(0, 4).indexOf(0);
  if (zero >= 0) return new TextDecoder(zero % 2 ? 'utf-16le' : 'utf-16be').decode(xml);
  return xml.toString(isUtf8(xml) ? 'utf8' : 'latin1');
}

/** The folder and all above it, nearest first. */
export function ancestorsOf(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...ancestorsOf(dirname(folder))];
}

/** What `--packages` means: a package, a workspace, or a plain folder with a folder for each package. */
export function packagesIn(folder: string): Package[] {
  const declared = packagesWithManifest(folder);
  return packageNameOf(folder) ? declared : [...declared, ...subfoldersOf(folder)];
}

/** The packages of the sourced workspaces: ROS 2's before ROS 1's, each in the order of its environment variable. */
export function packagesOfRos(environment: NodeJS.ProcessEnv): Package[] {
  const entries = (variable: string): string[] =>
    environment[variable]?.split(delimiter).filter(Boolean) ?? [];
  return [
    ...entries('AMENT_PREFIX_PATH').flatMap((prefix) =>
      subfoldersOf(join(prefix, 'share')).filter(([name]) => name !== 'ament_index'),
    ),
    ...entries('ROS_PACKAGE_PATH').flatMap(packagesWithManifest),
  ];
}

/** The packages below `root`, the shallowest first. As in ROS, a package's own folders are not searched. */
export function packagesWithManifest(root: string): Package[] {
  const found: Package[] = [];
  const seen = new Set<string>();
  const queue = isFolder(root) ? [{ folder: root, depth: 0 }] : [];
  for (const { folder, depth } of queue) {
    const real = realpathSync(folder);
    if (seen.has(real)) continue;
    seen.add(real);
    if (depth > 0 && IGNORE_MARKERS.some((marker) => existsSync(join(folder, marker)))) continue;
    const name = packageNameOf(folder);
    if (name) found.push([name, folder]);
    else if (depth < MAX_FOLDER_DEPTH && queue.length < MAX_FOLDERS)
      for (const [, inside] of subfoldersOf(folder)) queue.push({ folder: inside, depth: depth + 1 });
  }
  return found;
}

function subfoldersOf(folder: string): Package[] {
  try {
    return readdirSync(folder, { withFileTypes: true })
      .filter(({ name }) => !name.startsWith('.') && name !== 'node_modules')
      .filter(
        (entry) => entry.isDirectory() || (entry.isSymbolicLink() && isFolder(join(folder, entry.name))),
      )
      .map(({ name }): Package => [name, join(folder, name)])
      .sort(([a], [b]) => (a < b ? -1 : 1));
  } catch {
    return [];
  }
}
