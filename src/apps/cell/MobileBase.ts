import { clamp, LAP, onLap, WALL_RADIUS, type Pose2D } from './movement.js';

const HALF_TRACK = 0.225;
const WHEEL_RADIUS = 0.1;
/** How far from the cell's centre a base may go, in metres, so that its corners stay inside the wall. */
const MAX_RADIUS = WALL_RADIUS - 0.4;
const MAX_SPEED = { linear: 1.5, angular: 3 };
/** Like a real controller, the base stops by itself when no command has come for this long. */
const COMMAND_TIMEOUT_S = 0.5;
const STEP_S = 0.01;

/** A simulated base, owned by `Drivers`. It drives laps until its first command, then obeys. Times are seconds. */
export class MobileBase {
  pose: Pose2D = onLap(0);
  /** Whether the wall held it back in its last step. */
  isBlocked = false;
  /** Metres that it has come forward, and radians that it has turned. */
  travelled = 0;
  private turned = 0;
  private seconds = 0;
  private command: { linear: number; angular: number; until: number } | undefined;

  /** The positions of the sample rover's wheel joints. */
  get wheels(): Record<string, number> {
    const [left, right] = [-1, 1].map(
      (side) => (this.travelled + side * HALF_TRACK * this.turned) / WHEEL_RADIUS,
    );
    return { front_left: left, rear_left: left, front_right: right, rear_right: right };
  }

  obey(linear: number, angular: number, seconds: number, lasts = COMMAND_TIMEOUT_S): void {
    this.advance(seconds);
    this.isBlocked = false;
    this.command = {
      linear: clamp(linear, MAX_SPEED.linear),
      angular: clamp(angular, MAX_SPEED.angular),
      until: seconds + lasts,
    };
  }

  advance(seconds: number): void {
    const { command } = this;
    if (command) {
      const end = Math.min(seconds, command.until);
      for (let at = this.seconds; at < end; at += STEP_S) {
        const span = Math.min(STEP_S, end - at);
        this.step(command.linear * span, command.angular * span);
      }
    } else {
      this.pose = onLap(seconds);
      this.turned = LAP.radiansPerSecond * seconds;
      this.travelled = LAP.radius * this.turned;
    }
    this.seconds = seconds;
  }

  private step(distance: number, turn: number): void {
    const [x, y, heading] = this.pose;
    const [aheadX, aheadY] = [Math.cos(heading + turn / 2), Math.sin(heading + turn / 2)];
    const [wantedX, wantedY] = [x + distance * aheadX, y + distance * aheadY];
    // The base slides along the wall instead of sticking to it, since its lap passes close to the wall.
    const held = Math.min(1, MAX_RADIUS / Math.hypot(wantedX, wantedY));
    this.isBlocked = held < 1;
    this.pose = [held * wantedX, held * wantedY, heading + turn];
    this.travelled += (held * wantedX - x) * aheadX + (held * wantedY - y) * aheadY;
    this.turned += turn;
  }
}
