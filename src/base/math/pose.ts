/** x, y, z. */
export type Vec3 = readonly [number, number, number];

/** A position and a unit quaternion: x, y, z, qx, qy, qz, qw. */
export type Pose = [number, number, number, number, number, number, number];

/** Held as fractions from the start. An array of whole numbers is another kind to the engine, and mixing kinds is slow. */
const IDENTITY = [0.5, 0, 0, 0, 0, 0, 1].fill(0, 0, 1);

export function identityPose(): Pose {
  return IDENTITY.slice() as Pose;
}

/** Roll about x, then pitch about y, then yaw about z, all fixed axes. */
export function poseFromXyzRpy(xyz: Vec3, rpy: Vec3): Pose {
  const sr = Math.sin(rpy[0] / 2);
  const cr = Math.cos(rpy[0] / 2);
  const sp = Math.sin(rpy[1] / 2);
  const cp = Math.cos(rpy[1] / 2);
  const sy = Math.sin(rpy[2] / 2);
  const cy = Math.cos(rpy[2] / 2);
  const qx = sr * cp * cy - cr * sp * sy;
  const qy = cr * sp * cy + sr * cp * sy;
  const qz = cr * cp * sy - sr * sp * cy;
  return [xyz[0], xyz[1], xyz[2], qx, qy, qz, cr * cp * cy + sr * sp * sy];
}

/** Works on half-angle sums, which stay exact at a pitch of ±90° and need no unit length. */
export function rpyFromQuaternion([x, y, z, w]: readonly number[]): Vec3 {
  const halfSum = Math.atan2(z + x, w - y);
  const halfDifference = Math.atan2(z - x, w + y);
  const pitch = 2 * Math.atan2(Math.hypot(w + y, z - x), Math.hypot(w - y, z + x)) - Math.PI / 2;
  return [halfSum - halfDifference + 0, pitch, halfSum + halfDifference + 0];
}

/** `out` becomes `b` seen from the frame that `a` is in. `out` may be either input. */
export function multiplyPoses(out: Pose, a: Readonly<Pose>, b: Readonly<Pose>): Pose {
  // Indexed reads: destructuring goes through an iterator, and this runs for every moving joint.
  const x = a[3];
  const y = a[4];
  const z = a[5];
  const w = a[6];
  const tx = 2 * (y * b[2] - z * b[1]);
  const ty = 2 * (z * b[0] - x * b[2]);
  const tz = 2 * (x * b[1] - y * b[0]);
  const qx = w * b[3] + x * b[6] + y * b[5] - z * b[4];
  const qy = w * b[4] - x * b[5] + y * b[6] + z * b[3];
  const qz = w * b[5] + x * b[4] - y * b[3] + z * b[6];
  out[6] = w * b[6] - x * b[3] - y * b[4] - z * b[5];
  out[0] = a[0] + b[0] + w * tx + y * tz - z * ty;
  out[1] = a[1] + b[1] + w * ty + z * tx - x * tz;
  out[2] = a[2] + b[2] + w * tz + x * ty - y * tx;
  out[3] = qx;
  out[4] = qy;
  out[5] = qz;
  return out;
}

export function invertPose([x, y, z, qx, qy, qz, qw]: Readonly<Pose>): Pose {
  return multiplyPoses(identityPose(), [0, 0, 0, -qx, -qy, -qz, qw], [-x, -y, -z, 0, 0, 0, 1]);
}

/** The pose a fraction of the way from `a` to `b`, turning the short way at an even rate. */
export function blendPoses(a: Readonly<Pose>, b: Readonly<Pose>, fraction: number): Pose {
  const cosine = a[3] * b[3] + a[4] * b[4] + a[5] * b[5] + a[6] * b[6];
  const angle = Math.acos(Math.min(1, Math.abs(cosine)));
  const weight = (part: number): number => (angle < 1e-6 ? part : Math.sin(part * angle) / Math.sin(angle));
  const [ofA, ofB] = [weight(1 - fraction) * (cosine < 0 ? -1 : 1), weight(fraction)];
  return a.map((from, i) => (i < 3 ? from + fraction * (b[i] - from) : ofA * from + ofB * b[i])) as Pose;
}

export const dot = (a: Vec3, b: Vec3): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const minus = (a: Vec3, b: Vec3): Vec3 => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];

export function plus(a: Vec3, b: Vec3, times = 1): Vec3 {
  return [a[0] + times * b[0], a[1] + times * b[1], a[2] + times * b[2]];
}

export function cross(a: Vec3, b: Vec3): Vec3 {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

/** Undefined for a vector with no direction. A unit vector is returned as it is, to the last bit. */
export function normalize(vector: Vec3): Vec3 | undefined {
  const length = Math.hypot(vector[0], vector[1], vector[2]);
  if (Math.abs(length - 1) < 1e-12) return vector;
  return length > 1e-100 ? [vector[0] / length, vector[1] / length, vector[2] / length] : undefined;
}

export function sameNumbers(a: readonly number[], b: readonly number[]): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

/** Fits both engines' `Vector3`, and ROS's. */
export interface Vector3Like {
  readonly x: number;
  readonly y: number;
  readonly z: number;
}
