import type { InstanceId, LoadAsset } from 'urdf-sync';
import { MAX_WAIT_MS, ROUTES, type ArgumentField, type FileList, type FileState } from '../protocol.js';
import type { Syncher } from '../types.js';
import { loadInline, request } from './request.js';
import { textOf, type Note, type RobotFiles, type UrdfPlace } from './RobotFiles.js';
import { XacroPlaces } from './XacroPlaces.js';

const RETRY_MS = 1000;
const REPLY_WITHIN_MS = 10_000;

/** The viewer's feed of the files that the command watches. With none, it still tells when the command has gone. */
export class FileFeed implements RobotFiles {
  state: 'connecting' | 'connected' | 'reconnecting' = 'connecting';
  notes: readonly Note[] = [];
  names: readonly InstanceId[] = [];
  private files: readonly FileState[] = [];
  private readonly xacroPlaces = new XacroPlaces((path, query) =>
    request(path, query, AbortSignal.timeout(REPLY_WITHIN_MS)),
  );
  private readonly shown = new Map<InstanceId, { readonly version: string; readonly urdf: string }>();
  /** Each address that was asked for, with the version that the command last told of. */
  private readonly assets = new Map<string, string | undefined>();

  constructor(private readonly syncher: Syncher) {
    void this.follow();
  }

  /** Has the command find what a file names, which may be a path on its disk. */
  readonly loadAsset: LoadAsset = async (address, signal) => {
    const inline = await loadInline(address, signal);
    if (inline) return inline;
    if (!this.assets.has(address)) this.assets.set(address, undefined);
    return (await request(ROUTES.asset, { address }, signal)).arrayBuffer();
  };

  argumentsOf(name: InstanceId): readonly ArgumentField[] {
    return this.files.find((file) => file.name === name)?.arguments ?? [];
  }

  async setArgument(name: InstanceId, argument: string, value: string | undefined): Promise<void> {
    const query = { name: String(name), argument, ...(value !== undefined && { value }) };
    await request(ROUTES.argument, query, AbortSignal.timeout(REPLY_WITHIN_MS), 'PUT');
  }

  urdfOf(name: InstanceId): string | undefined {
    return this.shown.get(name)?.urdf;
  }

  placeOf(place: UrdfPlace): string | undefined {
    return this.xacroPlaces.placeOf(place);
  }

  private async follow(): Promise<never> {
    for (let tag = ''; ;) {
      try {
        const signal = AbortSignal.timeout(MAX_WAIT_MS + REPLY_WITHIN_MS);
        const list = (await (await request(ROUTES.files, { after: tag }, signal)).json()) as FileList;
        this.reloadAssets(list, tag === '');
        await this.show(list);
        for (const file of list.files) this.xacroPlaces.follow(file);
        tag = list.tag;
        this.state = 'connected';
        this.notes = list.files.flatMap(notesOf);
      } catch (error) {
        tag = '';
        this.state = 'reconnecting';
        this.notes = [{ severity: 'error', message: (error as Error).message }];
        await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
      }
    }
  }

  /** After an outage all are loaded again: a command that has restarted watches only what it is asked for. */
  private reloadAssets({ changedAssets }: FileList, isAfterOutage: boolean): void {
    if (isAfterOutage) for (const address of this.assets.keys()) this.syncher.reloadAsset(address);
    for (const [address, version] of changedAssets) {
      if (this.assets.get(address) !== version) this.syncher.reloadAsset(address);
      this.assets.set(address, version);
    }
  }

  private async show({ files }: FileList): Promise<void> {
    const { syncher, shown } = this;
    this.files = files;
    this.names = files.map(({ name }) => name);
    for (const id of shown.keys()) {
      if (this.names.includes(id)) continue;
      shown.delete(id);
      syncher.remove(id);
    }
    for (const { name, baseUrl, version } of files) {
      if (!version || shown.get(name)?.version === version) continue;
      const response = await request(ROUTES.urdf, { name }, AbortSignal.timeout(6 * REPLY_WITHIN_MS));
      const bytes = await response.arrayBuffer();
      shown.set(name, { version, urdf: textOf(bytes) });
      syncher.synchUrdf(name, bytes, { baseUrl });
    }
  }
}

function notesOf({ fault, warnings = [] }: FileState): Note[] {
  const notes = warnings.map((warning): Note => ({ ...warning, code: 'xacro', severity: 'warning' }));
  return fault === undefined ? notes : [{ severity: 'error', message: fault }, ...notes];
}
