import { transformPoint } from '../../base/math/matrix.js';
import { dot, minus, normalize, plus, type Vec3 } from '../../base/math/pose.js';
import type { Surface } from '../../sync/SyncherPort.js';

/** A place where a shape sticks out. */
export interface Corner {
  readonly point: Vec3;
  readonly outward: Vec3;
  /** The share of all directions in which it sticks out furthest: 1/8 for a box's corner, near 0 on a ball. */
  readonly sharpness: number;
}

const DIRECTION_COUNT = 128;
/** Spread evenly over the sphere, along a spiral that turns by the golden angle. */
const DIRECTIONS = Array.from({ length: DIRECTION_COUNT }, (_, i): Vec3 => {
  const z = 1 - (2 * i + 1) / DIRECTION_COUNT;
  const [radius, angle] = [Math.sqrt(1 - z * z), (i + 0.5) * Math.PI * (3 - Math.sqrt(5))];
  return [radius * Math.cos(angle), radius * Math.sin(angle), z];
});
/** In metres. Vertices this near each other are one rounded corner to a finger. */
const CORNER_RADIUS = 0.006;

/** A dense mesh takes a while to search, and its extremes are the same in every pose. */
const extremesOfMesh = new WeakMap<Float32Array, Vec3[]>();

/** The convex wrap of a surface, kept as its furthest vertex in each of many directions. `alignPointsOf` owns it. */
export class Hull {
  /** The height of its lowest point. */
  readonly bottom: number;
  private readonly extremes: Vec3[];

  /** All results are in the coordinates that the surface's matrix leads to, where z is up. */
  constructor({ geometry: { positions }, matrix }: Surface) {
    if (!extremesOfMesh.has(positions)) extremesOfMesh.set(positions, extremesOf(positions));
    const vertices = extremesOfMesh.get(positions)!.flatMap((vertex) => transformPoint(matrix, vertex));
    this.extremes = extremesOf(Float64Array.from(vertices));
    this.bottom = Math.min(...this.extremes.map(([, , z]) => z));
  }

  contains(point: Vec3): boolean {
    return DIRECTIONS.every((direction, i) => dot(direction, point) <= dot(direction, this.extremes[i]));
  }

  corners(): Corner[] {
    const corners = new Map<string, Corner>();
    for (const point of this.extremes) {
      if (corners.has(point.join())) continue;
      const directions = DIRECTIONS.filter((_, i) => {
        const offset = minus(this.extremes[i], point);
        return dot(offset, offset) <= CORNER_RADIUS ** 2;
      });
      const outward = normalize(directions.reduce((total, direction) => plus(total, direction)));
      if (outward)
        corners.set(point.join(), { point, outward, sharpness: directions.length / DIRECTION_COUNT });
    }
    return [...corners.values()];
  }
}

function extremesOf(positions: Float32Array | Float64Array): Vec3[] {
  return DIRECTIONS.map(([x, y, z]) => {
    let best = 0;
    for (let at = 0, furthest = -Infinity; at < positions.length; at += 3) {
      const distance = x * positions[at] + y * positions[at + 1] + z * positions[at + 2];
      if (distance <= furthest) continue;
      furthest = distance;
      best = at;
    }
    return [positions[best], positions[best + 1], positions[best + 2]];
  });
}
