import type { Outbox } from './Outbox.js';
import type { Timers } from './Timers.js';

/** One client's subscriptions to one topic, which its session owns. They share one throttle and one queue. */
export class Feed {
  /** The `subscribe` packets by their id. The least throttle and the least queue length among them hold. */
  readonly requests = new Map<unknown, any>();
  private throttleMs = 0;
  private queueLength = 0;
  private isCbor = false;
  private queue: (() => void)[] = [];
  private lastSentMs = -Infinity;
  private isWriting = false;
  private isPumping = false;
  private cancelWait?: () => void;

  constructor(
    private readonly topic: string,
    private readonly outbox: Outbox,
    private readonly timers: Timers,
  ) {}

  /** Follows a change in `requests`. */
  update() {
    const requests = [...this.requests.values()];
    const least = (field: string) => Math.min(...requests.map((request) => request[field] ?? 0));
    if (requests.length > 0) this.throttleMs = least('throttle_rate');
    this.queueLength = requests.length > 0 ? least('queue_length') : 0;
    this.isCbor = requests.some(({ compression }) => compression === 'cbor');
    if (this.queueLength > 0) this.queue = this.queue.slice(-this.queueLength);
    // A queue that ends sends what the throttle lets through at once, and drops the rest.
    else for (const send of this.queue.splice(0)) if (this.waitMs() === 0) send();
    this.pump();
  }

  /** Without a queue, the caller's own thread writes, and `done` comes only when the socket has room. */
  take(msg: any, type: string, done: () => void) {
    const send = (then: () => void) => {
      this.lastSentMs = this.timers.now();
      this.outbox.send({ op: 'publish', topic: this.topic, msg }, then, this.isCbor ? type : undefined);
    };
    if (this.queueLength === 0) return this.waitMs() === 0 ? send(done) : done();
    this.queue.push(() => {
      this.isWriting = true;
      send(() => {
        this.isWriting = false;
        this.pump();
      });
    });
    if (this.queue.length > this.queueLength) this.queue.shift();
    this.pump();
    done();
  }

  private waitMs() {
    const ms = this.lastSentMs + this.throttleMs - this.timers.now();
    return ms > 1e-6 ? ms : 0;
  }

  private pump() {
    if (this.isPumping) return;
    this.isPumping = true;
    this.cancelWait?.();
    while (!this.isWriting && this.queue.length > 0 && this.waitMs() === 0) this.queue.shift()!();
    if (!this.isWriting && this.queue.length > 0)
      this.cancelWait = this.timers.after(Math.max(0.01, this.waitMs()), () => this.pump());
    this.isPumping = false;
  }
}
