/** For this long after a frame another is likely to come, so no timer does the work. */
const WAIT_FOR_FRAME_MS = 40;

/** Resolves `settled()` for its `FrameRunner` once all work is done. Where no frames come, its timers do that work. */
export class SettleWaiter {
  private promise: Promise<void> | undefined;
  private resolve: (() => void) | undefined;
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly runFrame: () => void,
    private readonly state: () => 'queued' | 'loading' | 'settled',
  ) {}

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
    this.runFrame();
    this.check(0);
  };

  private check(delayMs: number): void {
    if (!this.promise) return;
    clearTimeout(this.timer);
    const state = this.state();
    this.timer = state === 'queued' ? setTimeout(this.work, delayMs) : undefined;
    if (state !== 'settled') return;
    this.promise = undefined;
    this.resolve?.();
  }
}
