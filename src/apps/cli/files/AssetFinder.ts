import { isAbsolute, join, relative, resolve } from 'node:path';
import type { UrdfModel } from 'urdf-sync';
import { UsageError } from '../terminal.js';
import { climbs, isServable } from './fileKinds.js';
import { isFolder, packagesIn, packagesOfRos, type Package } from './findPackages.js';
import { pathOfFileAddress, surroundingsOf, type Surroundings } from './ownPackages.js';
import { onDisk, sameName, spellingsOf } from './spellings.js';

/** A package that is built while we run turns up, and unknown names cannot keep the disk busy. */
const SEARCH_AGAIN_MS = 5000;

/** Says which file on this machine an address means, if it is one that may be served. */
export class AssetFinder {
  private readonly byUrdf = new Map<string, Surroundings>();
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

  /** Makes the files that a URDF names findable. With no model, those that it named before stay so. */
  learnFrom(file: string, model: UrdfModel | undefined): void {
    if (model || !this.byUrdf.has(file)) this.byUrdf.set(file, surroundingsOf(resolve(file), model));
  }

  forget(file: string): void {
    this.byUrdf.delete(file);
  }

  packageNames(): string[] {
    this.search();
    return [...new Set(this.packages().map(([name]) => name))];
  }

  /** The first of `--packages`, a URDF's own surroundings and ROS that has the package decides. */
  private folderOf(name: string): string | undefined {
    const find = (): string | undefined => this.packages().find(([other]) => sameName(other, name))?.[1];
    const known = find();
    if (known) return known;
    this.search();
    return find();
  }

  /** @param address With `package://` or `file://`. */
  async find(address: string): Promise<string | undefined> {
    if (climbs(address)) return undefined;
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

/** Hidden folders are not within. */
function isWithin(folder: string, path: string): boolean {
  const inside = relative(folder.normalize(), path.normalize());
  return !isAbsolute(inside) && !/(^|[/\\])\./.test(inside);
}
