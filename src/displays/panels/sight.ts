/* The viewer's eye, and planes that face it. */
import type { Matrix } from '../../base/math/matrix.js';
import { column } from '../../base/math/axes.js';
import { cross, dot, minus, normalize, plus, type Vec3 } from '../../base/math/pose.js';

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

export function viewerFrom(
  camera: Readonly<Matrix>,
  projection: Readonly<Matrix>,
  leftHanded: boolean,
  onScreen: boolean,
): Viewer {
  return {
    eye: column(camera, 3),
    forward: normalize(column(camera, 2, leftHanded ? 1 : -1)) ?? [0, 0, 1],
    top: normalize(column(camera, 1)) ?? UP,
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
 * In a headset the plane is square to the line of sight, and so holds still while one looks about. On a screen
 * such a plane would seem to lean, so there it is parallel to the picture.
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
