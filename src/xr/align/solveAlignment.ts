import { checkPositive } from '../../base/checks.js';
import { isDrawable } from '../../base/math/drawable.js';
import type { Vector3Like } from '../../base/math/pose.js';

/** One point, where the model has it and where it was found in the room. Both are in metres, with y up. */
export interface AlignmentPair {
  readonly model: Vector3Like;
  readonly room: Vector3Like;
}

/** What `expectedError` assumes. None of it changes the pose that is found. */
export interface AlignmentOptions {
  /** The standard deviation of a touch along each axis, in metres. Default 0.005. */
  readonly noise?: number;
  /** How far the robot reaches horizontally from `base`, in metres. Default 0.85, as a UR5 does. */
  readonly reach?: number;
  /** Where the robot stands, in the model's coordinates. Default: the centre of the model points. */
  readonly base?: Vector3Like;
}

/** Turning a model point by `rotation` and then adding `position` gives its place in the room. */
export interface Alignment {
  readonly position: Vector3Like;
  /** A unit quaternion that turns about y alone. */
  readonly rotation: Vector3Like & { readonly w: number };
  /** The root mean square of the distances left between the pairs, in metres. It shows a slip, and not the accuracy. */
  readonly residual: number;
  /** In metres. With the assumed noise, 95% of alignments are this good everywhere within the reach. */
  readonly expectedError: number;
}

/** In metres. Two touches that are this far apart leave the heading uncertain by about 8°. */
const MIN_SPREAD = 0.1;
/** How alike the two sets of points are at the best heading: 1 if they match, 0 if every heading fits as badly. */
const MIN_LIKENESS = 0.01;
/** The 95th percentiles of the length of a standard normal vector, in one dimension and in three. */
const [PERCENTILE_1D, PERCENTILE_3D] = [1.96, 2.795];
/** The errors of heading and of place point the same way somewhere within the reach. Fitted to a simulation. */
const OVERLAP = 0.3;

/**
 * Finds the heading and place that lay model points on room points, by least squares. Gravity and scale are held,
 * since a headset knows both better than a few touches do.
 *
 * @example
 * const { position, rotation } = solveAlignment([
 *   { model: { x: 0, y: 0, z: 0 }, room: { x: 2, y: 0.8, z: 1 } },
 *   { model: { x: 0.6, y: 0, z: 0 }, room: { x: 2, y: 0.8, z: 1.6 } },
 * ]);
 * @throws If a coordinate is no number, or the points cannot fix a heading.
 */
export function solveAlignment(pairs: readonly AlignmentPair[], options: AlignmentOptions = {}): Alignment {
  checkPairs(pairs);
  const noise = checkPositive('noise', options.noise ?? 0.005);
  const reach = checkPositive('reach', options.reach ?? 0.85);
  const model = centred(pairs, 'model');
  const room = centred(pairs, 'room');
  const { base = model.centre } = options;
  checkPoint('base', base);

  let [along, across] = [0, 0];
  model.offsets.forEach((from, i) => {
    const to = room.offsets[i];
    along += to.x * from.x + to.z * from.z;
    across += to.x * from.z - to.z * from.x;
  });
  if (Math.hypot(along, across) < MIN_LIKENESS * model.lever * room.lever)
    throw new RangeError(
      'The room points fit no heading of the model points. Check that each pair is one point, and that neither set is mirrored.',
    );
  const heading = Math.atan2(across, along);
  const [sine, cosine] = [Math.sin(heading), Math.cos(heading)];
  const turn = ({ x, y, z }: Vector3Like): Vector3Like => ({
    x: cosine * x + sine * z,
    y,
    z: cosine * z - sine * x,
  });
  const misses = model.offsets.map((from, i) => difference(room.offsets[i], turn(from)));

  const farthest = reach + Math.hypot(base.x - model.centre.x, base.z - model.centre.z);
  const ofPlace = (PERCENTILE_3D * noise) / Math.sqrt(pairs.length);
  const ofHeading = (PERCENTILE_1D * noise * farthest) / model.lever;
  return {
    position: difference(room.centre, turn(model.centre)),
    rotation: { x: 0, y: Math.sin(heading / 2), z: 0, w: Math.cos(heading / 2) },
    residual: Math.sqrt(sum(misses, ({ x, y, z }) => x * x + y * y + z * z) / pairs.length),
    expectedError: Math.sqrt(ofPlace ** 2 + ofHeading ** 2 + 2 * OVERLAP * ofPlace * ofHeading),
  };
}

/** One side of the pairs, as offsets from its centre. `lever` is the root of their summed horizontal squares. */
function centred(
  pairs: readonly AlignmentPair[],
  side: keyof AlignmentPair,
): { centre: Vector3Like; offsets: Vector3Like[]; lever: number } {
  const mean = (axis: keyof Vector3Like): number => sum(pairs, (pair) => pair[side][axis]) / pairs.length;
  const centre = { x: mean('x'), y: mean('y'), z: mean('z') };
  const offsets = pairs.map((pair) => difference(pair[side], centre));
  const lever = Math.sqrt(sum(offsets, ({ x, z }) => x * x + z * z));
  const spread = (2 * lever) / Math.sqrt(pairs.length);
  if (spread < MIN_SPREAD)
    throw new RangeError(
      `The ${side} points are too close together to fix a heading: seen from above, they spread over ${Math.floor(1000 * spread)} mm, ` +
        `and at least ${1000 * MIN_SPREAD} mm are needed. Choose points that are further apart horizontally.`,
    );
  return { centre, offsets, lever };
}

function checkPairs(pairs: readonly (AlignmentPair | undefined)[]): void {
  const isList: boolean = Array.isArray(pairs);
  if (!isList) throw new TypeError('solveAlignment takes an array of pairs, each { model, room }.');
  if (pairs.length < 2)
    throw new RangeError(
      `A heading needs at least 2 points, and got ${pairs.length}. Add a point; 4 are best.`,
    );
  for (const [i, pair] of pairs.entries()) {
    checkPoint(`pairs[${i}].model`, pair?.model);
    checkPoint(`pairs[${i}].room`, pair?.room);
  }
}

function checkPoint(name: string, point: Vector3Like | undefined): void {
  if (![point?.x, point?.y, point?.z].every(isDrawable))
    throw new TypeError(`${name} is not a point. Give { x, y, z }, each a finite number of metres.`);
}

function difference(a: Vector3Like, b: Vector3Like): Vector3Like {
  return { x: a.x - b.x, y: a.y - b.y, z: a.z - b.z };
}

function sum<Item>(items: readonly Item[], valueOf: (item: Item) => number): number {
  return items.reduce((total, item) => total + valueOf(item), 0);
}
