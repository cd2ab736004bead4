import { secondsIn, type Stamp } from './spelling.js';

/** An answer that took this much longer than the best says little about the time. */
const MAX_EXTRA_ROUND_TRIP_MS = 100;
/** A simulator publishes nothing while it is paused, so its time runs on only this far past its last message. */
const MAX_SIMULATED_RUN_ON_MS = 300;
/** A shorter span gives too rough a rate. */
const MIN_RATE_SPAN_MS = 500;

interface Reading {
  readonly seconds: number;
  readonly atMs: number;
}

/** Subscribes to `/clock`, and returns the function that stops. */
export type ListenToClock = (listener: (message: { clock?: unknown }) => void) => () => void;

/**
 * The robot's ROS time, as far as its connector knows it. Probes bring it, except that ROS 2's rosapi knows nothing
 * of simulated time: that comes on `/clock`, which is subscribed to while someone uses this clock.
 */
export class RobotClock {
  private newest: Reading | undefined;
  /** The reading that the rate is measured from. */
  private rateFrom: Reading | undefined;
  private rate = 1;
  private isSimulated = false;
  private users = 0;
  private unsubscribe: (() => void) | undefined;

  constructor(private readonly listen: ListenToClock) {}

  get isUsed(): boolean {
    return this.users > 0;
  }

  /** In seconds. Undefined until the robot has told its time. */
  now(): number | undefined {
    const { newest } = this;
    if (!newest) return undefined;
    const sinceMs = Math.min(
      performance.now() - newest.atMs,
      this.isSimulated ? MAX_SIMULATED_RUN_ON_MS : Infinity,
    );
    return newest.seconds + (this.rate * sinceMs) / 1000;
  }

  /**
   * A stamp by the app's own clock, or else by the robot's. If neither is known there is none, and the bridge fills
   * it in. This device's clock is never used: one that is ahead would switch off a controller's time-out.
   */
  stamp(appClock: (() => number) | undefined): Stamp | undefined {
    const seconds = appClock ? appClock() : this.now();
    if (seconds === undefined) return undefined;
    // A double has no finer steps than this at today's date.
    const microseconds = Math.round(seconds * 1e6);
    return { secs: Math.floor(microseconds / 1e6), nsecs: (microseconds % 1e6) * 1000 };
  }

  /** Follows simulated time too, until the returned function is called. */
  use(): () => void {
    let isUsing = true;
    if (this.users++ === 0) this.unsubscribe = this.listen(({ clock }) => this.noteSimulated(clock));
    return () => {
      if (isUsing && --this.users === 0) {
        this.unsubscribe?.();
        if (this.isSimulated) this.forget();
      }
      isUsing = false;
    };
  }

  noteProbe(time: unknown, roundTripMs: number, bestRoundTripMs: number): void {
    const seconds = secondsIn(time);
    if (seconds === undefined || this.isSimulated || roundTripMs > bestRoundTripMs + MAX_EXTRA_ROUND_TRIP_MS)
      return;
    // Taken as the time now, it is a little behind, which makes a controller brake sooner and never later.
    this.note(seconds);
  }

  /** The next connection may reach another robot, or a simulator that has started over. */
  forget(): void {
    this.newest = this.rateFrom = undefined;
    this.rate = 1;
    this.isSimulated = false;
  }

  private noteSimulated(time: unknown): void {
    const seconds = secondsIn(time);
    if (seconds === undefined) return;
    if (!this.isSimulated) this.forget();
    this.isSimulated = true;
    this.note(seconds);
  }

  private note(seconds: number): void {
    const reading = (this.newest = { seconds, atMs: performance.now() });
    const from = (this.rateFrom ??= reading);
    if (reading.atMs - from.atMs < MIN_RATE_SPAN_MS) return;
    // Running on at no more than real time keeps a jump, or a fast simulator, from putting a stamp ahead.
    this.rate = Math.min(1, Math.max(0, (1000 * (seconds - from.seconds)) / (reading.atMs - from.atMs)));
    if (this.rate > 0.9) this.rate = 1;
    this.rateFrom = reading;
  }
}
