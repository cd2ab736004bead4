import type { InstanceId, LoadAsset } from 'urdf-sync';
import { MAX_WAIT_MS, ROUTES, type FileList } from './protocol.js';
import type { Syncher } from './types.js';
import { XacroPlaces } from './XacroPlaces.js';

const RETRY_MS = 1000;
const REPLY_WITHIN_MS = 10_000;

/** The viewer's feed of the files that the command watches. With none, it still tells when the command has gone. */
export class FileFeed {
  state: 'connecting' | 'connected' | 'reconnecting' = 'connecting';
  faults: readonly string[] = [];
  /** In the command line's order. */
  names: readonly InstanceId[] = [];
  readonly xacroPlaces = new XacroPlaces((path, query) =>
    request(path, query, AbortSignal.timeout(REPLY_WITHIN_MS)),
  );
  /** What is shown of each, by name. */
  private readonly versions = new Map<InstanceId, string>();

  constructor(private readonly syncher: Syncher) {
    void this.follow();
  }

  private async follow(): Promise<never> {
    for (let tag = ''; ;) {
      try {
        const signal = AbortSignal.timeout(MAX_WAIT_MS + REPLY_WITHIN_MS);
        const list = (await (await request(ROUTES.files, { after: tag }, signal)).json()) as FileList;
        // After an outage even an unchanged file is synced, which tries its failed meshes again.
        await this.show(list, tag === '');
        for (const file of list.files) this.xacroPlaces.follow(file);
        tag = list.tag;
        this.state = 'connected';
        this.faults = list.files.flatMap(({ fault }) => fault ?? []);
      } catch (error) {
        tag = '';
        this.state = 'reconnecting';
        this.faults = [(error as Error).message];
        await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
      }
    }
  }

  private async show({ files }: FileList, all: boolean): Promise<void> {
    const { syncher, versions } = this;
    this.names = files.map(({ name }) => name);
    for (const id of versions.keys()) {
      if (this.names.includes(id)) continue;
      versions.delete(id);
      syncher.remove(id);
    }
    for (const { name, baseUrl, version } of files) {
      if (!version || (!all && versions.get(name) === version)) continue;
      const response = await request(ROUTES.urdf, { name }, AbortSignal.timeout(6 * REPLY_WITHIN_MS));
      syncher.synchUrdf(name, await response.arrayBuffer(), { baseUrl });
      versions.set(name, version);
    }
  }
}

/** Has the command find what a file names, which may be a path on its disk. */
export const loadForFile: LoadAsset = async (address, signal) => {
  if (address.startsWith('data:')) return (await fetch(address, { signal })).arrayBuffer();
  if (/^https?:/i.test(address))
    throw new Error('The viewer loads nothing from the web. Put it in a package.');
  return (await request(ROUTES.asset, { address }, signal)).arrayBuffer();
};

/** Throws the server's own words for a refusal. */
export async function request(
  path: string,
  query: Record<string, string>,
  signal: AbortSignal,
): Promise<Response> {
  const response = await fetch(`${path}?${new URLSearchParams(query).toString()}`, { signal }).catch(() => {
    throw new Error('urdf-sync does not answer. Check the network, and that it still runs.');
  });
  if (!response.ok) throw new Error(await response.text());
  return response;
}
