import { secondsIn } from '../spelling.js';

/** A topic with this many messages in about two seconds is a stream, and not an event. */
const BUSY = { messages: 3, withinMs: 2000 };
const MAX_PUBLISHERS = 64;
/** A publisher that has missed this many of its messages, and this much time, is taken to have gone. */
const GONE = { intervals: 10, afterMs: 5000 };

type Fields = Readonly<Record<string, unknown>> | null | undefined;

interface Publisher {
  stampMs: number;
  /** The least time between two of its stamps. Thinning only ever shows multiples of that. */
  intervalMs: number;
  /** The least gap between a stamp and its arrival, which turns its stamps into this device's time. */
  offsetMs: number;
}

/** What the messages of one `Subscription` show of their size, their delay and their publishers, for the `Thinner`. */
export class Traffic {
  /** About the size of a message, in bytes. */
  size = 0;
  /** How much later than its quickest message the newest came. Undefined if it had no stamp. */
  delayMs: number | undefined;
  /** Since when the `Thinner` has found this topic behind. */
  behindSinceMs: number | undefined;
  count = 0;
  private recent = 0;
  private lastMs = 0;
  private readonly publishers = new Map<unknown, Publisher>();

  get isBusy(): boolean {
    return this.recentAt(performance.now()) >= BUSY.messages;
  }

  note(message: Fields, size: number): void {
    const now = performance.now();
    this.count++;
    this.recent = this.recentAt(now) + 1;
    this.lastMs = now;
    this.size += (size - this.size) / Math.min(this.count, 8);
    // Joint states and tf are the topics that several nodes share, and each node names its own joints or tf frames.
    const first = (Array.isArray(message?.transforms) ? message.transforms[0] : message) as Fields;
    const name: unknown = first?.child_frame_id ?? (Array.isArray(first?.name) ? first.name[0] : undefined);
    const stampMs = 1000 * (secondsIn((first?.header as Fields)?.stamp) ?? 0);
    this.delayMs = undefined;
    if (stampMs === 0) return;
    if (this.publishers.size >= MAX_PUBLISHERS && !this.publishers.has(name)) this.publishers.clear();
    const publisher = this.publishers.get(name) ?? { stampMs, intervalMs: Infinity, offsetMs: Infinity };
    this.publishers.set(name, publisher);
    if (stampMs < publisher.stampMs) publisher.offsetMs = Infinity;
    else if (stampMs > publisher.stampMs)
      publisher.intervalMs = Math.min(publisher.intervalMs, stampMs - publisher.stampMs);
    publisher.stampMs = stampMs;
    publisher.offsetMs = Math.min(publisher.offsetMs, now - stampMs);
    this.delayMs = now - stampMs - publisher.offsetMs;
  }

  /**
   * For each publisher that the throttle may starve: when its next message after `fromMs` is due, by which it will
   * have been unheard for at least `starvedMs`; and how long that silence will be.
   */
  starved(fromMs: number, starvedMs: number): { readonly silentMs: number; readonly dueMs: number }[] {
    const publishers = [...this.publishers.values()].sort((a, b) => a.intervalMs - b.intervalMs);
    return publishers.flatMap(({ stampMs, offsetMs, intervalMs }, rank) => {
      const heardMs = stampMs + offsetMs;
      const isGone =
        fromMs - heardMs > Math.max(GONE.afterMs, intervalMs < Infinity ? GONE.intervals * intervalMs : 0);
      // The fastest publisher gets through the throttle, unless another is always just behind it.
      if (isGone || (rank === 0 && performance.now() - heardMs < 2 * starvedMs)) return [];
      const leastMs = Math.max(fromMs - heardMs, starvedMs);
      // One that was heard only once could send at any time.
      const silentMs = intervalMs === Infinity ? leastMs : Math.ceil(leastMs / intervalMs) * intervalMs;
      return [{ silentMs, dueMs: heardMs + silentMs }];
    });
  }

  private recentAt(nowMs: number): number {
    return this.recent * Math.exp((this.lastMs - nowMs) / BUSY.withinMs);
  }
}
