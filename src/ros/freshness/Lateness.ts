import type { Reception } from './Reception.js';

/** Data is late from the first delay on, and until it is under the second, so that the verdict does not flicker. */
const LATE_MS = { from: 1000, until: 700 };
/** Time for a probe to show that the robot's clock was set, or for a page that was busy to catch up. */
const CONFIRM_MS = 400;
/** A smaller change, of a delay or of the robot's clock against ours, is jitter. */
const JITTER_MS = 250;
/** Stamps this far ahead of the robot's clock still go by it: a localiser dates its transforms into the future. */
const MAX_AHEAD_MS = 10_000;
/** How fast two clocks may drift apart, in milliseconds a millisecond. */
const MAX_DRIFT = 0.005;

/**
 * Tells whether one source's messages are old when they arrive. Its `Freshness` owns it.
 *
 * The gap between a stamp and its arrival is the clocks' offset plus the delay. The least gap seen stands for the
 * offset, and what a message has beyond that is its delay. Where stamps tell nothing, the probe's round trip does.
 */
export class Lateness {
  /** The newest message's. NaN without a stamp that runs. */
  private gapMs = NaN;
  private leastGapMs = Infinity;
  /** Whether the least gap was seen with no backlog. Otherwise it may hide a delay that was there from the start. */
  private isLeastSure = false;
  /** The reception's skew at first, and whenever the robot's clock has since explained the stamps. */
  private skewMs = NaN;
  private arrivedMs = -Infinity;
  private suspectSinceMs = Infinity;

  constructor(private readonly reception: Reception) {}

  isLateAt(nowMs: number): boolean {
    // The probe that a suspect message prompted may have been answered since.
    if (this.suspectSinceMs < Infinity && nowMs - this.arrivedMs < LATE_MS.from) this.assess();
    return nowMs - this.suspectSinceMs >= CONFIRM_MS;
  }

  /** @param stampMs NaN if the message has no stamp, or one that stands still. */
  note(arrivedMs: number, stampMs: number, wentBack: boolean): void {
    const { reception } = this;
    const gapMs = (this.gapMs = arrivedMs - stampMs);
    // A looped bag starts over. Stamps that leave the robot's clock behind do not: those are late.
    const leftRobotClock = this.agrees(this.leastGapMs) && gapMs - reception.skewMs > LATE_MS.from;
    if (Number.isNaN(gapMs) || (wentBack && !leftRobotClock)) this.startOver();
    if (reception.isPrompt && gapMs - this.leastGapMs < JITTER_MS) {
      this.leastGapMs += MAX_DRIFT * Math.max(0, arrivedMs - this.arrivedMs);
      this.isLeastSure = true;
    }
    if (gapMs < this.leastGapMs) this.leastGapMs = gapMs;
    this.arrivedMs = arrivedMs;
    this.assess();
  }

  private startOver(): void {
    this.leastGapMs = Infinity;
    this.isLeastSure = false;
  }

  private assess(): void {
    const { reception, gapMs } = this;
    const agrees = this.agrees(gapMs);
    // The robot's clock was set, or is simulated, and the stamps went with it.
    if (agrees && !(Math.abs(reception.skewMs - this.skewMs) < JITTER_MS)) {
      this.skewMs = reception.skewMs;
      this.leastGapMs = gapMs;
      this.isLeastSure = reception.isPrompt;
    } else if (Number.isNaN(this.skewMs)) this.skewMs = reception.skewMs;
    const delayMs = gapMs - this.leastGapMs;
    const isOffRobotClock = !agrees && !Number.isNaN(gapMs - reception.skewMs);
    if (delayMs > JITTER_MS || isOffRobotClock) reception.followSimulatedTime();

    const limitMs = this.suspectSinceMs < Infinity ? LATE_MS.until : LATE_MS.from;
    // On Humble a blocking call holds probes up while topics flow, so stamps that can be trusted have the last word.
    const trustsStamps =
      this.isLeastSure || (reception.isSkewSure && Math.abs(gapMs - reception.skewMs) < limitMs);
    const isSuspect = delayMs > limitMs || (!trustsStamps && reception.roundTripMs > limitMs);
    this.suspectSinceMs = isSuspect ? Math.min(this.suspectSinceMs, this.arrivedMs) : Infinity;
    const isUnconfirmed = this.arrivedMs - this.suspectSinceMs < CONFIRM_MS;
    if (isSuspect && (isUnconfirmed || !reception.isPrompt)) reception.measure();
  }

  /** Whether a message with this gap was stamped about now by the robot's clock. */
  private agrees(gapMs: number): boolean {
    const ageMs = gapMs - this.reception.skewMs;
    return ageMs > -MAX_AHEAD_MS && ageMs < LATE_MS.from;
  }
}
