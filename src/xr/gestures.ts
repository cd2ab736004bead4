/* What a held select does, from its start to its end. */
import { minus, plus } from '../base/math/pose.js';
import type { CellPose } from './place/CellPose.js';
import { distance, distanceToHeight, headingOf, pointAlong, turnBetween, turned, type Ray } from './space.js';

export interface Gesture {
  /** Whether it may move the cell, and so must stop when the cell is locked. */
  readonly movesCell?: boolean;
  move?(ray: Ray): void;
  /** @param completed False for a squeeze, and for a select that ended because the hand was lost. */
  end(completed: boolean): void;
}

/** What a drag tells its `Room`. */
export interface DragHost {
  /** Whether the pointer is a finger on a screen, whose ray turns and does not shift. */
  readonly isOnScreen: boolean;
  moved(): void;
  /** The select ended with nothing moved. */
  tapped(): void;
}

/** A pinch shakes the hand. A quick one that strays less than this, in metres or radians, is a tap. */
const SLACK = 0.04;
/** A drag that goes on in small steps within the slack is a slow one. It moves the cell by a share of the hand's way. */
const SLOW = { afterMs: 400, minSteps: 3, minStray: 0.003, maxStray: 0.2, share: 0.25 };
/** Within this of the height that it had, a cell that is carried quickly keeps that height. */
const LEVEL_SNAP = 0.08;
const LONG_PRESS_MS = 1000;
/** Frames are counted too, so that a stall of the page does not turn a tap into a long press. */
const MIN_HELD_FRAMES = 40;

/** Carries the cell as if on a stick: it follows the hand, and turns with it about the vertical. */
export function carry(pose: CellPose, start: Ray, reach: number, host: DragHost): Gesture {
  const { heading, position } = pose.current;
  const offset = minus(position, pointAlong(start, reach));
  let turn = 0;
  let lastHeading = headingOf(start.direction);
  return dragging(pose, start, host, (ray, isSlow) => {
    if (isSlow) {
      // The direction of a hand's ray is left out, as its tremor is centimetres at the robot.
      const lever = host.isOnScreen ? reach : 0;
      pose.current = {
        heading,
        position: plus(position, minus(pointAlong(ray, lever), pointAlong(start, lever)), SLOW.share),
      };
      return;
    }
    // A ray that is near the vertical has no heading to go by.
    if (Math.abs(ray.direction[1]) < 0.95) turn += turnBetween(lastHeading, headingOf(ray.direction));
    lastHeading = headingOf(ray.direction);
    const [x, y, z] = plus(pointAlong(ray, reach), turned(offset, turn));
    const height = Math.abs(y - position[1]) < LEVEL_SNAP ? position[1] : y;
    pose.current = { heading: heading + turn, position: [x, height, z] };
  });
}

/** Turns the cell where it stands, like a dial. */
export function dial(pose: CellPose, start: Ray, host: DragHost): Gesture {
  const [position, { heading }] = [pose.gripInRoom, pose.current];
  const bearingOf = (ray: Ray): number =>
    headingOf(minus(pointAlong(ray, distanceToHeight(ray, position[1])), position));
  return dragging(pose, start, host, (ray, isSlow) => {
    if (distanceToHeight(ray, position[1]) === Infinity) return;
    const turn = turnBetween(bearingOf(start), bearingOf(ray));
    pose.putGripAt(position, heading + (isSlow ? SLOW.share : 1) * turn);
  });
}

/** A select that is either let go, or held still until it counts as a long press. */
export function tapOrHold(start: Ray, tapped: () => void, held: () => void): Gesture {
  const hasLasted = timer(LONG_PRESS_MS, MIN_HELD_FRAMES);
  let isSpent = false;
  return {
    move(ray) {
      if (isSpent || !hasLasted() || strayOf(ray, start) > SLOW.maxStray) return;
      isSpent = true;
      held();
    },
    end: (completed) => completed && !isSpent && tapped(),
  };
}

export function hasLeftSlack(ray: Ray, start: Ray): boolean {
  return strayOf(ray, start) >= SLACK;
}

function strayOf(ray: Ray, start: Ray): number {
  return distance(ray.origin, start.origin) + distance(ray.direction, start.direction);
}

/** Gives a function to call once a frame, which says whether the time is up. */
function timer(ms: number, minFrames: number): () => boolean {
  const untilMs = performance.now() + ms;
  let frames = 0;
  return () => ++frames >= minFrames && performance.now() >= untilMs;
}

function dragging(
  pose: CellPose,
  start: Ray,
  host: DragHost,
  drag: (ray: Ray, isSlow: boolean) => void,
): Gesture {
  const hasCrept = timer(SLOW.afterMs, SLOW.minSteps);
  let last = start;
  let pace: 'slow' | 'quick' | undefined;
  return {
    movesCell: true,
    move(ray) {
      const stray = strayOf(ray, start);
      const isCreeping = strayOf(ray, last) > 0 && hasCrept();
      last = ray;
      if (stray >= (pace ? SLOW.maxStray : SLACK)) pace = 'quick';
      else if (isCreeping && stray > SLOW.minStray) pace ??= 'slow';
      if (!pace) return;
      pose.release();
      drag(ray, pace === 'slow');
    },
    end(completed) {
      if (pace) host.moved();
      else if (completed) host.tapped();
    },
  };
}
