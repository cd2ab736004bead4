import type { Timers } from './Timers.js';

/** The robot's wall clock and its ROS time, in seconds. The graph owns it, and the test sets it. */
export class RobotClock {
  /** How far the robot's wall clock is ahead of the device's. */
  offsetMs = 0;
  private readonly epochMs: number;
  private simulation?: { seconds: number; sinceMs: number; rate: number };

  constructor(
    private readonly timers: Timers,
    private readonly onSimulated: () => void,
  ) {
    this.epochMs = Date.now() - timers.now();
  }

  wall(): number {
    return (this.epochMs + this.timers.now() + this.offsetMs) / 1000;
  }

  /** ROS time, which the robot's nodes stamp with. */
  now(): number {
    if (!this.simulation) return this.wall();
    const { seconds, sinceMs, rate } = this.simulation;
    return seconds + ((this.timers.now() - sinceMs) / 1000) * rate;
  }

  /** Starts simulated time and `/clock`, or changes them. A rate of 0 pauses, and `seconds` jumps. */
  simulate({ seconds = this.simulation ? this.now() : 0, rate = 1 } = {}) {
    const isNew = !this.simulation;
    this.simulation = { seconds, rate, sinceMs: this.timers.now() };
    if (isNew) this.onSimulated();
  }

  get isPaused() {
    return this.simulation?.rate === 0;
  }
}
