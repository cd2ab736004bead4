const TICKS_TO_PROBE = 2;
const TICKS_TO_GIVE_UP = 6;
const MAX_PATIENCE = 16;
/** After so many ticks with no long silence, patience is halved again. */
const TICKS_TO_CALM = 60;

export interface Watched {
  probe(): void;
  /** Whether something is due that may be large, and would hold up all else while it comes. */
  awaitsMuch(): boolean;
  /** Whether the app has said that a call may take this long. Some bridges answer nothing else meanwhile. */
  mustWait(): boolean;
  giveUp(): void;
}

/**
 * Tells its `Connection` of silence, since rosbridge has no heartbeat. It counts ticks and not time, so that a
 * stalled or throttled page does not blame the network for messages that it has not got round to.
 */
export class Watchdog {
  private timer: ReturnType<typeof setInterval> | undefined;
  private silentTicks = 0;
  private calmTicks = 0;
  private patience = 1;

  constructor(
    private readonly timeoutMs: number,
    private readonly watched: Watched,
  ) {}

  /** Whether a probe has gone unanswered. */
  get isHeldUp(): boolean {
    return this.silentTicks > TICKS_TO_PROBE;
  }

  start(): void {
    this.stop();
    this.silentTicks = 0;
    if (this.timeoutMs < 2 ** 31)
      this.timer = setInterval(() => this.tick(), this.timeoutMs / TICKS_TO_GIVE_UP);
  }

  stop(): void {
    clearInterval(this.timer);
  }

  sawLife(): void {
    this.silentTicks = 0;
  }

  private tick(): void {
    if (++this.silentTicks === TICKS_TO_PROBE) this.watched.probe();
    this.calmTicks = this.isHeldUp ? 0 : this.calmTicks + 1;
    if (this.calmTicks % TICKS_TO_CALM === TICKS_TO_CALM - 1) this.patience = Math.max(1, this.patience / 2);
    if (this.silentTicks < TICKS_TO_GIVE_UP * this.patience || this.watched.mustWait()) return;
    // Otherwise a mesh or a state that takes longer than the time-out on weak Wi-Fi would be cut off at every try.
    this.patience = this.watched.awaitsMuch() ? Math.min(MAX_PATIENCE, 2 * this.patience) : 1;
    this.silentTicks = 0;
    this.watched.giveUp();
  }
}
