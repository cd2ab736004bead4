import type { Goal, Outcome } from './ActionServer.js';
import type { MobileBase } from './MobileBase.js';

const SPEED = 0.5;

/** One goal of `/drive_distance`: a base drives straight forward or back by some metres. `Drivers` owns the newest. */
export class DriveGoal {
  private readonly startedAt: number;
  private isOver = false;

  constructor(
    private readonly goal: Goal,
    readonly base: MobileBase,
    private readonly distance: number,
    seconds: number,
  ) {
    base.obey(Math.sign(distance) * SPEED, 0, seconds, Math.abs(distance) / SPEED);
    this.startedAt = base.travelled;
  }

  /** Sends feedback, or ends the goal if the base has arrived or is blocked, or the client has cancelled. */
  check(seconds: number): void {
    if (this.isOver) return;
    this.base.advance(seconds);
    const remaining = this.distance - (this.base.travelled - this.startedAt);
    if (Math.abs(remaining) < 1e-6) this.end('succeeded', seconds);
    else if (this.goal.isCancelled) this.end('cancelled', seconds);
    else if (this.base.isBlocked) this.end('aborted', seconds, 'The wall is in the way.');
    else this.goal.feedback({ remaining });
  }

  end(outcome: Outcome, seconds: number, reason?: string): void {
    if (this.isOver) return;
    this.isOver = true;
    this.base.obey(0, 0, seconds);
    this.goal.end(outcome, { travelled: this.base.travelled - this.startedAt }, reason);
  }
}
