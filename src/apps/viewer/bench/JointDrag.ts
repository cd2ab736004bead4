import { Quaternion, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { Joint } from 'urdf-sync';
import type { Robot } from '../types.js';
import { clamp, jointMoving, leaderOf, limitsOf } from './joints.js';
import { projectorOf } from './onScreen.js';

const ITERATIONS = 12;
const PROBE = 1e-3;
const MAX_STEP = 0.25;
/** In pixels for one radian or metre. A point that moves slower than this on the screen must not race after the pointer. */
const DAMPING = 15;

/** One drag of a link: finds the joint value that keeps the grabbed point nearest the pointer. `LinkPointer` owns it. */
export class JointDrag {
  /** The joint that is set. A mimic joint's link drives its leader. */
  readonly joint: Joint;
  private readonly startValue: number;
  private readonly pixelAt: (change: number) => Vector3;
  private change = 0;

  private constructor(robot: Robot, moved: Joint, grabbed: Vector3) {
    const { leader, ratio } = leaderOf(robot.model, moved);
    const node = robot.links.get(moved.child)!;
    const toWorld = node.computeWorldMatrix(true).clone();
    const point = Vector3.TransformCoordinates(grabbed, toWorld.clone().invert());
    const axis = new Vector3(...moved.axis);
    const project = projectorOf(node.getScene());
    this.joint = leader;
    this.startValue = Number(robot.jointValues.get(leader.name)) || 0;
    this.pixelAt = (change) => {
      const local =
        moved.type === 'prismatic'
          ? point.add(axis.scale(ratio * change))
          : point.applyRotationQuaternion(Quaternion.RotationAxis(axis, ratio * change));
      return project(Vector3.TransformCoordinates(local, toWorld));
    };
  }

  /** Undefined for a link that no joint moves. */
  static of(robot: Robot, link: string, grabbed: Vector3): JointDrag | undefined {
    const joint = jointMoving(robot.model, link);
    return joint && new JointDrag(robot, joint, grabbed);
  }

  /** The joint's value for the pointer at this place in the canvas. */
  valueAt(x: number, y: number): number {
    const [lower, upper] = limitsOf(this.joint).map((limit) => limit - this.startValue);
    const distanceAt = (change: number): number => {
      const pixel = this.pixelAt(change);
      return Math.hypot(x - pixel.x, y - pixel.y);
    };
    this.change = clamp(this.change, lower, upper);
    for (let i = 0; i < ITERATIONS; i++) {
      const here = this.pixelAt(this.change);
      const slope = this.pixelAt(this.change + PROBE)
        .subtract(here)
        .scale(1 / PROBE);
      const step =
        (slope.x * (x - here.x) + slope.y * (y - here.y)) / (slope.x ** 2 + slope.y ** 2 + DAMPING ** 2);
      // A pointer far outside the point's path would make full steps overshoot.
      const next = [1, 0.3, 0.1]
        .map((share) => clamp(this.change + share * clamp(step, -MAX_STEP, MAX_STEP), lower, upper))
        .find((change) => distanceAt(change) < distanceAt(this.change));
      if (next === undefined) break;
      this.change = next;
    }
    return this.startValue + this.change;
  }
}
