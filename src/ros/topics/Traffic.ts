import { secondsIn } from '../spelling.js';

/** A topic with this many messages in about two seconds is a stream, and not an event. */
const BUSY = { messages: 3, withinMs: 2000 };
const MAX_GAPS = 7;
/** How far a publisher may be off its beat. */
const JITTER_MS = 15;
/** Stamps that go back by less are merely out of order. */
const MIN_STEP_BACK_MS = 500;
const MAX_PUBLISHERS = 64;
const MAX_PARTS = 10;
/** No more openings are timed for a publisher that has been silent this long. */
const GONE_AFTER_MS = 15_000;

type Fields = Readonly<Record<string, unknown>> | null | undefined;

interface Publisher {
  stampMs: number;
  /** The last few times between its stamps. Thinning makes them multiples of its true interval. */
  readonly gapsMs: number[];
  /** The least gap between a stamp and its arrival, which is taken to have had no delay. */
  offsetMs: number;
  /** When its newest message would have come with no backlog. */
  heardMs: number;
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

  /** Whether it is a stream of more than so many bytes a second. */
  exceeds(bytesPerSecond: number): boolean {
    const recent = this.recentAt(performance.now());
    return recent >= BUSY.messages && (1000 * recent * this.size) / BUSY.withinMs > bytesPerSecond;
  }

  note(message: Fields, size: number): void {
    const now = performance.now();
    // A rare publisher may never have been heard without a backlog, which the message just before it shows.
    const backlogMs = now - this.lastMs < JITTER_MS ? (this.delayMs ?? 0) : 0;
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
    const publisher: Publisher = this.publishers.get(name) ?? {
      stampMs,
      heardMs: now,
      gapsMs: [],
      offsetMs: Infinity,
    };
    this.publishers.set(name, publisher);
    if (stampMs < publisher.stampMs - MIN_STEP_BACK_MS) publisher.offsetMs = Infinity;
    else if (stampMs > publisher.stampMs && publisher.gapsMs.push(stampMs - publisher.stampMs) > MAX_GAPS)
      publisher.gapsMs.shift();
    publisher.stampMs = stampMs;
    publisher.offsetMs = Math.min(publisher.offsetMs, now - stampMs);
    this.delayMs = now - stampMs - publisher.offsetMs;
    publisher.heardMs = now - Math.max(this.delayMs, backlogMs);
  }

  /**
   * For each publisher that the throttle may starve: when its next message after `fromMs` is due, by which it will
   * have been unheard for at least `starvedMs`; and how long that silence will be.
   */
  starved(fromMs: number, starvedMs: number): { readonly silentMs: number; readonly dueMs: number }[] {
    const publishers = [...this.publishers.values()]
      .map((one) => ({ ...one, intervalMs: intervalOf(one.gapsMs) }))
      .sort((a, b) => a.intervalMs - b.intervalMs);
    return publishers.flatMap(({ heardMs, intervalMs }, rank) => {
      const isGone = fromMs - heardMs > GONE_AFTER_MS;
      // The fastest publisher gets through the throttle, unless another is always just behind it.
      if (isGone || (rank === 0 && performance.now() - heardMs < 2 * starvedMs)) return [];
      const leastMs = Math.max(fromMs - heardMs, starvedMs);
      const silentMs = Math.ceil(leastMs / intervalMs) * intervalMs;
      return [{ silentMs, dueMs: heardMs + silentMs }];
    });
  }

  private recentAt(nowMs: number): number {
    return this.recent * Math.exp((this.lastMs - nowMs) / BUSY.withinMs);
  }
}

/**
 * The longest interval of up to a second that most of the gaps are multiples of. With no gaps it is a second, since
 * most rates are whole numbers of hertz.
 */
function intervalOf(gapsMs: readonly number[]): number {
  const medianMs = [...gapsMs].sort((a, b) => a - b).at(gapsMs.length >> 1) ?? 1000;
  const fits = (intervalMs: number): boolean =>
    gapsMs.filter((gap) => Math.abs(gap - Math.round(gap / intervalMs) * intervalMs) <= JITTER_MS).length >=
    0.75 * gapsMs.length;
  const fewest = Math.ceil(medianMs / (1000 + JITTER_MS));
  for (let parts = fewest; parts < fewest + MAX_PARTS && medianMs / parts > 3 * JITTER_MS; parts++)
    if (fits(medianMs / parts)) return medianMs / parts;
  return medianMs / fewest;
}
