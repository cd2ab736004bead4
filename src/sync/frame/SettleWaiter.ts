/** A frame came this recently, so another is likely: the work is left to that. */
const WAIT_FOR_FRAME_MS = 40;

export interface Settling {
  /** Does one frame's work. */
  work(): void;
  state(): 'queued' | 'loading' | 'settled';
}

/** Resolves promises once all work is done, and does that work from timers where no frames come. */
export class SettleWaiter {
  private promise: Promise<void> | undefined;
  private resolve: (() => void) | undefined;
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly settling: Settling) {}

  wait(): Promise<void> {
    return (this.promise ??= new Promise((resolve) => {
      this.resolve = resolve;
      queueMicrotask(this.work);
    }));
  }

  /** There may be new work. */
  wake(): void {
    if (this.promise) this.timer ??= setTimeout(this.work, 0);
  }

  /** The app or the engine has just done a frame's work. */
  afterFrame(): void {
    this.check(WAIT_FOR_FRAME_MS);
  }

  private readonly work = (): void => {
    if (!this.promise) return;
    this.settling.work();
    this.check(0);
  };

  private check(delayMs: number): void {
    if (!this.promise) return;
    clearTimeout(this.timer);
    const state = this.settling.state();
    this.timer = state === 'queued' ? setTimeout(this.work, delayMs) : undefined;
    if (state !== 'settled') return;
    this.promise = undefined;
    this.resolve?.();
  }
}
