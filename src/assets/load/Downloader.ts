import { MAX_TIMER_MS } from '../../base/checks.js';
import { asBytes } from '../../base/text/decodeText.js';
import { checkFetchable, isPackageAddress, urlOf, type Packages } from './address.js';
import { concatenate, joined } from '../../base/bytes.js';

/** How much a load may take. */
export interface AssetLimits {
  /** The size of one mesh, material or image file. Default 256 MiB. */
  readonly assetBytes: number;
  /** Milliseconds that a load may go without progress. Default 30,000. */
  readonly loadTimeoutMs: number;
}

export const DEFAULT_ASSET_LIMITS: AssetLimits = { assetBytes: 256 * 1024 * 1024, loadTimeoutMs: 30_000 };

/** Gives a file's bytes. It should give up when `signal` aborts. */
export type LoadAsset = (uri: string, signal: AbortSignal) => Promise<ArrayBuffer | ArrayBufferView>;

/** A loader of the library's own, which can tell that bytes keep coming. */
export type PackageFallback = (
  uri: string,
  signal: AbortSignal,
  onProgress: (bytes: number) => void,
) => ReturnType<LoadAsset>;

export interface DownloadOptions {
  /** Where `package://` points. */
  readonly packages?: Packages;
  /**
   * Loads meshes, materials and textures in place of `fetch`. It gets a `package://` address whole if
   * `packages` does not place that package.
   */
  readonly loadAsset?: LoadAsset;
}

const HEAD_BYTES = 256;
const LARGE_CHUNK_BYTES = 128 * 1024;

/** A file in the chunks that it arrived in. Joining megabytes would stall the main thread, so the decoder does it. */
export interface Download {
  readonly pieces: readonly Uint8Array[];
  /** False for bytes from `loadAsset`, which the app may go on using. */
  readonly isOurs: boolean;
}

interface Watchdog {
  progress(bytes: number): void;
  /** The load is queued behind others. Until its next bytes arrive, their progress keeps it from timing out. */
  waitsItsTurn(): void;
  stop(): void;
}

/** Loads an address by `fetch` or the app's loader, within the limits. `AssetLibrary` or one upload owns it. */
export class Downloader {
  /** Loads the `package://` addresses that the options have no place for. */
  packageFallback: PackageFallback | undefined;
  private lastProgressOfAny = 0;
  private lastTurn = Promise.resolve();

  constructor(
    private readonly options: DownloadOptions,
    private readonly limits: AssetLimits,
    private readonly onBytes?: (count: number) => void,
  ) {}

  async download(address: string, cancelled: AbortSignal): Promise<Uint8Array> {
    return joined((await this.downloadPieces(address, cancelled)).pieces);
  }

  async downloadPieces(address: string, cancelled: AbortSignal): Promise<Download> {
    cancelled.throwIfAborted();
    const { packages, loadAsset } = this.options;
    const url = urlOf(address, packages);
    const ofApp: PackageFallback | undefined = loadAsset && ((uri, signal) => loadAsset(uri, signal));
    const load = ofApp ?? (isPackageAddress(url) ? this.packageFallback : undefined);
    if (!load) checkFetchable(url);
    const controller = new AbortController();
    const { signal } = controller;
    const cancel = (): void => controller.abort(cancelled.reason);
    cancelled.addEventListener('abort', cancel);
    const watchdog = this.watch(controller);
    try {
      // An app's loader may ignore the signal, so the abort has to win the race.
      const pieces = await new Promise<Uint8Array[]>((resolve, reject) => {
        signal.addEventListener('abort', () => reject(signal.reason as Error));
        this.request(url, load, signal, watchdog).then(resolve, reject);
      });
      checkContent(headOf(pieces));
      return { pieces, isOurs: !load };
    } catch (error) {
      controller.abort();
      throw error;
    } finally {
      watchdog.stop();
      cancelled.removeEventListener('abort', cancel);
    }
  }

  /** Aborts a stalled load. Before its first byte it may be queued in the browser, so other loads' progress counts. */
  private watch(controller: AbortController): Watchdog {
    const { loadTimeoutMs } = this.limits;
    const started = Date.now();
    let lastProgress: number | undefined;
    let timer: ReturnType<typeof setTimeout>;
    const check = (): void => {
      const left = (lastProgress ?? Math.max(started, this.lastProgressOfAny)) + loadTimeoutMs - Date.now();
      if (left > 0) {
        timer = setTimeout(check, Math.min(left, MAX_TIMER_MS));
        return;
      }
      const message = `Nothing arrived for ${loadTimeoutMs} ms. Check the connection, or raise limits.loadTimeoutMs.`;
      controller.abort(new Error(message));
    };
    check();
    return {
      progress: (bytes) => {
        lastProgress = this.lastProgressOfAny = Date.now();
        if (!controller.signal.aborted) this.onBytes?.(bytes);
      },
      waitsItsTurn: () => (lastProgress = undefined),
      stop: () => clearTimeout(timer),
    };
  }

  private async request(
    url: string,
    loadAsset: PackageFallback | undefined,
    signal: AbortSignal,
    watchdog: Watchdog,
  ): Promise<Uint8Array[]> {
    if (!loadAsset) return this.fetchBytes(url, signal, watchdog);
    let counted = 0;
    const count = (size: number): void => {
      counted += size;
      watchdog.progress(size);
    };
    const bytes = asBytes(await loadAsset(url, signal, count));
    if (!bytes) throw new Error('"loadAsset" must resolve to an ArrayBuffer or a typed array.');
    this.checkSize(bytes.length);
    if (bytes.length > 0) watchdog.progress(Math.max(0, bytes.length - counted));
    return [bytes];
  }

  private async fetchBytes(url: string, signal: AbortSignal, watchdog: Watchdog): Promise<Uint8Array[]> {
    const unreachable = (cause: unknown): never => {
      throw new Error(`The request to ${url} failed. Check the connection, and the server's CORS headers.`, {
        cause,
      });
    };
    const response = await fetch(url, { signal }).catch(unreachable);
    if (!response.ok) {
      throw new Error(
        `The server answered ${response.status} for ${url}. Check the name and the "packages" option.`,
      );
    }
    this.checkSize(Number(response.headers.get('content-length')));
    const chunks: Uint8Array<ArrayBuffer>[] = [];
    let size = 0;
    for (const reader = response.body?.getReader(); reader;) {
      const { value } = await reader.read().catch(unreachable);
      if (!value) break;
      this.checkSize((size += value.length));
      chunks.push(value);
      watchdog.progress(value.length);
      if (value.length < LARGE_CHUNK_BYTES) continue;
      watchdog.waitsItsTurn();
      await this.waitForTurn(signal);
    }
    return chunks;
  }

  /**
   * The browser copies each chunk on the main thread, and on a fast network would do so for all files before it lets
   * anything else run. So large chunks come one at a time, with a timer between them.
   */
  private waitForTurn(signal: AbortSignal): Promise<void> {
    const pause = (resolve: () => void): void => {
      this.lastProgressOfAny = Date.now();
      // A hidden page draws no frames that could be delayed, and its timers are throttled.
      if (signal.aborted || typeof document === 'undefined' || document.hidden) resolve();
      else setTimeout(resolve);
    };
    return (this.lastTurn = this.lastTurn.then(() => new Promise(pause)));
  }

  private checkSize(size: number): void {
    const { assetBytes } = this.limits;
    if (size > assetBytes) {
      throw new Error(
        `It is larger than ${assetBytes} bytes. Use a smaller file, or raise limits.assetBytes.`,
      );
    }
  }
}

function headOf(pieces: readonly Uint8Array[]): Uint8Array {
  let head: Uint8Array = new Uint8Array();
  for (const piece of pieces)
    if (head.length < HEAD_BYTES) head = concatenate([head, piece.subarray(0, HEAD_BYTES - head.length)]);
  return head;
}

/** Catches what commonly comes with a success status in place of a file. */
function checkContent(bytes: Uint8Array): void {
  if (bytes.length === 0) throw new Error('The file is empty or absent. Check its name.');
  const head = new TextDecoder().decode(bytes);
  if (/^\s*(<\?xml[^>]*>\s*)?<(!doctype html|html|head|body)\b/i.test(head)) {
    throw new Error('An HTML page came in its place, so it is probably absent. Check the "packages" option.');
  }
  if (head.startsWith('version https://git-lfs')) {
    throw new Error('It is a Git LFS pointer and not the file itself. Run "git lfs pull".');
  }
}
