const START_MS = 10_000;
const NOT_STARTED =
  'urdf-sync: A worker did not start, so meshes will stall the main thread. ' +
  "Serve its file from the page's origin and allow it in the content security policy, or set worker: false.";

/** A worker that is started when it is first needed. It must say `{ kind: 'ready' }` once it runs. */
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

  /** Undefined where none starts, so that the work must be done in place. */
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
        // Node has no such workers, and no frames to keep.
        if (typeof Worker !== 'undefined') console.warn(NOT_STARTED);
        return resolve(undefined);
      }
      let ready = false;
      const stop = (): void => {
        clearTimeout(timer);
        worker.terminate();
        resolve(undefined);
        // One that ran and then died is started again. Its job is not tried in place: it could take the page along.
        if (ready) this.started = undefined;
        else if (this.create) console.warn(NOT_STARTED);
        this.onStop();
      };
      const timer = setTimeout(stop, START_MS);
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
