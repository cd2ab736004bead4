import { stat } from 'node:fs/promises';
import type { AssetFinder } from './AssetFinder.js';

const POLL_MS = 300;
const MAX_WATCHED = 2000;
const MAX_ADDRESS_LENGTH = 2000;
const ABSENT = 'absent';

/**
 * Notices when a mesh or texture that a viewer asked for is saved, made or removed. `WatchedFiles` owns it.
 * It polls, because an address may come to mean another path, as when a missing package is built.
 */
export class WatchedAssets {
  /** By address, a text that differs after each change. It has only those that have changed. */
  readonly changes = new Map<string, string>();
  /** `told` is the stamp that viewers know of, and `seen` is that of the last poll. */
  private readonly stamps = new Map<string, { told: string; seen: string }>();

  /** @param isWanted Whether a viewer is there to be told. */
  constructor(
    private readonly finder: AssetFinder,
    private readonly isWanted: () => boolean,
    private readonly onChange: () => void,
  ) {
    this.pollLater();
  }

  /** Finds an address's file, and watches the address from now on. */
  async find(address: string): Promise<string | undefined> {
    const path = await this.finder.find(address);
    if (!this.stamps.has(address) && address.length <= MAX_ADDRESS_LENGTH) {
      const stamp = await stampOf(path);
      this.stamps.set(address, { told: stamp, seen: stamp });
      for (const oldest of this.stamps.keys()) {
        if (this.stamps.size <= MAX_WATCHED) break;
        this.stamps.delete(oldest);
        this.changes.delete(oldest);
      }
    }
    return path;
  }

  private pollLater(): void {
    setTimeout(() => void this.poll().finally(() => this.pollLater()), POLL_MS).unref();
  }

  private async poll(): Promise<void> {
    if (!this.isWanted()) return;
    let isNews = false;
    for (const [address, entry] of this.stamps) {
      const stamp = await stampOf(await this.finder.find(address).catch(() => undefined));
      // A file that is still being written differs from one poll to the next.
      if (stamp === entry.seen && stamp !== entry.told) {
        this.changes.set(address, (entry.told = stamp));
        isNews = true;
      }
      entry.seen = stamp;
    }
    if (isNews) this.onChange();
  }
}

async function stampOf(path: string | undefined): Promise<string> {
  const stats = path === undefined ? undefined : await stat(path).catch(() => undefined);
  return stats ? `${stats.size}-${stats.mtimeMs}` : ABSENT;
}
