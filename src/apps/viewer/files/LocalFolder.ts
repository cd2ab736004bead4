import type { LocalFiles } from './gather.js';
import { loadInline } from './request.js';
import { textOf } from './RobotFiles.js';

const MAX_MANIFEST_BYTES = 1024 * 1024;
const MAX_FILE_BYTES = 256 * 1024 * 1024;

/** The files that the user has dropped or picked, found by address as on a disk. `DroppedFiles` owns it. */
export class LocalFolder {
  private readonly files: LocalFiles = new Map();
  /** Each package's folder, with its last slash, by the name in its package.xml. */
  private readonly packages = new Map<string, string>();
  /** Each address that was asked for, with its file's stamp at that time. */
  private readonly asked = new Map<string, string>();

  /** Later files take the place of earlier ones of the same path or package. */
  async add(files: LocalFiles): Promise<void> {
    // A folder that comes again is whole, so what it lacks has been deleted.
    const topOf = (path: string): string => path.split('/', 1)[0];
    const tops = new Set([...files.keys()].map(topOf));
    for (const path of this.files.keys()) if (tops.has(topOf(path))) this.files.delete(path);
    for (const [path, get] of files) this.files.set(path, get);
    // The shallowest manifest of a name comes last, and wins.
    const manifests = [...files].filter(([path]) => /(^|\/)package\.xml$/.test(path));
    for (const [path, get] of manifests.sort(([a], [b]) => b.split('/').length - a.split('/').length)) {
      const xml = textOf(await (await get()).slice(0, MAX_MANIFEST_BYTES).arrayBuffer());
      const name = /<name\s*>\s*([^<\s]+)\s*<\/name\s*>/.exec(xml.replace(/<!--[^]*?(-->|$)/g, ''))?.[1];
      if (name) this.packages.set(name.normalize(), path.slice(0, -'package.xml'.length));
    }
  }

  readonly load = async (address: string, signal: AbortSignal): Promise<ArrayBuffer> => {
    const inline = await loadInline(address, signal);
    if (inline) return inline;
    const file = await this.fileAt(address);
    this.asked.set(address, stampOf(file));
    if (!file) throw new Error(this.explainMiss(address));
    if (file.size > MAX_FILE_BYTES) throw new Error(`At ${file.size} bytes it is too large.`);
    return file.arrayBuffer().catch(() => {
      throw new Error(
        'It has changed since it was picked. Pick it again, or drop it: a drop follows your saves.',
      );
    });
  };

  /** The names in a folder, for an include with a glob. */
  list(address: string): string[] {
    const folder = this.pathsFor(address.replace(/\/?$/, '/'))[0];
    const inside = [...this.files.keys()].filter((path) => path.startsWith(folder));
    return [...new Set(inside.map((path) => path.slice(folder.length).split('/', 1)[0]))];
  }

  /** Whether one of these files, which have been added, is what an address was asked for. */
  isAskedOf(files: LocalFiles): boolean {
    return [...this.asked.keys()].some((address) => files.has(this.pathOf(address) ?? ''));
  }

  /** The addresses whose file has changed, come or gone since it was asked for. Each is given once. */
  async takeChanged(): Promise<string[]> {
    const changed: string[] = [];
    for (const [address, stamp] of this.asked)
      if (stampOf(await this.fileAt(address)) !== stamp) changed.push(address);
    for (const address of changed) this.asked.delete(address);
    return changed;
  }

  /** The path among the files, or the address itself if it has none. */
  shown(address: string): string {
    return this.pathOf(address) ?? address;
  }

  private async fileAt(address: string): Promise<File | undefined> {
    return this.files
      .get(this.pathOf(address) ?? '')?.()
      .catch(() => undefined);
  }

  private pathOf(address: string): string | undefined {
    const spellings = [address];
    try {
      spellings.push(decodeURIComponent(address));
    } catch {
      // The percent sign is part of the name.
    }
    return spellings.flatMap((one) => this.pathsFor(one)).find((path) => this.files.has(path));
  }

  /** Where an address may point, the likeliest first. */
  private pathsFor(written: string): string[] {
    const address = written.normalize();
    const [, name, inside] = /^package:\/\/([^/]+)\/(.*)/.exec(address) ?? [];
    // Files that were picked one by one have lost their folders.
    const loose = address.slice(address.lastIndexOf('/') + 1);
    if (!name) return [address.replace(/^file:\/+/i, ''), loose];
    const folders = this.foldersOf(name);
    // A download often lacks its manifest and has another name, so an opened folder that holds the file will do.
    if (folders.length === 0) folders.push(...this.plainTops());
    return [...folders.map((folder) => folder + inside), loose];
  }

  private foldersOf(name: string): string[] {
    const declared = this.packages.get(name);
    if (declared !== undefined) return [declared];
    const folders = new Set<string>();
    for (const path of this.files.keys()) {
      const at = `/${path}`.indexOf(`/${name}/`);
      if (at >= 0) folders.add(path.slice(0, at + name.length + 1));
    }
    return [...folders];
  }

  /** The opened folders that do not say that they are some other package. */
  private plainTops(): string[] {
    const tops = new Set([...this.files.keys()].map((path) => path.slice(0, path.indexOf('/') + 1)));
    return [...tops].filter((top) => !this.files.has(`${top}package.xml`));
  }

  private explainMiss(address: string): string {
    const name = /^package:\/\/([^/]+)/.exec(address)?.[1];
    if (name && this.foldersOf(name.normalize()).length === 0)
      return `The package "${name}" is not among the opened files. Drop its folder here too.`;
    return `There is no opened file at ${this.pathsFor(address)[0]}. Check the name, or drop the whole folder.`;
  }
}

function stampOf(file: File | undefined): string {
  return file ? `${file.size}-${file.lastModified}` : '';
}
