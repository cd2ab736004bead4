interface Timer {
  readonly dueMs: number;
  readonly run: () => void;
  disarm?: () => void;
}

/**
 * The steady time and the timers of one stand-in, which owns it. When a test fakes the clock, the time goes on from where
 * it was, and running timers move to the fake clock at the stand-in's next use.
 */
export class Timers {
  private source = performance;
  private offsetMs = 0;
  private readonly running = new Set<Timer>();

  now(): number {
    if (this.source !== performance) {
      this.offsetMs += this.source.now() - performance.now();
      this.offsetMs = Math.ceil(this.offsetMs);
      this.source = performance;
      for (const timer of this.running) this.arm(timer);
    }
    return this.source.now() + this.offsetMs;
  }

  /** Runs at once when there is no delay, so that a test on a fake clock need not move it. Gives the way to cancel. */
  after(ms: number, run: () => void): () => void {
    if (ms <= 0) run();
    if (ms <= 0 || ms === Infinity) return () => {};
    const timer: Timer = { dueMs: this.now() + ms, run };
    this.running.add(timer);
    this.arm(timer);
    return () => {
      this.running.delete(timer);
      timer.disarm!();
    };
  }

  /** Catches up after a late timer, so that the rate holds on a loaded machine. */
  every(ms: number, run: () => void): () => void {
    let dueMs = this.now() + ms;
    let isStopped = false;
    const tick = () => {
      for (const now = this.now(); !isStopped && dueMs <= now + 1e-6; dueMs += ms) run();
      if (!isStopped) cancel = this.after(Math.max(1, dueMs - this.now()), tick);
    };
    let cancel = this.after(ms, tick);
    return () => {
      isStopped = true;
      cancel();
    };
  }

  dispose() {
    for (const timer of this.running) timer.disarm!();
    this.running.clear();
  }

  private arm(timer: Timer) {
    timer.disarm?.();
    const clear = clearTimeout;
    const fire = () => {
      if (this.source !== performance) return void this.now();
      this.running.delete(timer);
      timer.run();
    };
    const handle = setTimeout(fire, Math.max(0, Math.ceil(timer.dueMs - this.now() - 1e-6)));
    timer.disarm = () => clear(handle);
  }
}
