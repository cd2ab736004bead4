import { createHash } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import { resolve } from 'node:path';
import { watch } from 'chokidar';
import type { FileState } from '../../viewer/protocol.js';
import { describeProblem, messageOf } from '../terminal.js';
import type { AssetFinder } from './AssetFinder.js';
import { fileAddressOf } from './searchPaths.js';
import { readUrdf } from './readUrdf.js';

/** The wait before a changed file is read. Editors empty or remove a file while they save it, which is no error. */
const SETTLE_MS = 80;

/** Holds the URDF files of the command line as last saved, and emits `change` after each save. `serve` owns it. */
export class WatchedFiles extends EventEmitter<{ change: [] }> {
  private readonly files = new Map<string, { state: FileState; bytes: Buffer }>();
  private readonly timers = new Map<string, ReturnType<typeof setTimeout>>();
  private reading = Promise.resolve();

  constructor(
    private readonly finder: AssetFinder,
    private readonly say: (line: string) => void,
  ) {
    super();
    this.setMaxListeners(0);
  }

  get states(): FileState[] {
    return [...this.files.values()].map(({ state }) => state);
  }

  bytesOf(name: string): Buffer | undefined {
    return this.files.get(name)?.bytes;
  }

  /** Rejects if a file cannot be read. One that is only broken is watched until it is mended. */
  async start(given: readonly string[]): Promise<void> {
    const names = new Map(given.map((name) => [resolve(name), name]));
    for (const name of names.values()) await this.read(name);
    if (names.size === 0) return;
    const watcher = watch([...names.keys()], { ignoreInitial: true })
      .on('all', (_, path) => this.readSoon(names.get(resolve(path))))
      .on('error', (error) => this.say(`Saves may go unnoticed: ${messageOf(error)}`));
    await once(watcher, 'ready');
  }

  private readSoon(name: string | undefined): void {
    if (name === undefined) return;
    const read = (): Promise<void> =>
      this.read(name).catch((error: unknown) => {
        const file = this.files.get(name)!;
        file.state = { ...file.state, fault: messageOf(error) };
        this.say(messageOf(error));
        this.emit('change');
      });
    clearTimeout(this.timers.get(name));
    this.timers.set(
      name,
      setTimeout(() => void (this.reading = this.reading.then(read)), SETTLE_MS),
    );
  }

  private async read(name: string): Promise<void> {
    const { bytes, model, problem } = await readUrdf(name);
    const version = createHash('sha256').update(bytes).digest('base64url');
    const before = this.files.get(name)?.state;
    this.finder.learnFrom(name, model);
    this.files.set(name, { bytes, state: { name, baseUrl: fileAddressOf(resolve(name)), version } });
    if (before?.version === version && !before.fault) return;
    if (problem) this.say(describeProblem(name, problem));
    else if (before) this.say(`${name}: updated`);
    this.emit('change');
  }
}
