const TICKS_TO_HOLD_UP = 2;
const TICKS_TO_GIVE_UP = 6;
/** A stop that waits behind a blocked request gets through over a new connection, so it waits less. */
const TICKS_TO_RESCUE_STOP = 2;
const MAX_PATIENCE = 16;
/** After so many ticks with no long silence, patience is halved again. */
const TICKS_TO_CALM = 60;

export interface Watched {
  /** Sends a probe. Returns whether an earlier one is still unanswered. */
  probe(): boolean;
  /** Whether something is due that may be large, and would hold up all else while it comes. */
  awaitsMuch(): boolean;
  /** Whether the app has said that a call may take this long. Some bridges send nothing else meanwhile. */
  mustWait(): boolean;
  /** Whether a call or a goal is under way, during which some bridges answer no probe. */
  mayBeBlocked(): boolean;
  awaitsStop(): boolean;
  giveUp(cause: string): void;
}

/**
 * Tells its `Connection` when the bridge is silent or deaf, since rosbridge has no heartbeat. It counts ticks and not
 * time, so that a stalled or throttled page does not blame the network for messages that it has not got round to.
 */
export class Watchdog {
  private timer: ReturnType<typeof setInterval> | undefined;
  private silentTicks = 0;
  private unansweredTicks = 0;
  private calmTicks = 0;
  private patience = 1;
  /** A connection that never answered is not replaced for that, or each new one would be too. */
  private hasAnswered = false;

  constructor(
    private readonly timeoutMs: number,
    private readonly watched: Watched,
  ) {}

  /** Whether nothing has arrived for a while. */
  get isHeldUp(): boolean {
    return this.silentTicks > TICKS_TO_HOLD_UP;
  }

  /** Whether the probes have gone unanswered for the whole time-out, even if topics flow. */
  get isUnanswered(): boolean {
    return this.unansweredTicks >= TICKS_TO_GIVE_UP;
  }

  start(): void {
    this.stop();
    this.silentTicks = this.unansweredTicks = 0;
    this.hasAnswered = false;
    if (this.timeoutMs < 2 ** 31)
      this.timer = setInterval(() => this.tick(), this.timeoutMs / TICKS_TO_GIVE_UP);
  }

  stop(): void {
    clearInterval(this.timer);
  }

  sawLife(): void {
    this.silentTicks = 0;
  }

  sawAnswer(): void {
    this.unansweredTicks = 0;
    this.hasAnswered = true;
  }

  private tick(): void {
    const { watched } = this;
    this.silentTicks++;
    this.unansweredTicks = watched.probe() ? this.unansweredTicks + 1 : 0;
    this.calmTicks = this.isHeldUp ? 0 : this.calmTicks + 1;
    if (this.calmTicks % TICKS_TO_CALM === TICKS_TO_CALM - 1) this.patience = Math.max(1, this.patience / 2);
    const limit = TICKS_TO_GIVE_UP * this.patience;
    if (this.silentTicks >= limit && !watched.mustWait()) {
      // Otherwise a mesh or a state that takes longer than the time-out on weak Wi-Fi would be cut off at every try.
      this.patience = watched.awaitsMuch() ? Math.min(MAX_PATIENCE, 2 * this.patience) : 1;
      this.silentTicks = 0;
      return watched.giveUp('went silent');
    }
    const deafLimit = watched.awaitsStop() ? TICKS_TO_RESCUE_STOP : watched.mayBeBlocked() ? Infinity : limit;
    if (!this.hasAnswered || this.unansweredTicks < deafLimit) return;
    this.hasAnswered = false;
    watched.giveUp('stopped answering');
  }
}
