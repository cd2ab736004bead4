import earcut from 'earcut';
import type { MeshPart } from '../mesh.js';
import { CORNER_BYTES, VERTEX_BYTES, type SizeBudget } from './SizeBudget.js';

/** A list of vectors that faces refer to by number. */
export interface Channel {
  readonly values: ArrayLike<number>;
  readonly stride: number;
}

export interface Channels {
  readonly positions: Channel;
  readonly normals?: Channel;
  /** With v going up, as Collada and OBJ have it. */
  readonly uvs?: Channel;
  /** From 0 to 1. */
  readonly colors?: Channel;
}

/** The search for an equal vertex stops after this many, so that a vertex with many faces cannot make it quadratic. */
const MAX_PROBES = 12;
const NONE = -1;
const FIRST_CAPACITY = 64;
const MAX_POLYGON_CORNERS = 100_000;

/** Merges the separate position, normal, uv and colour indices of Collada and OBJ into one. A decoder owns one a part. */
export class PartBuilder {
  /** Five numbers to a vertex: its four source numbers, and the previous vertex in its bucket. */
  private vertices: Int32Array;
  private vertexCount = 0;
  /** A hash table: the newest vertex for each position, keyed by the low bits of the position's index. */
  private buckets: Int32Array;
  private indices: Int32Array;
  private indexCount = 0;

  /** @param triangles About how many there will be, which saves growing. */
  constructor(
    private readonly channels: Channels,
    private readonly budget: SizeBudget,
    triangles = 0,
  ) {
    budget.check(3 * triangles * (CORNER_BYTES + (channels.normals ? 0 : VERTEX_BYTES)));
    const capacity = 2 ** Math.ceil(Math.log2(Math.max(FIRST_CAPACITY, triangles)));
    this.vertices = new Int32Array(5 * capacity);
    this.buckets = new Int32Array(capacity).fill(NONE);
    this.indices = new Int32Array(3 * Math.max(FIRST_CAPACITY, Math.ceil(triangles)));
  }

  /** Gives the vertex for a corner. -1 stands for what the corner does not have. */
  corner(position: number, normal: number, uv: number, color: number): number {
    const { vertices, buckets } = this;
    // A corner with no normal takes its face's, and so cannot be shared.
    let vertex = normal === NONE ? NONE : buckets[position & (buckets.length - 1)];
    for (let tries = 0; vertex !== NONE && tries < MAX_PROBES; tries++) {
      const at = 5 * vertex;
      const samePlace = vertices[at] === position && vertices[at + 1] === normal;
      if (samePlace && vertices[at + 2] === uv && vertices[at + 3] === color) return vertex;
      vertex = vertices[at + 4];
    }
    const { values, stride } = this.channels.positions;
    if (!((position | 0) === position && position >= 0 && position * stride + 2 < values.length)) {
      throw new Error('A face names a vertex that does not exist, so the file is damaged. Export it again.');
    }
    if (this.vertexCount === buckets.length) this.grow();
    const at = 5 * this.vertexCount;
    this.vertices[at] = position;
    this.vertices[at + 1] = wholeOrNone(normal);
    this.vertices[at + 2] = wholeOrNone(uv);
    this.vertices[at + 3] = wholeOrNone(color);
    this.putInBucket(this.vertexCount);
    return this.vertexCount++;
  }

  addTriangle(a: number, b: number, c: number): void {
    if (this.indexCount === this.indices.length) {
      this.budget.check(this.bytes);
      this.indices = doubled(this.indices);
    }
    this.indices[this.indexCount++] = a;
    this.indices[this.indexCount++] = b;
    this.indices[this.indexCount++] = c;
  }

  /** @param holeStarts Where in `corners` the outline of each hole begins. */
  addPolygon(corners: readonly number[], holeStarts: number[] = []): void {
    if (corners.length === 3) return this.addTriangle(corners[0], corners[1], corners[2]);
    const outline = holeStarts[0] ?? corners.length;
    if (outline < 3) return;
    const flat = this.flatten(corners, outline);
    const triangles = flat.every(Number.isFinite) ? earcut(flat, holeStarts) : [];
    for (let i = 0; i < triangles.length; i += 3) {
      const [a, b, c] = [triangles[i], triangles[i + 1], triangles[i + 2]];
      const turn =
        (flat[2 * b] - flat[2 * a]) * (flat[2 * c + 1] - flat[2 * a + 1]) -
        (flat[2 * b + 1] - flat[2 * a + 1]) * (flat[2 * c] - flat[2 * a]);
      this.addTriangle(corners[a], corners[turn < 0 ? c : b], corners[turn < 0 ? b : c]);
    }
  }

  finish(): MeshPart {
    this.budget.spend(this.bytes);
    const { positions, normals, uvs, colors } = this.channels;
    const used = (slot: number): boolean => {
      for (let vertex = 0; vertex < this.vertexCount; vertex++)
        if (this.vertices[5 * vertex + slot] !== NONE) return true;
      return false;
    };
    const bytes = colors && used(3) ? toBytes(this.collect(colors, 3, 3, 4)) : undefined;
    return {
      positions: this.collect(positions, 0, 3, 3),
      // `repairPart` replaces zero normals. With no normals at all it would copy every vertex a second time.
      normals: normals ? this.collect(normals, 1, 3, 3) : new Float32Array(3 * this.vertexCount),
      uvs:
        uvs && used(2)
          ? this.collect(uvs, 2, 2, 2).map((value, i) => (i % 2 ? 1 - value : value))
          : undefined,
      // A layer that is all white is one that nobody painted, and must not hide the material.
      colors: bytes?.some((byte, i) => byte < 255 && i % 4 < 3) ? bytes : undefined,
      indices: new Uint32Array(this.indices.buffer, 0, this.indexCount),
    };
  }

  private get bytes(): number {
    return VERTEX_BYTES * this.vertexCount + CORNER_BYTES * this.indexCount;
  }

  private putInBucket(vertex: number): void {
    const { vertices, buckets } = this;
    const bucket = vertices[5 * vertex] & (buckets.length - 1);
    vertices[5 * vertex + 4] = buckets[bucket];
    buckets[bucket] = vertex;
  }

  private grow(): void {
    this.budget.check(this.bytes);
    this.vertices = doubled(this.vertices);
    this.buckets = new Int32Array(2 * this.buckets.length).fill(NONE);
    for (let vertex = 0; vertex < this.vertexCount; vertex++) this.putInBucket(vertex);
  }

  private collect({ values, stride }: Channel, slot: number, size: number, outStride: number): Float32Array {
    const count = this.vertexCount;
    const out = new Float32Array(count * outStride);
    for (let vertex = 0; vertex < count; vertex++) {
      const at = this.vertices[5 * vertex + slot] * stride;
      if (!(at >= 0 && at + size <= values.length)) continue;
      for (let i = 0; i < size; i++) out[outStride * vertex + i] = values[at + i];
    }
    return out;
  }

  /** Drops the axis that the polygon faces most, so that its outline runs counter-clockwise in the other two. */
  private flatten(corners: readonly number[], outline: number): number[] {
    const { values, stride } = this.channels.positions;
    const coordinate = (corner: number, axis: number): number =>
      values[this.vertices[5 * corners[corner]] * stride + (axis % 3)];
    const areas = [0, 0, 0];
    for (let corner = 0; corner < outline; corner++) {
      const next = (corner + 1) % outline;
      for (let axis = 0; axis < 3; axis++) {
        areas[axis] +=
          (coordinate(corner, axis + 1) - coordinate(next, axis + 1)) *
          (coordinate(corner, axis + 2) + coordinate(next, axis + 2));
      }
    }
    const sizes = areas.map(Math.abs);
    const facing = Math.max(0, sizes.indexOf(Math.max(...sizes)));
    const [u, v] = areas[facing] < 0 ? [facing + 2, facing + 1] : [facing + 1, facing + 2];
    return corners.flatMap((_, corner) => [coordinate(corner, u), coordinate(corner, v)]);
  }
}

/** Cutting a polygon into triangles takes an object for each corner, and at worst a step for each pair. */
export function checkCorners(count: number): void {
  if (count > MAX_POLYGON_CORNERS)
    throw new Error(`A polygon has more than ${MAX_POLYGON_CORNERS} corners. Export it again as triangles.`);
}

export function wholeOrNone(number: number): number {
  return (number | 0) === number ? number : NONE;
}

function doubled(numbers: Int32Array): Int32Array {
  const larger = new Int32Array(2 * numbers.length);
  larger.set(numbers);
  return larger;
}

export function toBytes(fractions: Float32Array): Uint8Array {
  return new Uint8Array(new Uint8ClampedArray(fractions.map((fraction) => fraction * 255)).buffer);
}
