/* The viewer's eye, and planes that face it. */
import type { Matrix } from '../../base/math/matrix.js';
import { cross, normalize, type Vec3 } from '../../base/math/pose.js';

const UP: Vec3 = [0, 1, 0];

export interface Viewer {
  readonly eye: Vec3;
  readonly forward: Vec3;
  /** Towards the top of the picture. */
  readonly top: Vec3;
  readonly leftHanded: boolean;
  readonly onScreen: boolean;
  /** Half the picture's width and height: at a distance of 1, or at any if the projection is parallel. */
  readonly lens: { readonly parallel: boolean; readonly reachX: number; readonly reachY: number };
}

/** A plane through a point that faces the viewer. `right` and `up` are as the viewer sees them. */
export interface Facing {
  readonly centre: Vec3;
  readonly right: Vec3;
  readonly up: Vec3;
  readonly away: Vec3;
  /** From the eye, along `away`. */
  readonly distance: number;
}

export const dot = (a: Vec3, b: Vec3): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const minus = (a: Vec3, b: Vec3): Vec3 => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
export const plus = (a: Vec3, b: Vec3, times = 1): Vec3 => [
  a[0] + times * b[0],
  a[1] + times * b[1],
  a[2] + times * b[2],
];

export function viewerFrom(
  camera: Readonly<Matrix>,
  projection: Readonly<Matrix>,
  leftHanded: boolean,
  onScreen: boolean,
): Viewer {
  const column = (at: number, sign = 1): Vec3 => [
    sign * camera[at],
    sign * camera[at + 1],
    sign * camera[at + 2],
  ];
  return {
    eye: column(12),
    forward: normalize(column(8, leftHanded ? 1 : -1)) ?? [0, 0, 1],
    top: normalize(column(4)) ?? UP,
    leftHanded,
    onScreen,
    lens: {
      parallel: projection[15] !== 0,
      reachX: 1 / Math.abs(projection[0]),
      reachY: 1 / Math.abs(projection[5]),
    },
  };
}

/**
 * In a headset it is square to the line of sight, and so holds still while one looks about. On a screen that
 * would seem to lean, and it is parallel to the picture instead.
 */
export function facing({ eye, forward, top, leftHanded, onScreen, lens }: Viewer, centre: Vec3): Facing {
  const sight = minus(centre, eye);
  const toward = normalize(sight) ?? forward;
  const isParallel = onScreen && (lens.parallel || dot(toward, forward) > 0.3);
  const away = isParallel ? forward : toward;
  // Seen from steeply above or below, the room's up gives no direction, and the picture's takes over.
  const shareOfTop = isParallel ? 1 : Math.min(1, Math.max(0, (Math.abs(away[1]) - 0.85) / 0.1));
  const upward = plus(UP, minus(top, UP), shareOfTop);
  const right = normalize(leftHanded ? cross(upward, away) : cross(away, upward)) ?? [1, 0, 0];
  return {
    centre,
    right,
    up: leftHanded ? cross(away, right) : cross(right, away),
    away,
    distance: dot(sight, away),
  };
}

export function pointIn({ centre, right, up }: Facing, x: number, y: number): Vec3 {
  return plus(plus(centre, right, x), up, y);
}

export function matrixOf(x: Vec3, y: Vec3, z: Vec3, [sx, sy, sz]: Vec3, origin: Vec3): Matrix {
  const scaled = (axis: Vec3, scale: number): number[] => [
    axis[0] * scale,
    axis[1] * scale,
    axis[2] * scale,
    0,
  ];
  return [...scaled(x, sx), ...scaled(y, sy), ...scaled(z, sz), ...origin, 1];
}
