import type { Transport } from './transports/Transport.js';

/** While something depends on the lag, it is measured this often. */
const MIN_INTERVAL_MS = 200;
/** A probe that waits this long is followed by another, so that one lost reply does not pass for a stall. */
const FOLLOW_UP_MS = 250;
const MAX_FOLLOW_UPS = 3;
const MAX_OPEN_PROBES = 64;
/** A probe that waits this long shows that a command would arrive too late to be sent at all. */
const STALLED_AFTER_MS = 1500;

/**
 * @param time The robot's time as the bridge spells it, if the answer has that.
 * @param failure The bridge's words for why it has not.
 */
export type ProbeListener = (time: unknown, roundTripMs: number, failure?: string) => void;

interface Probe {
  readonly askedAtMs: number;
  readonly onAnswer: ProbeListener | undefined;
  readonly stopListening: () => void;
}

/**
 * Asks the bridge for proof that what was sent has arrived; each `Connection` has one. A socket takes packets long
 * after the network has stopped carrying them, and `bufferedAmount` misses what the system holds, so only a reply tells.
 */
export class Prober {
  /** How long the newest answer took. Behind a backlog of messages, it is also how old those are. */
  roundTripMs = 0;
  /** The quickest round trip over this connection, or Infinity before its first answer. */
  bestRoundTripMs = Infinity;
  /** Until a server has answered once, a probe that waits may only mean that the server ignores probes. */
  hasAnswered = false;
  /** Oldest first. */
  private readonly open = new Set<Probe>();
  private lastAskedMs = -Infinity;
  private excusedAtMs = -Infinity;
  private followUp: ReturnType<typeof setTimeout> | undefined;

  /** @param onAnswer Hears of every answer. */
  constructor(
    private readonly transport: Transport,
    private readonly onAnswer: ProbeListener,
  ) {}

  /** How long the oldest open probe has waited. */
  get waitMs(): number {
    const [oldest] = this.open;
    return oldest ? performance.now() - oldest.askedAtMs : 0;
  }

  /** The same, of a server that is known to answer probes. */
  get lagMs(): number {
    return this.hasAnswered ? this.waitMs : 0;
  }

  get isOverdue(): boolean {
    return Math.min(this.lagMs, performance.now() - this.excusedAtMs) > STALLED_AFTER_MS;
  }

  get isWaiting(): boolean {
    return this.open.size > 0;
  }

  /** A call or a goal that may have held the probes up has ended, so their wait so far shows no stall. */
  excuse(): void {
    this.excusedAtMs = performance.now();
  }

  /** Asks, unless a probe is open or was sent a moment ago. */
  measure(): void {
    if (!this.isWaiting && performance.now() - this.lastAskedMs >= MIN_INTERVAL_MS) this.ask();
  }

  /** @param onAnswer Called once all that was sent before has arrived, and never if the connection is lost first. */
  ask(onAnswer?: ProbeListener): void {
    const { transport, open } = this;
    if (!transport.isOpen || !transport.probe) return;
    const stopListening = transport.probe((time, failure) => this.answered(probe, time, failure));
    const probe: Probe = { askedAtMs: (this.lastAskedMs = performance.now()), onAnswer, stopListening };
    // The oldest stays, since the lag is counted from it.
    const spare = open.size >= MAX_OPEN_PROBES && [...open].find((one, index) => index > 0 && !one.onAnswer);
    if (spare && open.delete(spare)) spare.stopListening();
    open.add(probe);
    this.followUpLater();
  }

  /** Gives up the open probes, as their connection is gone. */
  forget(): void {
    for (const { stopListening } of this.open) stopListening();
    this.open.clear();
    this.roundTripMs = 0;
    this.bestRoundTripMs = Infinity;
    this.followUpLater();
  }

  /** An answer also stands for the probes before it, whose own replies may be lost. */
  private answered(probe: Probe, time: unknown, failure: string | undefined): void {
    const now = performance.now();
    const answered = [...this.open].slice(0, [...this.open].indexOf(probe) + 1);
    for (const one of answered) if (this.open.delete(one)) one.stopListening();
    this.hasAnswered = true;
    this.roundTripMs = now - probe.askedAtMs;
    this.bestRoundTripMs = Math.min(this.bestRoundTripMs, this.roundTripMs);
    this.followUpLater();
    this.onAnswer(time, this.roundTripMs, failure);
    for (const { onAnswer } of answered) onAnswer?.(time, this.roundTripMs);
  }

  private followUpLater(): void {
    clearTimeout(this.followUp);
    if (this.hasAnswered && this.isWaiting && this.open.size <= MAX_FOLLOW_UPS)
      this.followUp = setTimeout(() => this.ask(), this.lastAskedMs + FOLLOW_UP_MS - performance.now());
  }
}
