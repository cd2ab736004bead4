/* An outline is the creases of a mesh, and the edges between a face that looks at the eye and one that looks away. */
import type { GeometryData, Look } from '../SceneAdapter.js';

export type Pass = Look<never>['pass'];

/** Whether a pass is opaque and needs no light, whatever its look's colour and shading. */
export const isUnlit = (pass: Pass): boolean => pass === 'depth' || pass === 'edges';

/** The edges that can be part of an outline, as a list of lines. Each array has three numbers to a vertex. */
export interface Edges {
  readonly positions: Float32Array;
  /** The normal of the face on one side. */
  readonly normalOfFace: Float32Array;
  /** The normal of the face on the other side. A crease has the opposite of the first, and so is always drawn. */
  readonly normalOfOtherFace: Float32Array;
}

/** The vertex attributes that `OUTLINE_GLSL` reads beside the position. */
export const EDGE_ATTRIBUTES = ['normalOfFace', 'normalOfOtherFace'] as const;

/**
 * A function for a vertex shader, which gives the clip position of an edge's vertex. If the edge is not on the
 * outline, that is beyond the far plane. The line of sight comes from the matrix alone, so any camera works.
 */
export const OUTLINE_GLSL = `
  attribute vec3 normalOfFace;
  attribute vec3 normalOfOtherFace;
  vec4 keepOutline(vec4 clipPosition, mat4 meshToClip) {
    mat4 rows = transpose(meshToClip);
    vec4 at = meshToClip * vec4(position, 1.0);
    vec3 sight = at.x * cross(rows[1].xyz, rows[3].xyz) + at.y * cross(rows[3].xyz, rows[0].xyz)
      + at.w * cross(rows[0].xyz, rows[1].xyz);
    bool isOutline = sign(dot(normalOfFace, sight)) * sign(dot(normalOfOtherFace, sight)) <= 0.0;
    return isOutline ? clipPosition : vec4(clipPosition.xy, 1000.0 * abs(clipPosition.w), clipPosition.w);
  }`;

/** Pushes a depth pass back by this many pixels' worth of slope, so that the edges on its surface are not hidden. */
export const DEPTH_OFFSET = 1.5;

/** Faces that meet at more than 40° make a crease, and those that meet at under 0.1° are one plane. */
const [CREASE_COSINE, FLAT_COSINE] = [40, 0.1].map((degrees) => Math.cos((degrees * Math.PI) / 180));
/** Vertices are welded on a grid whose step is this share of the mesh's furthest coordinate. */
const WELD_SHARE = 1e-6;
const NONE = -1;

/** Edges last as long as the decoded mesh, so a change of mode or of level finds them only once. */
const known = new WeakMap<GeometryData, Edges>();

export function edgesOf(geometry: GeometryData): Edges {
  if (!known.has(geometry)) known.set(geometry, findEdges(geometry));
  return known.get(geometry)!;
}

/** A corner stands for the side of its triangle that starts there. */
const nextCorner = (corner: number): number => (corner % 3 === 2 ? corner - 2 : corner + 1);

function findEdges({ positions, indices, bounds }: GeometryData): Edges {
  // Flat shading and seams give one place several vertices, which have to count as one.
  const step = WELD_SHARE * Math.max(...bounds.map(Math.abs));
  const firstVertex = firstsOf(new Int32Array(positions.map((value) => Math.round(value / step))), 3);
  const vertices = new Int32Array(indices).map((vertex) => firstVertex[vertex]);
  const ends = new Int32Array(2 * vertices.length);
  for (let side = 0; side < vertices.length; side++) {
    ends[2 * side] = Math.min(vertices[side], vertices[nextCorner(side)]);
    ends[2 * side + 1] = Math.max(vertices[side], vertices[nextCorner(side)]);
  }
  const firstSide = firstsOf(ends, 2);
  const opposite = (side: number): number => vertices[nextCorner(nextCorner(side))];
  const partners = new Int32Array(vertices.length).fill(NONE);
  for (let side = 0; side < vertices.length; side++) {
    const first = firstSide[side];
    // A face that is there twice, to be seen from both sides, is not its own neighbour.
    if (partners[first] === NONE && opposite(side) !== opposite(first)) partners[first] = side;
  }

  const faceNormals = faceNormalsOf(positions, vertices);
  const normalAt = (side: number, axis: number): number => faceNormals[side - (side % 3) + axis];
  // Neighbours run along their edge in opposite directions, unless one of them is wound the wrong way.
  const windingOf = (side: number): number => (vertices[side] === vertices[partners[side]] ? -1 : 1);
  const cosineAt = (side: number): number => {
    if (partners[side] === NONE) return -1;
    let sum = 0;
    for (let axis = 0; axis < 3; axis++) sum += normalAt(side, axis) * normalAt(partners[side], axis);
    return windingOf(side) * sum;
  };
  // A face with no area has a normal of NaN, which leaves its edges out.
  const sides = firstSide.filter((first, side) => first === side && cosineAt(side) < FLAT_COSINE);

  const list = (): Float32Array => new Float32Array(6 * sides.length);
  const edges = { positions: list(), normalOfFace: list(), normalOfOtherFace: list() };
  sides.forEach((side, line) => {
    const isCrease = cosineAt(side) < CREASE_COSINE;
    for (let i = 0; i < 6; i++) {
      const at = 6 * line + i;
      const axis = i % 3;
      edges.positions[at] = positions[3 * ends[2 * side + (i < 3 ? 0 : 1)] + axis];
      edges.normalOfFace[at] = normalAt(side, axis);
      edges.normalOfOtherFace[at] = isCrease
        ? -normalAt(side, axis)
        : windingOf(side) * normalAt(partners[side], axis);
    }
  });
  return edges;
}

/** For each run of `size` keys, the number of the first run that equals it. A `Map` would be far slower. */
function firstsOf(keys: Int32Array, size: number): Int32Array {
  const firsts = new Int32Array(keys.length / size);
  const table = new Int32Array(2 ** Math.ceil(Math.log2(2 * firsts.length + 1))).fill(NONE);
  const mask = table.length - 1;
  const areEqual = (a: number, b: number): boolean => {
    for (let i = 0; i < size; i++) if (keys[size * a + i] !== keys[size * b + i]) return false;
    return true;
  };
  for (let run = 0; run < firsts.length; run++) {
    let hash = 0;
    for (let i = 0; i < size; i++) {
      const key = keys[size * run + i];
      hash = Math.imul(hash ^ key ^ (key >>> 16), 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    let slot = hash & mask;
    while (table[slot] !== NONE && !areEqual(table[slot], run)) slot = (slot + 1) & mask;
    if (table[slot] === NONE) table[slot] = run;
    firsts[run] = table[slot];
  }
  return firsts;
}

function faceNormalsOf(positions: Float32Array, vertices: Int32Array): Float64Array {
  const normals = new Float64Array(vertices.length);
  const along = (face: number, corner: number, axis: number): number =>
    positions[3 * vertices[face + corner] + (axis % 3)] - positions[3 * vertices[face] + (axis % 3)];
  for (let face = 0; face < vertices.length; face += 3) {
    let squares = 0;
    for (let axis = 0; axis < 3; axis++) {
      normals[face + axis] =
        along(face, 1, axis + 1) * along(face, 2, axis + 2) -
        along(face, 1, axis + 2) * along(face, 2, axis + 1);
      squares += normals[face + axis] ** 2;
    }
    for (let axis = 0; axis < 3; axis++) normals[face + axis] /= Math.sqrt(squares);
  }
  return normals;
}
