import type { Matrix } from './matrix.js';
import type { Vec3 } from './pose.js';

/** Columns 0 to 2 of a transform are its x, y and z axes, and column 3 is its origin. */
export function column(matrix: ArrayLike<number>, index: number, sign = 1): Vec3 {
  return [sign * matrix[4 * index], sign * matrix[4 * index + 1], sign * matrix[4 * index + 2]];
}

export function matrixFromAxes(x: Vec3, y: Vec3, z: Vec3, [sx, sy, sz]: Vec3, origin: Vec3): Matrix {
  const scaled = (axis: Vec3, scale: number): Vec3 => [axis[0] * scale, axis[1] * scale, axis[2] * scale];
  return [...scaled(x, sx), 0, ...scaled(y, sy), 0, ...scaled(z, sz), 0, ...origin, 1];
}
