import {
  cross,
  identityPose,
  invertPose,
  multiplyPoses,
  normalize,
  poseFromXyzRpy,
  rpyFromQuaternion,
  type Pose,
  type Vec3,
} from '../../base/math/pose.js';
import type { Joint, JointType } from './model.js';

/**
 * Radians or metres. A planar joint takes three numbers: two across its plane, one about its axis. A floating
 * joint takes six: xyz and rpy.
 */
export type JointValue = number | readonly number[];

const AT_REST: Readonly<Record<JointType, JointValue | undefined>> = {
  fixed: undefined,
  revolute: 0,
  continuous: 0,
  prismatic: 0,
  planar: Object.freeze([0, 0, 0]),
  floating: Object.freeze([0, 0, 0, 0, 0, 0]),
};

/** The value of a joint that was never set. A fixed joint has none. */
export function restValue({ type }: Joint): JointValue | undefined {
  return AT_REST[type];
}

export function valueCount(value: JointValue): number {
  return typeof value === 'number' ? 1 : value.length;
}

const motion: Pose = [0.5, 0, 0, 0, 0, 0, 1];

/** Sets `out` to the child link's pose relative to the parent link. `origin` is the joint's own, as a pose. */
export function childPose(out: Pose, joint: Joint, origin: Readonly<Pose>, value: JointValue): Pose {
  if (typeof value === 'number') {
    if (joint.type === 'prismatic') setMotion(joint.axis, value, 0);
    else setMotion(joint.axis, 0, value);
  } else if (joint.type === 'planar') {
    const [u, v] = planeAxes(joint.axis);
    setMotion(joint.axis, 0, value[2]);
    for (let i = 0; i < 3; i++) motion[i] = u[i] * value[0] + v[i] * value[1];
  } else {
    const [x, y, z, roll, pitch, yaw] = value;
    return multiplyPoses(out, origin, poseFromXyzRpy([x, y, z], [roll, pitch, yaw]));
  }
  return multiplyPoses(out, origin, motion);
}

export function originPose({ origin }: Joint): Pose {
  return poseFromXyzRpy(origin.xyz, origin.rpy);
}

/** The value that brings a joint's child nearest to a pose that is relative to the parent link. */
export function valueForPose(joint: Joint, pose: Readonly<Pose>): JointValue {
  const [x, y, z, qx, qy, qz, qw] = multiplyPoses(identityPose(), invertPose(originPose(joint)), pose);
  if (joint.type === 'floating') return [x, y, z, ...rpyFromQuaternion([qx, qy, qz, qw])];
  const [ax, ay, az] = joint.axis;
  const along = (axis: Vec3): number => axis[0] * x + axis[1] * y + axis[2] * z;
  if (joint.type === 'prismatic') return along(joint.axis);
  const side = qw < 0 ? -1 : 1;
  const angle = 2 * Math.atan2(side * (ax * qx + ay * qy + az * qz), side * qw);
  if (joint.type === 'planar') return [...planeAxes(joint.axis).map(along), angle];
  return joint.type === 'revolute' && joint.limit ? turnToward(angle, joint.limit) : angle;
}

/** A pose tells an angle only up to whole turns. This gives the one that is nearest to the limits. */
function turnToward(angle: number, { lower, upper }: NonNullable<Joint['limit']>): number {
  if (angle >= lower && angle <= upper) return angle;
  return angle + 2 * Math.PI * Math.round(((lower + upper) / 2 - angle) / (2 * Math.PI));
}

function setMotion(axis: Vec3, slide: number, turn: number): void {
  const sine = Math.sin(turn / 2);
  for (let i = 0; i < 3; i++) {
    motion[i] = axis[i] * slide;
    motion[i + 3] = axis[i] * sine;
  }
  motion[6] = Math.cos(turn / 2);
}

/** The two axes of a plane: x and y if its normal is z, y and z if x, z and x if y. A tilted normal tilts them. */
function planeAxes(normal: Vec3): [Vec3, Vec3] {
  const [x, y, z] = normal.map(Math.abs);
  const first: Vec3 = z >= x && z >= y ? [1, 0, 0] : x >= y ? [0, 1, 0] : [0, 0, 1];
  const v = normalize(cross(normal, first))!;
  return [cross(v, normal), v];
}
