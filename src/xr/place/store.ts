/* What is kept between sessions, in the browser's storage. A store that is absent, full or damaged is as an empty one. */
import type { Vec3 } from '../../base/math/pose.js';
import type { InstanceId } from '../../sync/types.js';
import type { AlignPoint } from '../align/alignPoints.js';
import type { Upright } from '../space.js';

const KEY = 'urdf-sync:alignment';
const VERSION = 1;

/** The robot that the cell was locked on, as it then stood. */
export interface LockedRobot {
  readonly name: string;
  /** The other robots that had this name, none of which may be taken for it. */
  readonly namesakes?: readonly InstanceId[];
  readonly placed: boolean;
  /** Its root, in the cell. */
  readonly root: Vec3;
}

export interface StoredPlace {
  readonly handle: string;
  /** The cell's pose as seen from the anchor. */
  readonly offset: Upright;
  readonly pivot: Vec3;
  readonly robot: LockedRobot;
}

export interface Stored {
  readonly place?: StoredPlace;
  /** What was touched at the last alignment. */
  readonly touched?: { readonly robot: string; readonly points: readonly AlignPoint[] };
}

const isVec3 = (value: unknown): boolean =>
  Array.isArray(value) && value.length === 3 && value.every(Number.isFinite);
const areTexts = (...values: unknown[]): boolean => values.every((value) => typeof value === 'string');

export function readStore(): Stored {
  try {
    const { version, place, touched } = JSON.parse(localStorage.getItem(KEY) ?? '{}') as Stored & {
      version?: unknown;
    };
    if (version !== VERSION) return {};
    const isPlace =
      place &&
      areTexts(place.handle, place.robot.name) &&
      Array.isArray(place.robot.namesakes ?? []) &&
      [place.offset.position, place.pivot, place.robot.root].every(isVec3) &&
      Number.isFinite(place.offset.heading);
    const arePoints = touched?.points.every(
      ({ link, label, point }) => areTexts(link, label) && isVec3(point),
    );
    return { place: isPlace ? place : undefined, touched: arePoints ? touched : undefined };
  } catch {
    return {};
  }
}

/** Merges with what is there. Returns whether it was stored. */
export function writeStore(change: Stored): boolean {
  try {
    localStorage.setItem(KEY, JSON.stringify({ version: VERSION, ...readStore(), ...change }));
    return true;
  } catch {
    return false;
  }
}
