/* Rays and upright poses in the room. The room's axes are WebXR's: right-handed, y up, in metres. */
import { column } from '../base/math/axes.js';
import { cross, dot, minus, normalize, plus, type Vec3, type Vector3Like } from '../base/math/pose.js';
import type { Placement } from './types.js';

export interface Ray {
  readonly origin: Vec3;
  /** Of length 1. */
  readonly direction: Vec3;
}

/** A pose that keeps to gravity. Its front is its -z, which for the cell is ROS's x. */
export interface Upright {
  readonly position: Vec3;
  /** Radians about the vertical, counter-clockwise from above. */
  readonly heading: number;
}

export const ZERO: Vec3 = [0, 0, 0];
export const UP: Vec3 = [0, 1, 0];

export const toVec3 = ({ x, y, z }: Vector3Like): Vec3 => [x, y, z];
export const toVector = ([x, y, z]: Vec3): Vector3Like => ({ x, y, z });
export const distance = (a: Vec3, b: Vec3): number => Math.hypot(...minus(a, b));
export const headingOf = ([x, , z]: Vec3): number => Math.atan2(-x, -z);
export const toward = (heading: number): Vec3 => turned([0, 0, -1], heading);

export function turned([x, y, z]: Vec3, angle: number): Vec3 {
  const [sine, cosine] = [Math.sin(angle), Math.cos(angle)];
  return [x * cosine + z * sine, y, z * cosine - x * sine];
}

/** From -π to π. */
export function turnBetween(from: number, to: number): number {
  return Math.atan2(Math.sin(to - from), Math.cos(to - from));
}

/** Takes a point from a pose's own axes to those that the pose is given in. */
export function pointOf(pose: Upright, point: Vec3): Vec3 {
  return plus(pose.position, turned(point, pose.heading));
}

export function compose(outer: Upright, inner: Upright): Upright {
  return { position: pointOf(outer, inner.position), heading: outer.heading + inner.heading };
}

export function invert({ position, heading }: Upright): Upright {
  return { position: turned(minus(ZERO, position), -heading), heading: -heading };
}

/** Turns a pose about the vertical through a point. */
export function turnedAbout(pose: Upright, pivot: Vec3, angle: number): Upright {
  return compose({ position: pivot, heading: angle }, { ...pose, position: minus(pose.position, pivot) });
}

/** Drops any tilt. */
export function uprightOf({ position, rotation }: Placement): Upright {
  return { position: toVec3(position), heading: 2 * Math.atan2(rotation.y, rotation.w) };
}

export function placementOf({ position, heading }: Upright): Placement {
  const rotation = { x: 0, y: Math.sin(heading / 2), z: 0, w: Math.cos(heading / 2) };
  return { position: toVector(position), rotation };
}

export function uprightAt({ position, orientation }: XRRigidTransform): Upright {
  return uprightOf({ position, rotation: orientation });
}

/** From a pose's origin along its -z. */
export function rayAt(pose: XRPose | null | undefined): Ray | undefined {
  const matrix = pose?.transform.matrix;
  return matrix && { origin: column(matrix, 3), direction: column(matrix, 2, -1) };
}

export function pointAlong({ origin, direction }: Ray, length: number): Vec3 {
  return plus(origin, direction, length);
}

/** How far a ray goes to reach a height. Infinity if it never does. */
export function distanceToHeight({ origin, direction }: Ray, height: number): number {
  const length = (height - origin[1]) / direction[1];
  return length > 0 ? length : Infinity;
}

export function meetsBox({ origin, direction }: Ray, a: Vec3, b: Vec3): boolean {
  const spans = origin.map((from, axis) => [a, b].map((corner) => (corner[axis] - from) / direction[axis]));
  const enters = Math.max(0, ...spans.map((span) => Math.min(...span)));
  return enters <= Math.min(...spans.map((span) => Math.max(...span)));
}

/** The right, up and outward axes of a picture at `place` that faces an eye. */
export function facing(place: Vec3, eye: Vec3): readonly [Vec3, Vec3, Vec3] {
  const out = normalize(minus(eye, place)) ?? [0, 0, 1];
  const right = normalize(cross(UP, out)) ?? [1, 0, 0];
  return [right, cross(out, right), out];
}

/** The inverse of `transformPoint`, for a matrix whose axes are at right angles. */
export function untransformPoint(matrix: ArrayLike<number>, point: Vec3): Vec3 {
  const offset = minus(point, column(matrix, 3));
  const along = (axis: Vec3): number => dot(offset, axis) / dot(axis, axis);
  return [along(column(matrix, 0)), along(column(matrix, 1)), along(column(matrix, 2))];
}

/** One frame of a session, or one input event, with the space that is the room. */
export interface Tracking {
  readonly frame: XRFrame;
  readonly reference: XRReferenceSpace;
}

/** Undefined while the space is not tracked. */
export function poseIn({ frame, reference }: Tracking, space: XRSpace | undefined): XRPose | undefined {
  return (space && frame.getPose(space, reference)) ?? undefined;
}

/** Frees an anchor or a hit test source. That throws if its session has ended, which has freed it already. */
export function discard(resource: { cancel(): void } | XRAnchor | undefined): void {
  try {
    if (resource && 'cancel' in resource) resource.cancel();
    else resource?.delete();
  } catch {
    // Nothing is left to free.
  }
}
