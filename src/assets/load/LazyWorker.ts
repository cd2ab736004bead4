const START_TIMEOUT_MS = 10_000;
const NOT_STARTED =
  'urdf-sync: A worker did not start, so meshes will stall the main thread. ' +
  "Serve its file from the page's origin and allow it in the content security policy, or set worker: false.";

/** Starts a worker on first use, for `DecodeService` or `LevelLibrary`. The worker must first post `{ kind: 'ready' }`. */
export class LazyWorker<Message extends { readonly kind: string }> {
  private started: Promise<Worker | undefined> | undefined;
  private stop: (() => void) | undefined;

  /**
   * @param create Undefined for no worker.
   * @param onStop The worker died or was disposed, and will not answer what it was asked.
   */
  constructor(
    private create: (() => Worker) | undefined,
    private readonly onMessage: (message: Message, worker: Worker) => void,
    private readonly onStop: () => void,
  ) {}

  /** Undefined if no worker starts. The caller must then do the work on the main thread. */
  async get(): Promise<Worker | undefined> {
    return this.create && (this.started ??= this.start(this.create));
  }

  dispose(): void {
    this.create = undefined;
    this.stop?.();
  }

  private start(create: () => Worker): Promise<Worker | undefined> {
    return new Promise((resolve) => {
      let worker: Worker;
      try {
        worker = create();
      } catch {
        // Node has no web workers, and draws no frames that could stall, so it gets no warning.
        if (typeof Worker !== 'undefined') console.warn(NOT_STARTED);
        return resolve(undefined);
      }
      let ready = false;
      const stop = (): void => {
        clearTimeout(timer);
        worker.terminate();
        resolve(undefined);
        // A worker that died is restarted on next use. Its job is not retried here, where it could crash the page.
        if (ready) this.started = undefined;
        else if (this.create) console.warn(NOT_STARTED);
        this.onStop();
      };
      const timer = setTimeout(stop, START_TIMEOUT_MS);
      this.stop = worker.onerror = worker.onmessageerror = stop;
      worker.onmessage = ({ data }: MessageEvent<Message>): void => {
        if (data.kind !== 'ready') return this.onMessage(data, worker);
        ready = true;
        clearTimeout(timer);
        resolve(worker);
      };
    });
  }
}
