/** Work for a frame. A generator function is long work that may be paused at each `yield`. */
export type DispatcherAction = () => Iterator<unknown> | void;

export interface Job<Key> {
  readonly key: Key;
  waiting: DispatcherAction | undefined;
  started: Iterator<unknown> | undefined;
  inLine: boolean;
  previous: Job<Key> | undefined;
  next: Job<Key> | undefined;
}

/**
 * The queue of a `MainThreadDispatcher`: jobs in order, one for each key. An object key keeps its job between turns,
 * so a robot that moves in every frame makes no garbage. Entering and leaving a `Map` would make some.
 */
export class JobLine<Key> {
  size = 0;
  first: Job<Key> | undefined;
  private last: Job<Key> | undefined;
  private readonly byObject = new WeakMap<object, Job<Key>>();
  private readonly byValue = new Map<Key, Job<Key>>();

  get(key: Key): Job<Key> | undefined {
    return isObject(key) ? this.byObject.get(key) : this.byValue.get(key);
  }

  /** The key's job, which joins the back of the line if it is not in it. */
  join(key: Key): Job<Key> {
    const job = this.get(key) ?? this.create(key);
    if (job.inLine) return job;
    job.inLine = true;
    job.previous = this.last;
    if (this.last) this.last.next = job;
    else this.first = job;
    this.last = job;
    this.size++;
    return job;
  }

  /** Sends a job that has work left to the back, and takes any other out. */
  endTurn(job: Job<Key>): void {
    this.leave(job);
    if (job.started ?? job.waiting) this.join(job.key);
    else if (!isObject(job.key)) this.byValue.delete(job.key);
  }

  /** The key gets another job if it comes again. */
  drop(job: Job<Key>): void {
    this.leave(job);
    if (isObject(job.key)) this.byObject.delete(job.key);
    else this.byValue.delete(job.key);
  }

  private leave(job: Job<Key>): void {
    if (job.previous) job.previous.next = job.next;
    else this.first = job.next;
    if (job.next) job.next.previous = job.previous;
    else this.last = job.previous;
    job.previous = job.next = undefined;
    job.inLine = false;
    this.size--;
  }

  private create(key: Key): Job<Key> {
    const job = {
      key,
      waiting: undefined,
      started: undefined,
      inLine: false,
      previous: undefined,
      next: undefined,
    };
    if (isObject(key)) this.byObject.set(key, job);
    else this.byValue.set(key, job);
    return job;
  }
}

function isObject(key: unknown): key is object {
  return typeof key === 'object' && key !== null;
}
