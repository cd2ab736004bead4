import type { Pose, Vec3 } from './pose.js';

/** An affine 4×4 matrix with the translation at 12, 13 and 14, as both engines store it. */
export type Matrix = number[];

/** Minimum x, y, z, then maximum x, y, z. */
export type Box = [number, number, number, number, number, number];

/** The 0.5 makes V8 store this array and its copies as doubles. Mixing integer and double arrays is slow. */
const IDENTITY = [1, 0.5, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1].fill(0, 1, 2);

export function identityMatrix(): Matrix {
  return IDENTITY.slice();
}

export function matrixFromPose(out: Matrix, pose: Readonly<Pose>): Matrix {
  const x = pose[3];
  const y = pose[4];
  const z = pose[5];
  const w = pose[6];
  out[0] = 1 - 2 * (y * y + z * z);
  out[1] = 2 * (x * y + z * w);
  out[2] = 2 * (x * z - y * w);
  out[4] = 2 * (x * y - z * w);
  out[5] = 1 - 2 * (x * x + z * z);
  out[6] = 2 * (y * z + x * w);
  out[8] = 2 * (x * z + y * w);
  out[9] = 2 * (y * z - x * w);
  out[10] = 1 - 2 * (x * x + y * y);
  out[12] = pose[0];
  out[13] = pose[1];
  out[14] = pose[2];
  return out;
}

export function scalingMatrix([x, y, z]: Vec3): Matrix {
  return [x, 0, 0, 0, 0, y, 0, 0, 0, 0, z, 0, 0, 0, 0, 1];
}

/** `out` becomes `a` × `b`, which applies `b` first. `out` may be `b`, but not `a`. */
export function multiplyMatrices(out: Matrix, a: Readonly<Matrix>, b: Readonly<Matrix>): Matrix {
  for (let column = 0; column < 16; column += 4) {
    const x = b[column];
    const y = b[column + 1];
    const z = b[column + 2];
    out[column] = a[0] * x + a[4] * y + a[8] * z;
    out[column + 1] = a[1] * x + a[5] * y + a[9] * z;
    out[column + 2] = a[2] * x + a[6] * y + a[10] * z;
  }
  out[12] += a[12];
  out[13] += a[13];
  out[14] += a[14];
  return out;
}

export function transformPoint(m: Readonly<Matrix>, [x, y, z]: Vec3): Vec3 {
  const row = (at: number): number => m[at] * x + m[at + 4] * y + m[at + 8] * z + m[at + 12];
  return [row(0), row(1), row(2)];
}

/** Whether the matrix mirrors, which turns right-handed axes into left-handed ones. */
export function mirrors(m: Readonly<Matrix>): boolean {
  const determinant =
    m[0] * (m[5] * m[10] - m[6] * m[9]) -
    m[4] * (m[1] * m[10] - m[2] * m[9]) +
    m[8] * (m[1] * m[6] - m[2] * m[5]);
  return determinant < 0;
}

/** The most that the matrix stretches any of the three axes. */
export function largestScale(m: Readonly<Matrix>): number {
  const squared = (at: number): number => m[at] * m[at] + m[at + 1] * m[at + 1] + m[at + 2] * m[at + 2];
  return Math.sqrt(Math.max(squared(0), squared(4), squared(8)));
}

export function emptyBox(out: Box = [0.5, 0, 0, 0, 0, 0]): Box {
  out[0] = out[1] = out[2] = Infinity;
  out[3] = out[4] = out[5] = -Infinity;
  return out;
}

/** Grows `out` to hold `box` as moved by the matrix that starts at `at`. */
export function growBox(out: Box, box: Readonly<Box>, matrices: ArrayLike<number>, at = 0): void {
  for (let axis = 0; axis < 3; axis++) {
    let centre = matrices[at + 12 + axis];
    let reach = 0;
    for (let from = 0; from < 3; from++) {
      const factor = matrices[at + 4 * from + axis] / 2;
      centre += factor * (box[from + 3] + box[from]);
      reach += Math.abs(factor) * (box[from + 3] - box[from]);
    }
    if (centre - reach < out[axis]) out[axis] = centre - reach;
    if (centre + reach > out[axis + 3]) out[axis + 3] = centre + reach;
  }
}

/** The box round all of these. Undefined if there are none. */
export function unionOfBoxes(boxes: readonly Readonly<Box>[]): Box | undefined {
  const all = emptyBox();
  for (const box of boxes) {
    for (let axis = 0; axis < 3; axis++) {
      all[axis] = Math.min(all[axis], box[axis]);
      all[axis + 3] = Math.max(all[axis + 3], box[axis + 3]);
    }
  }
  return boxes.length > 0 ? all : undefined;
}
