import { emptyBox, growBox, transformPoint } from '../../base/math/matrix.js';
import { minus, plus, type Vec3 } from '../../base/math/pose.js';
import type { Surface } from '../../sync/SyncherPort.js';

/** In metres. Vertices this near to the far end of a tool belong to its end face. */
const FACE_DEPTH = 0.001;
/** In metres. The middle of an end face can still be touched if it is sunk by this much. */
const MAX_RECESS = 0.008;

/**
 * The tip of a tool whose joint is at the origin: the middle of its far end. Where the middle is in the air, as
 * between two prongs, it is the nearest vertex of that end.
 */
export function tipOf(surfaces: readonly Surface[]): Vec3 {
  const box = emptyBox();
  for (const { geometry, matrix } of surfaces) growBox(box, geometry.bounds, matrix);
  // A tool points along the axis on which it lies furthest to one side of its joint.
  const offsets = [0, 1, 2].map((axis) => box[axis] + box[axis + 3]);
  const axis = [1, 0].reduce(
    (best, next) => (Math.abs(offsets[next]) > Math.abs(offsets[best]) ? next : best),
    2,
  );
  const [u, v] = [(axis + 1) % 3, (axis + 2) % 3];
  const heightOf = (point: Vec3): number => (offsets[axis] < 0 ? -point[axis] : point[axis]);

  const corners = surfaces.flatMap(({ geometry: { positions, indices }, matrix }) =>
    Array.from(indices, (i) =>
      transformPoint(matrix, [positions[3 * i], positions[3 * i + 1], positions[3 * i + 2]]),
    ),
  );
  const top = corners.reduce((most, corner) => Math.max(most, heightOf(corner)), -Infinity);
  const face = corners.filter((corner) => heightOf(corner) >= top - FACE_DEPTH);
  const [midU, midV] = [u, v].map((across) => {
    const values = Float64Array.from(face, (corner) => corner[across]).sort();
    return (values[0] + values[values.length - 1]) / 2;
  });

  let tip: Vec3 | undefined;
  const area = (a: Vec3, b: Vec3): number => (a[u] - midU) * (b[v] - midV) - (a[v] - midV) * (b[u] - midU);
  for (let i = 0; i < corners.length; i += 3) {
    const [a, b, c] = [corners[i], corners[i + 1], corners[i + 2]];
    const whole = area(a, b) + area(b, c) + area(c, a);
    const [ofB, ofC] = [area(c, a) / whole, area(a, b) / whole];
    if (!(Math.min(ofB, ofC, 1 - ofB - ofC) > -1e-6)) continue;
    const hit = plus(plus(a, minus(b, a), ofB), minus(c, a), ofC);
    if (heightOf(hit) > (tip ? heightOf(tip) : top - MAX_RECESS)) tip = hit;
  }
  const offCentre = (corner: Vec3): number => Math.hypot(corner[u] - midU, corner[v] - midV);
  return tip ?? face.reduce((best, corner) => (offCentre(corner) < offCentre(best) ? corner : best));
}
