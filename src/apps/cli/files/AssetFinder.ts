import { basename, dirname, isAbsolute, join, relative, resolve } from 'node:path';
import { listFiles, type UrdfModel } from 'urdf-sync';
import { UsageError } from '../terminal.js';
import { hasTraversal, isServable } from './fileKinds.js';
import {
  ancestorsOf,
  isFolder,
  packageNameOf,
  packagesIn,
  packagesOfRos,
  type Package,
} from './findPackages.js';
import { pathOfFileAddress, searchPathsOf, type SearchPaths } from './searchPaths.js';
import { onDisk, sameName, spellingsOf } from './spellings.js';

/** The disk is searched at most this often: newly built packages turn up, yet unknown names cannot keep it busy. */
const SEARCH_AGAIN_MS = 5000;

/** Maps an asset's address to a file on this machine that may be served. Each command makes one. */
export class AssetFinder {
  private readonly byUrdf = new Map<string, SearchPaths>();
  private given: Package[] = [];
  private ofRos: Package[] = [];
  private searchedAtMs = -Infinity;

  constructor(private readonly folders: readonly string[]) {
    const absent = folders.find((folder) => !isFolder(folder));
    if (absent !== undefined)
      throw new UsageError(
        `--packages "${absent}" is no folder. Give a package, or a folder that holds some.`,
      );
    this.search();
  }

  /** Makes the files that a URDF names findable. If it has no model, as after a broken save, its earlier files remain. */
  learnFrom(file: string, model: UrdfModel | undefined): void {
    if (model || !this.byUrdf.has(file))
      this.byUrdf.set(file, searchPathsOf(resolve(file), model ? listFiles(model) : []));
  }

  /** As `learnFrom`, for a URDF that a viewer's arguments have shaped. It opens no folder that `isOpen` refuses. */
  learnFromViewer(file: string, model: UrdfModel | undefined): void {
    if (!model) return;
    const { packages, folders } = searchPathsOf(resolve(file), listFiles(model));
    this.byUrdf.set(`${file}\0viewer`, {
      packages: packages.filter(([, folder]) => this.isOpen(file, folder)),
      folders: folders.filter((folder) => this.isOpen(file, folder)),
    });
  }

  /** Whether a viewer's arguments may lead a file to this path: beside the file, in a package, or served already. */
  isOpen(file: string, path: string): boolean {
    return [
      dirname(resolve(file)),
      ...this.packages().map(([, folder]) => folder),
      ...[...this.byUrdf.values()].flatMap(({ folders }) => folders),
      ...ancestorsOf(path).filter((folder) => packageNameOf(folder)),
    ].some((folder) => isWithin(folder, path));
  }

  forget(file: string): void {
    this.byUrdf.delete(file);
  }

  packageNames(): string[] {
    this.search();
    return [...new Set(this.packages().map(([name]) => name))];
  }

  /** The folder of a package from which a xacro file wants the file `inside`, in the order of `folderOf`. */
  packageFor(file: string, name: string, inside: string): string | undefined {
    const find = (packages: Package[]): string | undefined =>
      packages.find(([other]) => sameName(other, name))?.[1];
    const near = searchPathsOf(resolve(file), [`package://${name}/${inside}`]).packages;
    // Many packages have a materials.xacro or a config/limits.yaml, so another package's file must not stand in.
    return find(this.given) ?? find(near.filter((one) => !isOfAnotherPackage(one))) ?? this.folderOf(name);
  }

  /** Looks in `--packages`, then around the URDF files, then in the ROS environment. The first match wins. */
  private folderOf(name: string): string | undefined {
    const find = (): string | undefined => this.packages().find(([other]) => sameName(other, name))?.[1];
    const known = find();
    if (known) return known;
    this.search();
    return find();
  }

  /** @param address With `package://` or `file://`. */
  async find(address: string): Promise<string | undefined> {
    if (hasTraversal(address)) return undefined;
    for (const spelling of spellingsOf(address)) {
      const written = this.pathOf(spelling);
      const path = written && onDisk(written);
      if (path && (await isServable(path))) return path;
    }
    return undefined;
  }

  /** The cause and the cure, for an address that `find` did not find. */
  explainMiss(address: string): string {
    const name = /^package:\/\/([^/]+)/.exec(address)?.[1];
    if (name && !this.folderOf(name))
      return `The package "${name}" is not found. Source its ROS workspace, or give --packages DIR.`;
    const path = this.pathOf(address) ?? pathOfFileAddress(address);
    return `There is no mesh, material or image at ${path}. Check the name and its letter case.`;
  }

  private pathOf(address: string): string | undefined {
    const [, name, inside] = /^package:\/\/([^/]+)\/(.*)/.exec(address) ?? [];
    if (name) {
      const folder = this.folderOf(name);
      return folder && isWithin(folder, join(folder, inside)) ? join(folder, inside) : undefined;
    }
    if (!/^file:/i.test(address)) return undefined;
    const path = resolve(pathOfFileAddress(address));
    const allowed = [...this.byUrdf.values()].flatMap(({ packages, folders }) => [
      ...packages.map(([, folder]) => folder),
      ...folders,
    ]);
    return allowed.some((folder) => isWithin(folder, path)) ? path : undefined;
  }

  private packages(): Package[] {
    return [...this.given, ...[...this.byUrdf.values()].flatMap(({ packages }) => packages), ...this.ofRos];
  }

  private search(): void {
    if (performance.now() - this.searchedAtMs < SEARCH_AGAIN_MS) return;
    this.given = this.folders.flatMap((folder) => packagesIn(resolve(folder)));
    this.ofRos = packagesOfRos(process.env);
    this.searchedAtMs = performance.now();
  }
}

/** Whether a folder was taken for a package only because it holds a file, although it belongs to a package of another name. */
function isOfAnotherPackage([name, folder]: Package): boolean {
  const owner = ancestorsOf(folder).map(packageNameOf).find(Boolean);
  return owner !== undefined && !sameName(owner, name) && !sameName(basename(folder), name);
}

/** Whether the path is inside the folder, and goes through no hidden file or folder below it. */
function isWithin(folder: string, path: string): boolean {
  const inside = relative(folder.normalize(), path.normalize());
  return !isAbsolute(inside) && !/(^|[/\\])\./.test(inside);
}
