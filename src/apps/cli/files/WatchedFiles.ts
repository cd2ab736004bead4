import { createHash } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import { resolve } from 'node:path';
import { watch, type FSWatcher } from 'chokidar';
import type { FileState } from '../../viewer/protocol.js';
import { describeProblem, messageOf, UsageError } from '../terminal.js';
import type { AssetFinder } from './AssetFinder.js';
import { missingMeshes } from './diagnose.js';
import { fileAddressOf } from './searchPaths.js';
import { ViewerArguments } from './ViewerArguments.js';
import { WatchedAssets } from './WatchedAssets.js';
import type { XacroArguments, XacroFile } from './XacroFile.js';

/** The wait before a changed file is read. Editors empty or remove a file while they save it, which is no error. */
const SETTLE_MS = 80;
const MAX_MISSING_SAID = 10;

interface WatchedFile {
  state: FileState;
  /** For a xacro, the last good URDF and the expansion that made it. */
  readonly bytes?: Buffer;
  readonly xacro?: XacroFile;
  /** What was last printed of its problems. */
  readonly said: string;
}

/** Holds the URDF and xacro files of the command line as last saved, and emits `change` after each save. `serve` owns it. */
export class WatchedFiles extends EventEmitter<{ change: [] }> {
  readonly assets: WatchedAssets;
  private readonly arguments = new Map<string, ViewerArguments>();
  private readonly files = new Map<string, WatchedFile>();
  private readonly watchers = new Map<string, { paths: string[]; watcher: FSWatcher }>();
  private readonly timers = new Map<string, ReturnType<typeof setTimeout>>();
  private reading = Promise.resolve();
  private expansions = 0;

  constructor(
    private readonly finder: AssetFinder,
    private readonly xacroArguments: XacroArguments,
    private readonly say: (...lines: string[]) => void,
  ) {
    super();
    this.setMaxListeners(0);
    this.assets = new WatchedAssets(
      finder,
      () => this.listenerCount('change') > 0,
      () => this.emit('change'),
    );
  }

  get states(): FileState[] {
    return [...this.files.values()].map(({ state }) => state);
  }

  bytesOf(name: string): Buffer | undefined {
    return this.files.get(name)?.bytes;
  }

  /** Where a place in a xacro's URDF is written, as `file:line:column`. */
  sourceOf(name: string, line: number, column: number): string | undefined {
    const xacro = this.files.get(name)?.xacro;
    const place = xacro?.trace({ code: '', severity: 'error', message: '', line, column });
    return place && `${place.file}:${place.line}:${place.column}`;
  }

  /** Gives a xacro's argument a viewer's value, or with none its start value. Throws a `UsageError` for a refusal. */
  setArgument(name: string, argument: string, value: string | undefined): void {
    const args = this.arguments.get(name);
    if (!args) throw new UsageError('There is no such file. Reload the page.');
    args.set(argument, value);
    this.say(`${name}: a viewer ${value === undefined ? `reset ${argument}` : `set ${argument}:=${value}`}`);
    this.readSoon(name);
  }

  /** Rejects if a file cannot be read. One that is only broken is watched until it is mended. */
  async start(given: readonly string[]): Promise<void> {
    for (const name of new Map(given.map((one) => [resolve(one), one])).values()) await this.read(name);
  }

  private readSoon(name: string): void {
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
    const args = this.arguments.get(name) ?? new ViewerArguments(name, this.finder, this.xacroArguments);
    this.arguments.set(name, args);
    const read = await args.read();
    const { bytes, model, findings, xacro } = read;
    const before = this.files.get(name);
    const lines = findings.flatMap((finding) => describeProblem(name, finding));
    const missing = await missingMeshes(name, read, this.finder);
    lines.push(
      ...missing
        .slice(0, MAX_MISSING_SAID)
        .flatMap((finding) => describeProblem(name, { ...finding, calls: [] })),
    );
    if (missing.length > MAX_MISSING_SAID)
      lines.push(
        `${name}: ${missing.length - MAX_MISSING_SAID} more meshes are missing. "urdf-sync check" lists all.`,
      );
    const ofXacro = xacro && {
      arguments: args.fields,
      warnings: findings
        .filter(({ severity }) => severity === 'warning')
        .map(({ file, line, column, message }) => ({ place: `${file}:${line}:${column}`, message })),
    };
    const empty = { name, baseUrl: fileAddressOf(resolve(name)), version: '' };
    let file: WatchedFile;
    if (bytes) {
      const version = createHash('sha256').update(bytes).digest('base64url');
      const state = { ...empty, ...ofXacro, version, sources: xacro && `${++this.expansions}` };
      file = { bytes, xacro, state, said: lines.join() };
    } else {
      // A broken xacro has no URDF for the viewer to find the fault in, so the last good one stays and the fault is told.
      const fault = describeProblem(name, findings.at(-1)!).join('\n').replace(' error:', '');
      file = { ...before, state: { ...(before?.state ?? empty), ...ofXacro, fault }, said: lines.join() };
    }
    this.files.set(name, file);
    await this.watch(name, [...new Set([resolve(name), ...(xacro?.paths ?? [])])].sort());
    const isSame = before?.state.version === file.state.version && before.state.fault === file.state.fault;
    if (lines.length > 0 && (!isSame || before.said !== file.said)) this.say(...lines);
    if (model && before && !isSame) this.say(`${name}: updated`);
    if (JSON.stringify(before?.state) !== JSON.stringify(file.state)) this.emit('change');
  }

  /** Which files a xacro reads can change with each save. */
  private async watch(name: string, paths: string[]): Promise<void> {
    const before = this.watchers.get(name);
    if (before?.paths.join() === paths.join()) return;
    await before?.watcher.close();
    const watcher = watch(paths, { ignoreInitial: true, depth: 0 })
      .on('all', () => this.readSoon(name))
      .on('error', (error) => this.say(`Saves may go unnoticed: ${messageOf(error)}`));
    this.watchers.set(name, { paths, watcher });
    await once(watcher, 'ready');
    // A file may have been saved after it was read and before it was watched.
    if (before) this.readSoon(name);
  }
}
