import { gather, type GeometryData } from '../mesh.js';
import type { Welded } from './weld.js';

/** Faces that meet at more than 35° keep a sharp edge. */
const CREASE_COSINE = Math.cos((35 * Math.PI) / 180);
const NONE = -1;

/** Whether each triangle is of one colour, as in a file whose flat-coloured parts were merged. */
export function hasFlatColors({ indices, colors }: GeometryData): boolean {
  if (!colors) return false;
  for (let corner = 1; corner < indices.length; corner++) {
    if (corner % 3 !== 0 && colorOf(colors, indices[corner]) !== colorOf(colors, indices[corner - 1]))
      return false;
  }
  return true;
}

/**
 * Makes simplified triangles ready to draw. The source's normals belong to faces that are gone, so new ones are
 * worked out. With `flatColors` each triangle gets the colour of most of its corners, so that none smears.
 */
export function shade(
  source: GeometryData,
  { positions, sources }: Welded,
  triangles: Uint32Array,
  flatColors: boolean,
): GeometryData {
  const { colors, uvs, bounds } = source;
  const indices = new Uint32Array(triangles.length);
  const newestAt = new Int32Array(sources.length).fill(NONE);
  // For each new vertex: where it comes from, its first face's direction, and its faces' normals added up.
  const previous: number[] = [];
  const placeFrom: number[] = [];
  const colorFrom: number[] = [];
  const directions: number[] = [];
  const sums: number[] = [];

  for (let first = 0; first < triangles.length; first += 3) {
    const [x, y, z] = faceNormal(positions, triangles[first], triangles[first + 1], triangles[first + 2]);
    const length = Math.sqrt(x * x + y * y + z * z);
    const second = sources[triangles[first + 1]];
    const lastTwoAgree = colors && colorOf(colors, second) === colorOf(colors, sources[triangles[first + 2]]);
    for (let corner = first; corner < first + 3; corner++) {
      const welded = triangles[corner];
      const painter = !flatColors ? sources[welded] : lastTwoAgree ? second : sources[triangles[first]];
      let vertex = newestAt[welded];
      for (; vertex !== NONE; vertex = previous[vertex]) {
        const along =
          x * directions[3 * vertex] + y * directions[3 * vertex + 1] + z * directions[3 * vertex + 2];
        const sameColor = !colors || colorOf(colors, painter) === colorOf(colors, colorFrom[vertex]);
        if (sameColor && along >= CREASE_COSINE * length) break;
      }
      if (vertex === NONE) {
        vertex = previous.push(newestAt[welded]) - 1;
        newestAt[welded] = vertex;
        placeFrom.push(sources[welded]);
        colorFrom.push(painter);
        directions.push(x / (length || 1), y / (length || 1), z / (length || 1));
        sums.push(0, 0, 0);
      }
      // A face counts by its area, which keeps a large flat one flat.
      sums[3 * vertex] += x;
      sums[3 * vertex + 1] += y;
      sums[3 * vertex + 2] += z;
      indices[corner] = vertex;
    }
  }
  return {
    positions: gather(source.positions, 3, placeFrom, Float32Array),
    indices: placeFrom.length < 0xffff ? new Uint16Array(indices) : indices,
    normals: unitVectors(sums),
    uvs: uvs && gather(uvs, 2, placeFrom, Float32Array),
    colors: colors && gather(colors, 4, colorFrom, Uint8Array),
    bounds,
  };
}

function colorOf(colors: Uint8Array, vertex: number): number {
  return (colors[4 * vertex] << 16) | (colors[4 * vertex + 1] << 8) | colors[4 * vertex + 2];
}

/** Its length is twice the face's area. */
function faceNormal(positions: Float32Array, a: number, b: number, c: number): [number, number, number] {
  const edge = (to: number, axis: number): number => positions[3 * to + axis] - positions[3 * a + axis];
  return [
    edge(b, 1) * edge(c, 2) - edge(b, 2) * edge(c, 1),
    edge(b, 2) * edge(c, 0) - edge(b, 0) * edge(c, 2),
    edge(b, 0) * edge(c, 1) - edge(b, 1) * edge(c, 0),
  ];
}

function unitVectors(vectors: readonly number[]): Float32Array {
  const units = new Float32Array(vectors.length);
  for (let at = 0; at < vectors.length; at += 3) {
    const length = Math.hypot(vectors[at], vectors[at + 1], vectors[at + 2]);
    if (length > 0) for (let i = at; i < at + 3; i++) units[i] = vectors[i] / length;
    else units[at + 2] = 1;
  }
  return units;
}
