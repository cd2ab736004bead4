import type { XacroPlace } from 'urdf-sync/xacro';
import { argumentFields } from '../argumentFields.js';
import type { ArgumentField } from '../protocol.js';
import type { Syncher } from '../types.js';
import { messageOf } from '../ui/dom.js';
import type { LocalFolder } from './LocalFolder.js';
import { textOf, type Note, type UrdfPlace } from './RobotFiles.js';

/** One opened URDF or xacro file, which it reads, expands and syncs wholly in the page. `DroppedFiles` owns it. */
export class LocalRobot {
  urdf: string | undefined;
  notes: readonly Note[] = [];
  fields: readonly ArgumentField[] = [];
  placeOf: (place: UrdfPlace) => string | undefined = () => undefined;
  /** The addresses that the last read asked for. */
  sources = new Set<string>();
  readonly changed = new Map<string, string>();
  private readonly address: string;
  private reading = new AbortController();

  constructor(
    readonly path: string,
    private readonly folder: LocalFolder,
    private readonly syncher: Syncher,
  ) {
    this.address = `file:///${path}`;
  }

  /** A file that cannot be used leaves the last good robot as it is. */
  async read(): Promise<void> {
    this.reading.abort();
    const { signal } = (this.reading = new AbortController());
    const notes: Note[] = [];
    this.sources = new Set([this.address]);
    try {
      const bytes = await this.folder.load(this.address, signal);
      const text = textOf(bytes);
      // The command's rule: what is named .urdf goes to ROS as it is.
      const isXacro =
        /\.xacro(\.[^/]*)?$/i.test(this.path) || (!/\.urdf$/i.test(this.path) && text.includes('xacro'));
      const urdf = isXacro ? await this.expand(notes, signal) : text;
      signal.throwIfAborted();
      this.urdf = urdf;
      this.syncher.synchUrdf(this.path, isXacro ? urdf : bytes, { baseUrl: this.address });
    } catch (error) {
      notes.unshift(this.noteOf(error));
    }
    if (!signal.aborted) this.notes = notes;
  }

  dispose(): void {
    this.reading.abort();
    this.syncher.remove(this.path);
  }

  private async expand(notes: Note[], signal: AbortSignal): Promise<string> {
    const { folder, sources } = this;
    const { expandXacro, placeInXacro } = await import('urdf-sync/xacro');
    const met = new Map<string, string | undefined>();
    const expansion = await expandXacro(this.address, {
      args: Object.fromEntries(this.changed),
      signal,
      loadAsset: (address) => (sources.add(address), folder.load(address, signal)),
      listFolder: (address) => Promise.resolve(folder.list(address)),
      onArgument: (name, value) => met.set(name, value),
      onWarning: ({ message, ...place }) =>
        notes.push({ code: 'xacro', severity: 'warning', message, place: this.describe(place) }),
    }).catch((error: unknown) => {
      if (!signal.aborted) this.fields = argumentFields(met, this.changed, this.fields);
      throw error;
    });
    signal.throwIfAborted();
    this.fields = argumentFields(met, this.changed, []);
    this.placeOf = (inUrdf) => {
      const place = placeInXacro(expansion, inUrdf);
      return place && this.describe(place);
    };
    return expansion.urdf;
  }

  private noteOf(error: unknown): Note {
    if (!isXacroError(error)) return { severity: 'error', message: messageOf(error), place: this.path };
    const reason = error.message.split('\n')[0].replace(/Give it as .*"args" option/, 'Fill in its field');
    const calls = error.calls
      .slice(0, 8)
      .map(({ tag, file, line }) => `from <${tag}> at ${this.folder.shown(file)}:${line}`);
    return { severity: 'error', message: [reason, ...calls].join('\n    '), place: this.describe(error) };
  }

  private describe({ file, line, column }: XacroPlace): string {
    return `${this.folder.shown(file)}:${line}:${column}`;
  }
}

/** By name, since the class loads on demand. */
function isXacroError(error: unknown): error is Error & XacroPlace {
  return error instanceof Error && error.name === 'XacroError';
}
