import { messageOf } from '../base/text/messages.js';
import { LazyWorker } from './load/LazyWorker.js';
import { MIN_TRIANGLES, type FromSimplifier, type Level } from './levels/protocol.js';
import type { GeometryData } from './mesh.js';

const NO_LEVELS: readonly Level[] = [];

/** Makes each geometry's levels of detail, in a worker if one starts, and caches them. `AssetLibrary` owns it. */
export class LevelLibrary {
  /** Whether there is a triangle budget. Without one, nothing is simplified. */
  wanted = false;
  /** Why a geometry could not be simplified, if that has happened. */
  failure: string | undefined;
  private readonly made = new WeakMap<GeometryData, readonly Level[]>();
  private readonly underWay = new Map<GeometryData, Promise<void>>();
  private readonly worker: LazyWorker<FromSimplifier>;
  private last: Promise<void> = Promise.resolve();
  private onAnswer: ((answer: FromSimplifier) => void) | undefined;

  constructor(useWorker: boolean) {
    // Bundlers look for exactly this form. The worker's released path is relative to this file, so both stay here.
    const create = (): Worker =>
      new Worker(new URL('./simplifyWorker.js', import.meta.url), { type: 'module' });
    this.worker = new LazyWorker(
      useWorker ? create : undefined,
      (answer) => this.onAnswer?.(answer),
      () => this.onAnswer?.({ kind: 'failed', message: 'The simplifier stopped.' }),
    );
  }

  /** From the finest to the coarsest. Undefined until they are made. */
  of(geometry: GeometryData): readonly Level[] | undefined {
    return geometry.indices.length < 6 * MIN_TRIANGLES ? NO_LEVELS : this.made.get(geometry);
  }

  /** Never rejects. One geometry is done at a time, so that the main thread never copies or simplifies many at once. */
  make(geometry: GeometryData): Promise<void> {
    if (this.of(geometry)) return Promise.resolve();
    if (!this.underWay.has(geometry)) {
      this.last = this.last.then(() => this.makeNow(geometry));
      this.underWay.set(geometry, this.last);
    }
    return this.underWay.get(geometry)!;
  }

  dispose(): void {
    this.wanted = false;
    this.worker.dispose();
  }

  private async makeNow(geometry: GeometryData): Promise<void> {
    try {
      if (this.wanted) this.made.set(geometry, await this.simplify(geometry));
    } catch (error) {
      this.failure = messageOf(error);
      this.made.set(geometry, NO_LEVELS);
    }
    this.underWay.delete(geometry);
  }

  private async simplify(geometry: GeometryData): Promise<Level[]> {
    const worker = await this.worker.get();
    if (!worker) {
      // Lets the page draw a frame between two geometries.
      await new Promise((resolve) => setTimeout(resolve));
      return (await import('./levels/simplify.js')).simplify(geometry);
    }
    return new Promise((resolve, reject) => {
      this.onAnswer = (answer): void => {
        if (answer.kind === 'done') resolve(answer.levels);
        else if (answer.kind === 'failed') reject(new Error(answer.message));
      };
      worker.postMessage(geometry);
    });
  }
}
