import { secondsIn } from '../spelling.js';
import { Lateness } from './Lateness.js';
import type { Reception } from './Reception.js';

/** `unheard` is a source that has sent nothing over a new connection, and is not overdue yet. */
export type Verdict = 'fresh' | 'unheard' | 'silent' | 'late';

/** The usual interval is the median of so many, which an outage or two do not change. */
const INTERVALS_KEPT = 5;
const INTERVALS_TO_SILENCE = 3;
/** A longer interval is an outage, however often it happens. */
const MAX_INTERVAL_MS = 60_000;
/** Stamps that go back by less are merely out of order, and those that stand still for less are merely coarse. */
const MIN_STEP_BACK_MS = 500;
const MIN_STANDSTILL_MS = 1000;

/** A header's stamp in milliseconds, or NaN if it has none. Zero is ROS's way to leave it out. */
export function stampIn(header: { readonly stamp?: unknown } | null | undefined): number {
  const stampMs = 1000 * (secondsIn(header?.stamp) ?? 0);
  return stampMs > 0 && stampMs < Infinity ? stampMs : NaN;
}

/** Tells whether one source has fallen silent or is late. Each joint on a topic, moving tf frame and state topic has one. */
export class Freshness {
  private heardMs = -Infinity;
  /** The connection that it was last heard on. */
  private connection = -1;
  private readonly intervalsMs: number[] = [];
  private intervals = 0;
  private stampMs = NaN;
  private stampChangedMs = -Infinity;
  /** The connection on which the previous message had no newer stamp, or -1 if it had one. */
  private repeatedOn = -1;
  private readonly lateness: Lateness;

  constructor(private readonly reception: Reception) {
    this.lateness = new Lateness(reception);
  }

  /** @param stampMs As `stampIn` gives it. */
  note(arrivedMs: number, stampMs: number): void {
    const { connections } = this.reception;
    const wentBack = stampMs < this.stampMs - MIN_STEP_BACK_MS;
    const isSame = stampMs === this.stampMs;
    // A new subscription can bring one old message again, which is no sign of life.
    const mayBeReplay = (isSame || wentBack) && this.repeatedOn !== connections;
    this.repeatedOn = isSame || mayBeReplay ? connections : -1;
    if (mayBeReplay) return;

    const intervalMs = arrivedMs - this.heardMs;
    if (this.connection === connections && intervalMs <= MAX_INTERVAL_MS)
      this.intervalsMs[this.intervals++ % INTERVALS_KEPT] = intervalMs;
    this.heardMs = arrivedMs;
    this.connection = connections;
    if (!isSame) {
      this.stampMs = stampMs;
      this.stampChangedMs = arrivedMs;
      this.lateness.note(arrivedMs, stampMs, wentBack);
    } else if (arrivedMs - this.stampChangedMs > MIN_STANDSTILL_MS) this.lateness.note(arrivedMs, NaN, false);
  }

  /** @param staleAfterMs No shorter silence counts, however fast the source is. */
  verdictAt(nowMs: number, staleAfterMs: number): Verdict {
    const { connections, connectedAtMs = nowMs } = this.reception;
    if (this.connection !== connections)
      return this.isTooLong(nowMs - connectedAtMs, staleAfterMs) ? 'silent' : 'unheard';
    if (this.isTooLong(nowMs - this.heardMs, staleAfterMs)) return 'silent';
    return this.lateness.isLateAt(nowMs) ? 'late' : 'fresh';
  }

  private isTooLong(silenceMs: number, staleAfterMs: number): boolean {
    if (!(silenceMs > staleAfterMs)) return false;
    let excuses = 0;
    for (const intervalMs of this.intervalsMs) if (INTERVALS_TO_SILENCE * intervalMs >= silenceMs) excuses++;
    // One interval is no rhythm yet.
    return excuses < 2 || 2 * excuses <= this.intervalsMs.length;
  }
}
