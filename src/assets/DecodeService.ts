import type { AssetLimits, Download } from './load/Downloader.js';
import { LazyWorker } from './load/LazyWorker.js';
import type { DecodeContext, DrawablePart } from './mesh.js';
import type { BuiltInFormat, FromWorker, ToWorker } from './workerProtocol.js';

interface Job {
  readonly context: DecodeContext;
  readonly resolve: (parts: DrawablePart[]) => void;
  readonly reject: (error: Error) => void;
}

/** Runs our decoders in a worker, or on the main thread if no worker starts. `AssetLibrary` owns it. */
export class DecodeService {
  private readonly jobs = new Map<number, Job>();
  private jobsStarted = 0;
  private readonly worker: LazyWorker<FromWorker>;

  constructor(
    useWorker: boolean,
    private readonly limits: AssetLimits,
  ) {
    // Bundlers look for exactly this form. The worker's released path is relative to this file, so both stay here.
    const create = (): Worker => new Worker(new URL('./worker.js', import.meta.url), { type: 'module' });
    this.worker = new LazyWorker(
      useWorker ? create : undefined,
      (message, worker) => this.receive(worker, message),
      () => {
        for (const job of this.jobs.values())
          job.reject(new Error('The decoder stopped. Try a smaller file.'));
        this.jobs.clear();
      },
    );
  }

  async decode(
    format: BuiltInFormat,
    { pieces, isOurs }: Download,
    context: DecodeContext,
  ): Promise<DrawablePart[]> {
    const request = { format, pieces, address: context.address, maxBytes: this.limits.assetBytes };
    const worker = await this.worker.get();
    if (!worker) return (await import('./formats/decode.js')).decodeBuiltIn(request, context.loadFile);
    return new Promise((resolve, reject) => {
      const job = this.jobsStarted++;
      this.jobs.set(job, { context, resolve, reject });
      // The app's own bytes are copied: it may need them, and they may be a view of something much larger.
      const handed = isOurs ? pieces : pieces.map((piece) => new Uint8Array(piece));
      const message: ToWorker = { kind: 'decode', job, request: { ...request, pieces: handed } };
      worker.postMessage(message, [...new Set(handed.map(({ buffer }) => buffer))]);
    });
  }

  dispose(): void {
    this.worker.dispose();
  }

  private receive(worker: Worker, message: FromWorker): void {
    if (message.kind === 'ready') return;
    const job = this.jobs.get(message.job);
    if (message.kind === 'load') {
      const answer = (bytes?: Uint8Array): void =>
        worker.postMessage({ kind: 'file', file: message.file, bytes } satisfies ToWorker);
      job?.context.loadFile(message.address).then(answer, () => answer());
      return;
    }
    this.jobs.delete(message.job);
    if (message.kind === 'decoded') job?.resolve(message.parts);
    else job?.reject(new Error(message.message));
  }
}
