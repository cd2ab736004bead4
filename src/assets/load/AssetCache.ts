import { messageOf } from '../../base/text/messages.js';

/** How long an unused asset is kept, so that removing a robot and adding it again loads nothing. */
const GRACE_MS = 15_000;

export interface AssetUser {
  /** The load of an asset that this user holds has succeeded or failed. A cancelled load is not reported. */
  assetSettled(): void;
}

export interface Asset<T> {
  readonly loading: boolean;
  /** The last good result. It stays while the asset is loaded again. */
  readonly value: T | undefined;
  /** Why the last load failed. It stays while the load is tried again. */
  readonly error: string | undefined;
  /** Loads again if the last load failed or was incomplete. */
  retry(): void;
  release(user: AssetUser): void;
}

export interface AssetKind<Key, T> {
  /** `previous` is an incomplete result, which may be returned if there is still nothing better. */
  load(key: Key, signal: AbortSignal, previous: T | undefined): Promise<T>;
  isIncomplete?(value: T): boolean;
}

export interface LoadObserver {
  /** Grows with each sync. A load is tried once in a round, however many frames the sync takes. */
  readonly round: number;
  /** Returns what to call when the load ends. */
  started(isRetry: boolean): (outcome: 'loaded' | 'failed' | 'cancelled') => void;
}

interface Entry<Key, T> extends Asset<T> {
  readonly key: Key;
  readonly users: Set<AssetUser>;
  loading: boolean;
  value: T | undefined;
  error: string | undefined;
  triedInRound?: number;
  cancel?: () => void;
  expiry?: ReturnType<typeof setTimeout>;
}

/** Loads each key once for all its users, and frees it some time after the last one leaves. `AssetLibrary` owns it. */
export class AssetCache<Key, T> {
  private readonly entries = new Map<Key, Entry<Key, T>>();
  private readonly released = new Set<Entry<Key, T>>();

  constructor(
    private readonly kind: AssetKind<Key, T>,
    private readonly observer: LoadObserver,
  ) {}

  acquire(key: Key, user: AssetUser): Asset<T> {
    const entry = this.entries.get(key) ?? this.createEntry(key);
    if (entry.expiry !== undefined) clearTimeout(entry.expiry);
    entry.expiry = undefined;
    entry.users.add(user);
    entry.retry();
    return entry;
  }

  has(key: Key): boolean {
    return this.entries.has(key);
  }

  /** Loads afresh each asset that is out of date. Its users keep the old value until the load ends. */
  reload(isOutdated: (key: Key) => boolean): void {
    for (const entry of this.entries.values()) {
      if (!isOutdated(entry.key)) continue;
      entry.cancel?.();
      if (entry.users.size > 0) this.load(entry, true);
      else {
        clearTimeout(entry.expiry);
        this.released.delete(entry);
        this.entries.delete(entry.key);
      }
    }
  }

  /**
   * Frees unused assets. `release` does not, so that an asset can pass from one user to another within one edit.
   * Returns whether any went out of use.
   */
  sweep(): boolean {
    if (this.released.size === 0) return false;
    let someUnused = false;
    for (const entry of this.released) {
      if (entry.users.size > 0) continue;
      someUnused = true;
      entry.cancel?.();
      if (entry.value === undefined) this.entries.delete(entry.key);
      else entry.expiry ??= backgroundTimer(() => this.entries.delete(entry.key), GRACE_MS);
    }
    this.released.clear();
    return someUnused;
  }

  dispose(): void {
    for (const entry of this.entries.values()) {
      entry.cancel?.();
      clearTimeout(entry.expiry);
    }
    this.entries.clear();
    this.released.clear();
  }

  private createEntry(key: Key): Entry<Key, T> {
    const entry: Entry<Key, T> = {
      key,
      users: new Set(),
      loading: false,
      value: undefined,
      error: undefined,
      retry: () => {
        if (entry.loading || entry.triedInRound === this.observer.round) return;
        if (entry.value === undefined || this.kind.isIncomplete?.(entry.value)) this.load(entry);
      },
      release: (user) => {
        if (entry.users.delete(user) && entry.users.size === 0) this.released.add(entry);
      },
    };
    this.entries.set(key, entry);
    return entry;
  }

  private load(entry: Entry<Key, T>, isAfresh = false): void {
    const controller = new AbortController();
    const ended = this.observer.started(entry.value !== undefined || entry.error !== undefined);
    const settle = (value: T | undefined, error?: string): void => {
      if (controller.signal.aborted) return;
      Object.assign(entry, { loading: false, cancel: undefined, value, error });
      for (const user of entry.users) user.assetSettled();
      ended(error === undefined ? 'loaded' : 'failed');
    };
    entry.loading = true;
    entry.triedInRound = this.observer.round;
    entry.cancel = () => {
      controller.abort();
      Object.assign(entry, { loading: false, cancel: undefined });
      ended('cancelled');
    };
    // An outdated value does not outlast a failed load, or it would pass for the file as it is now.
    const previous = isAfresh ? undefined : entry.value;
    this.kind.load(entry.key, controller.signal, previous).then(settle, (error: unknown) => {
      settle(previous, messageOf(error));
    });
  }
}

/** A timer that does not keep Node running. */
function backgroundTimer(action: () => void, delayMs: number): ReturnType<typeof setTimeout> {
  const timer = setTimeout(action, delayMs);
  (timer as { unref?: () => void }).unref?.();
  return timer;
}
