import { LAP, onLap, WALL_RADIUS, type Footprint } from './movement.js';

const HALF_TRACK = 0.225;
const WHEEL_RADIUS = 0.1;
/** How far the middle of a base may go, so that its corners stay inside the wall. */
const REACH = WALL_RADIUS - 0.4;
const TOP_SPEED = { linear: 1.5, angular: 3 };
/** As a real base's controller does, it stops by itself when commands stop coming. */
const COMMAND_LASTS_S = 0.5;
const STEP_S = 0.01;

/** A mobile base. It goes round its lap until its first command, and from then on only obeys. Times are in seconds. */
export class Base {
  footprint: Footprint = onLap(0);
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

  obey(linear: number, angular: number, seconds: number, lasts = COMMAND_LASTS_S): void {
    const limit = (speed: number, top: number): number => Math.max(-top, Math.min(top, speed));
    this.advance(seconds);
    this.isBlocked = false;
    this.command = {
      linear: limit(linear, TOP_SPEED.linear),
      angular: limit(angular, TOP_SPEED.angular),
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
      this.footprint = onLap(seconds);
      this.turned = LAP.radiansPerSecond * seconds;
      this.travelled = LAP.radius * this.turned;
    }
    this.seconds = seconds;
  }

  private step(distance: number, turn: number): void {
    const [x, y, heading] = this.footprint;
    const [aheadX, aheadY] = [Math.cos(heading + turn / 2), Math.sin(heading + turn / 2)];
    const [wantedX, wantedY] = [x + distance * aheadX, y + distance * aheadY];
    // It slides along the wall, which its lap comes close to.
    const held = Math.min(1, REACH / Math.hypot(wantedX, wantedY));
    this.isBlocked = held < 1;
    this.footprint = [held * wantedX, held * wantedY, heading + turn];
    this.travelled += (held * wantedX - x) * aheadX + (held * wantedY - y) * aheadY;
    this.turned += turn;
  }
}
