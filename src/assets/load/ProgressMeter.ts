import type { LoadObserver } from './AssetCache.js';

/** Meshes and textures since loading last began. All is done when `loaded + failed === total`. */
export interface LoadingProgress {
  readonly loaded: number;
  readonly failed: number;
  /** Grows as meshes turn out to need textures. */
  readonly total: number;
  /** Received so far. */
  readonly bytes: number;
}

const NOTHING: LoadingProgress = { loaded: 0, failed: 0, total: 0, bytes: 0 };

/** Counts loads and bytes, for the progress that the syncher reports. `AssetLibrary` owns it. */
export class ProgressMeter implements LoadObserver {
  /** A new object after each change. */
  progress = NOTHING;
  /** Loads under way, retries included. */
  running = 0;
  round = 0;
  private startAfresh = false;

  constructor(private readonly onChange: () => void) {}

  /** Retries are not counted: a file that is absent for good would make a progress bar flicker at each sync. */
  started(isRetry: boolean): (outcome: 'loaded' | 'failed' | 'cancelled') => void {
    this.running++;
    if (!isRetry) {
      if (this.startAfresh) this.progress = NOTHING;
      this.startAfresh = false;
      this.add('total', 1);
    }
    return (outcome) => {
      this.running--;
      if (isRetry) this.onChange();
      else if (outcome === 'cancelled') this.add('total', -1);
      else this.add(outcome, 1);
    };
  }

  received(bytes: number): void {
    if (!this.done) this.add('bytes', bytes);
  }

  /** Call when no further load is about to start. If all are done, the next load begins a new count. */
  rest(): void {
    this.startAfresh = this.done;
  }

  private get done(): boolean {
    return this.progress.loaded + this.progress.failed === this.progress.total;
  }

  private add(field: keyof LoadingProgress, amount: number): void {
    this.progress = { ...this.progress, [field]: this.progress[field] + amount };
    this.onChange();
  }
}
