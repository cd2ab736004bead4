import { JobLine, type DispatcherAction, type Job } from './JobLine.js';

export type { DispatcherAction };

/**
 * Holds work until its owner calls `run` from a frame. Only the newest for each key is kept, so no backlog builds.
 * Work that has started is finished first: otherwise a steady stream of input could keep it from ever ending.
 */
export class MainThreadDispatcher<Key = unknown> {
  private readonly jobs = new JobLine<Key>();
  private running = false;

  /** @param onError Gets what an action throws. The other actions still run. */
  constructor(
    private readonly onError: (error: unknown, key: Key) => void = (error) => console.error(error),
  ) {}

  /** The number of keys that have work. */
  get size(): number {
    return this.jobs.size;
  }

  /** Replaces any action that waits under this key, and takes its place in the line. */
  enqueue(key: Key, action: DispatcherAction): void {
    this.jobs.join(key).waiting = action;
  }

  /** Drops the key's work. A paused generator is closed, which runs its `finally` blocks. */
  cancel(key: Key): void {
    const job = this.jobs.get(key);
    if (!job?.inLine) return;
    this.jobs.drop(job);
    job.waiting = undefined;
    this.close(job);
  }

  /**
   * Works until the budget is spent, and for at least one step. Paused work goes to the back of the line, and
   * keys that are added meanwhile wait for the next run.
   */
  run(budgetMs = Infinity): void {
    if (this.running || this.jobs.size === 0) return;
    this.running = true;
    const deadline = performance.now() + budgetMs;
    try {
      for (let turns = this.jobs.size; turns > 0 && this.jobs.first; turns--) {
        const job = this.jobs.first;
        this.advance(job, deadline);
        if (job.inLine) this.jobs.endTurn(job);
        else this.close(job);
        if (isPast(deadline)) break;
      }
    } finally {
      this.running = false;
    }
  }

  /** Drops all work. */
  dispose(): void {
    while (this.jobs.first) this.cancel(this.jobs.first.key);
  }

  private advance(job: Job<Key>, deadline: number): void {
    if (job.started) {
      this.resume(job, deadline);
      if (job.started || isPast(deadline)) return;
    }
    const action = job.waiting;
    job.waiting = undefined;
    try {
      const result = action?.();
      if (typeof result?.next === 'function') job.started = result;
    } catch (error) {
      this.onError(error, job.key);
    }
    this.resume(job, deadline);
  }

  private resume(job: Job<Key>, deadline: number): void {
    // Taken out while it runs, since a generator cannot be closed from within itself.
    const steps = job.started;
    job.started = undefined;
    try {
      while (steps && !steps.next().done) {
        if (!isPast(deadline) && job.inLine) continue;
        job.started = steps;
        return;
      }
    } catch (error) {
      this.onError(error, job.key);
    }
  }

  private close(job: Job<Key>): void {
    try {
      job.started?.return?.();
    } catch (error) {
      this.onError(error, job.key);
    }
    job.started = undefined;
  }
}

function isPast(deadline: number): boolean {
  return deadline !== Infinity && performance.now() >= deadline;
}
