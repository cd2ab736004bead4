/* What a URDF file's place on the disk says about where its meshes are. */
import { existsSync, realpathSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { hasTraversal } from './fileKinds.js';
import { ancestorsOf, isFolder, packageNameOf, packagesWithManifest, type Package } from './findPackages.js';
import { onDisk, sameName, spellingsOf } from './spellings.js';

export interface SearchPaths {
  readonly packages: Package[];
  /** The folders of the files that the URDF names by a plain path. */
  readonly folders: string[];
}

/** Folders beside a mesh's own folder that commonly hold its textures. */
const BESIDE_MESHES = ['materials', 'textures'];

/** @param addresses Those that the file names. */
export function searchPathsOf(file: string, addresses: readonly string[]): SearchPaths {
  // If the URDF file is a symlink, the folders above both the symlink and its target are searched.
  const above = [...new Set([file, realPathOf(file)].flatMap((one) => ancestorsOf(dirname(one))))];
  const home = above.find((folder) => packageNameOf(folder));
  const packages = new Map<string, string>(home ? [[packageNameOf(home)!, home]] : []);
  const folders = new Set<string>();
  let workspace: Package[] | undefined;
  const inWorkspace = (name: string): string | undefined => {
    const root = home
      ? (ancestorsOf(home).find((folder) => basename(folder) === 'src') ?? dirname(home))
      : above
          .slice(0, 3)
          .map((folder) => join(folder, 'src'))
          .find(isFolder);
    return (workspace ??= root ? packagesWithManifest(root) : []).find(([other]) =>
      sameName(other, name),
    )?.[1];
  };

  for (const written of addresses.flatMap(spellingsOf)) {
    const address = written.replaceAll('\\', '/');
    const [, name, inside] = /^(?:package|model):\/\/+([^/]+)\/(.*)/i.exec(address) ?? [];
    if (name) {
      const folder = packages.get(name) ?? inWorkspace(name) ?? guessPackage(above, name, inside);
      if (folder) packages.set(name, folder);
    } else if (/^file:/i.test(address) || !/^[a-z][a-z\d+.-]+:/i.test(address)) {
      const path = resolve(dirname(file), pathOfFileAddress(address));
      // The library reads a path through share/NAME as one in that package.
      const [, folder, shared] = /^(.*\/share\/([^/]+))\//i.exec(path.replaceAll('\\', '/')) ?? [];
      if (shared && onDisk(path) && !packages.has(shared)) packages.set(shared, folder);
      folders.add(dirname(path));
      for (const beside of BESIDE_MESHES) folders.add(join(dirname(path), '..', beside));
    }
  }
  return { packages: [...packages], folders: [...folders] };
}

/** The address that the library resolves a file's relative paths against. It is not percent-encoded. */
export function fileAddressOf(path: string): string {
  return `file:///${path.replaceAll('\\', '/').replace(/^\//, '')}`;
}

export function pathOfFileAddress(address: string): string {
  return address.replace(/^file:(\/\/(localhost)?)?/i, '').replace(/^\/(?=[a-z]:)/i, '');
}

function realPathOf(path: string): string {
  return existsSync(path) ? realpathSync(path) : path;
}

/** A downloaded package often lacks its manifest or is renamed, so a folder that holds the named file will do. */
function guessPackage(above: readonly string[], name: string, inside: string): string | undefined {
  if (hasTraversal(`${name}/${inside}`)) return undefined;
  const holdsIt = (folder: string): boolean => onDisk(join(folder, inside)) !== undefined;
  return (
    above.find((folder) => sameName(basename(folder), name)) ??
    above.map((folder) => join(folder, name)).find(holdsIt) ??
    above.slice(0, 3).find(holdsIt)
  );
}
