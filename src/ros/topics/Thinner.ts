import type { Prober } from '../Prober.js';
import type { Traffic } from './Traffic.js';

/** A connection is behind when its messages or its probes come this much later than usual. */
const BEHIND_MS = 150;
/** A page that was merely busy catches up with its messages in less time than this. */
const CONFIRM_MS = 50;
/** A delay below this is no backlog. */
const PROMPT_MS = 70;
/** Messages with no stamp show no delay, so a probe goes with every so many of them. */
const MESSAGES_TO_A_PROBE = 40;
/** What one thinned topic may take at first, and at least, in bytes a second. */
const BUDGET = { first: 16_000, min: 500 };
/** An opening is as long as it takes to build this much backlog. One that stays clear for `wholeMs` ends the thinning. */
const OPENING = { backlogMs: 150, firstMs: 50, minMs: 20, wholeMs: 2000 };
/** A publisher whose next message would end a silence this long is given an opening. */
const STARVED_MS = 200;
/** An opening is left out if it would still be draining when a needier publisher sends. */
const OPENING_AND_DRAIN_MS = 450;
const MAX_REST_MS = 1500;

/** A subscription, as the thinner sees it. */
export interface Thinnable {
  readonly traffic: Traffic;
  /** Asks the bridge for no more than about so many bytes a second, or with undefined for all messages. */
  thin(bytesPerSecond: number | undefined): void;
}

/**
 * Keeps a connector's topics fresh on a connection that is slower than they are, by having the bridge throttle them.
 * A bridge throttles a whole topic, so its fastest publisher would starve the others. The throttle is therefore
 * lifted for short openings, timed for the publisher that has waited longest. These also show when the connection
 * can carry everything again.
 */
export class Thinner {
  private readonly thinned = new Set<Thinnable>();
  /** While `draining`, the throttle is on and the backlog is waited out. */
  private phase: 'off' | 'draining' | 'resting' | 'open' = 'off';
  private budget = BUDGET.first;
  private openingMs = OPENING.firstMs;
  private timer: ReturnType<typeof setTimeout> | undefined;

  /** @param candidates Gives the subscriptions that may lose messages. */
  constructor(
    private readonly prober: Prober,
    private readonly candidates: () => readonly Thinnable[],
  ) {}

  /** To be called after each message of a subscription that may lose some. */
  heard(topic: Thinnable): void {
    const { prober } = this;
    const { traffic } = topic;
    const { delayMs } = traffic;
    const isSuspect = delayMs === undefined ? traffic.count % MESSAGES_TO_A_PROBE === 0 : delayMs > PROMPT_MS;
    if (isSuspect) prober.measure();
    const isThrottled = this.phase === 'draining' || this.phase === 'resting';
    if (isThrottled && !this.thinned.has(topic) && this.isHeavy(topic)) this.applyBudget();
    // A probe that waits while the stamps are fresh is held up by the bridge, and not by these messages.
    const isBehind =
      delayMs === undefined
        ? this.backlogMs(prober.lagMs) > BEHIND_MS
        : delayMs > BEHIND_MS - CONFIRM_MS && this.backlogMs(prober.waitMs) > PROMPT_MS / 2;
    if (!isBehind || this.phase === 'draining') return void (traffic.behindSinceMs = undefined);
    if (performance.now() - (traffic.behindSinceMs ??= performance.now()) >= CONFIRM_MS) this.throttle();
  }

  /** The connection came or went. */
  reset(): void {
    clearTimeout(this.timer);
    this.phase = 'off';
    this.budget = BUDGET.first;
    this.openingMs = OPENING.firstMs;
    for (const topic of this.thinned) topic.thin(undefined);
    this.thinned.clear();
  }

  /** Thinning a light topic would gain little, and its messages may be events that each count. */
  private isHeavy({ traffic }: Thinnable): boolean {
    return traffic.exceeds(this.budget / 4);
  }

  private backlogMs(roundTripMs: number): number {
    const { bestRoundTripMs } = this.prober;
    // A connection that was behind from its start has never shown its true round trip.
    return roundTripMs - (bestRoundTripMs < Infinity ? Math.min(bestRoundTripMs, 2 * BEHIND_MS) : 0);
  }

  /** Whether an opening built next to no backlog. */
  private isClear(backlogMs: number): boolean {
    return backlogMs <= Math.min(PROMPT_MS, Math.max(PROMPT_MS, this.openingMs) / 3);
  }

  private throttle(): void {
    const endsOpening = this.phase === 'open';
    clearTimeout(this.timer);
    this.phase = 'draining';
    this.applyBudget();
    this.prober.ask((_, roundTripMs) => {
      const backlogMs = Math.max(1, this.backlogMs(roundTripMs));
      // Once an opening builds any backlog, a longer one may build much more.
      const growth = this.isClear(backlogMs) ? 1.6 : 1.15;
      const factor = endsOpening ? Math.min(growth, Math.max(0.25, OPENING.backlogMs / backlogMs)) : 1;
      this.openingMs = Math.max(OPENING.minMs, factor * this.openingMs);
      if (this.openingMs > OPENING.wholeMs) this.reset();
      else this.drain(backlogMs, backlogMs);
    });
  }

  private applyBudget(): void {
    const candidates = this.candidates();
    for (const topic of this.thinned) if (!candidates.includes(topic)) this.thinned.delete(topic);
    for (const topic of candidates) if (this.isHeavy(topic)) this.thinned.add(topic);
    for (const topic of this.thinned) topic.thin(this.budget);
  }

  private drain(backlogMs: number, peakMs: number): void {
    if (backlogMs <= PROMPT_MS) return this.rest(peakMs);
    this.prober.ask((_, roundTripMs) => {
      const leftMs = this.backlogMs(roundTripMs);
      if (leftMs <= PROMPT_MS || leftMs < 0.6 * backlogMs) return this.drain(leftMs, peakMs);
      // Even the throttled topics are too much. At the least budget, the delay is not theirs.
      if (this.budget === BUDGET.min) return this.rest(peakMs);
      this.budget = Math.max(BUDGET.min, this.budget / 2);
      this.applyBudget();
      this.drain(leftMs, peakMs);
    });
  }

  private rest(peakMs: number): void {
    const now = performance.now();
    // An opening starts at the bridge half a round trip after we ask for it, and messages take as long to come back.
    const leadMs = this.prober.bestRoundTripMs + this.openingMs / 2;
    // Where even the shortest opening costs too much, as with large images, openings are rare.
    const earliestMs =
      now + leadMs + (peakMs > 2 * OPENING.backlogMs && this.openingMs === OPENING.minMs ? 4 * peakMs : 0);
    const starved = [...this.thinned].flatMap(({ traffic }) => traffic.starved(earliestMs, STARVED_MS));
    const soonest = starved.filter(
      ({ dueMs }) => dueMs <= Math.min(...starved.map((one) => one.dueMs)) + OPENING_AND_DRAIN_MS,
    );
    const [neediest] = soonest.sort((a, b) => b.silentMs - a.silentMs);
    // Openings that kept a beat could miss a publisher that is not known yet for ever, so some are timed by chance.
    const isRecovering = this.isClear(peakMs) && this.openingMs > OPENING.backlogMs;
    const isAimed = neediest && !isRecovering && (neediest.silentMs > 4 * STARVED_MS || Math.random() < 0.7);
    const restMs = this.isClear(peakMs) ? 0 : neediest || !this.hasStamps() ? STARVED_MS / 2 : MAX_REST_MS;
    const openAtMs = isAimed ? neediest.dueMs : earliestMs + Math.random() * restMs;
    this.phase = 'resting';
    this.timer = setTimeout(() => this.open(), openAtMs - leadMs - now);
  }

  /** Without stamps, nothing tells which publisher is starved. */
  private hasStamps(): boolean {
    return [...this.thinned].every(({ traffic }) => traffic.delayMs !== undefined);
  }

  private open(): void {
    this.phase = 'open';
    for (const topic of this.thinned) topic.thin(undefined);
    this.timer = setTimeout(() => this.throttle(), this.openingMs);
  }
}
