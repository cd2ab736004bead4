import type { Box } from '../base/math/matrix.js';
import type { GeometryData } from './mesh.js';

/** Unit shapes that every robot shares and scales. `tube` and `dome` make a capsule; `axes` draws a link's axes. */
export type Primitive = 'box' | 'sphere' | 'cylinder' | 'tube' | 'dome' | 'axes';

/** A point of an outline: its radius and height, then those of its normal. */
type OutlinePoint = readonly [number, number, number, number];

const SIDES = 32;
const ARC_STEPS = 6;
const AXIS_THICKNESS = 0.04;

const made = new Map<Primitive, GeometryData>();

/** A box of side 1; the round shapes have radius 1, and a cylinder or tube has length 1 along z. */
export function primitiveGeometry(primitive: Primitive): GeometryData {
  if (!made.has(primitive)) made.set(primitive, build(primitive));
  return made.get(primitive)!;
}

function build(primitive: Primitive): GeometryData {
  const shape = new ShapeBuilder();
  const wall: OutlinePoint[] = [
    [1, -0.5, 1, 0],
    [1, 0.5, 1, 0],
  ];
  if (primitive === 'box') shape.addBox([-0.5, -0.5, -0.5, 0.5, 0.5, 0.5]);
  if (primitive === 'sphere') shape.addLathe(arc(-ARC_STEPS));
  if (primitive === 'dome') shape.addLathe(arc(0));
  if (primitive === 'tube' || primitive === 'cylinder') shape.addLathe(wall);
  if (primitive === 'cylinder') {
    for (const side of [-1, 1])
      shape.addLathe([1, -1].map((end) => [(1 + end * side) / 2, side / 2, 0, side]));
  }
  for (let axis = 0; primitive === 'axes' && axis < 3; axis++) {
    const box = [-1, -1, -1, 1, 1, 1].map((side) => (side * AXIS_THICKNESS) / 2) as Box;
    box[axis + 3] = 1;
    shape.addBox(
      box,
      [0, 1, 2, axis].map((channel) => (channel === axis ? 255 : 48)),
    );
  }
  return shape.finish();
}

/** From the given step of latitude up to the north pole. */
function arc(firstStep: number): OutlinePoint[] {
  return Array.from({ length: ARC_STEPS - firstStep + 1 }, (_, i) => {
    const latitude = ((firstStep + i) / ARC_STEPS) * (Math.PI / 2);
    const radius = Math.abs(firstStep + i) === ARC_STEPS ? 0 : Math.cos(latitude);
    return [radius, Math.sin(latitude), radius, Math.sin(latitude)];
  });
}

/** Collects the vertices of one primitive. `build` owns it. */
class ShapeBuilder {
  private readonly positions: number[] = [];
  private readonly normals: number[] = [];
  private readonly uvs: number[] = [];
  private readonly colors: number[] = [];
  private readonly indices: number[] = [];

  addBox(box: Box, color: readonly number[] = []): void {
    for (let face = 0; face < 6; face++) {
      const axis = face % 3;
      const outward = face < 3 ? -1 : 1;
      // Seen from outside, a picture stands upright on the four walls.
      const [across, up] = axis === 2 ? [0, 1] : [1 - axis, 2];
      const mirrored = (axis === 1 ? -outward : outward) < 0;
      const first = this.positions.length / 3;
      for (let corner = 0; corner < 4; corner++) {
        const [u, v] = [corner % 2, corner >> 1];
        const position = [0, 0, 0];
        position[axis] = box[face];
        position[across] = box[across + 3 * (mirrored ? 1 - u : u)];
        position[up] = box[up + 3 * v];
        this.positions.push(...position);
        this.normals.push(...[0, 1, 2].map((i) => (i === axis ? outward : 0)));
        this.uvs.push(u, 1 - v);
        this.colors.push(...color);
      }
      this.indices.push(first, first + 1, first + 3, first, first + 3, first + 2);
    }
  }

  /** Turns an outline about z. Walking along it, the outside is on the right. */
  addLathe(outline: readonly OutlinePoint[]): void {
    outline.forEach(([radius, z, normalRadius, normalZ], row) => {
      for (let side = 0; side <= SIDES; side++) {
        const [x, y] = [Math.cos((2 * Math.PI * side) / SIDES), Math.sin((2 * Math.PI * side) / SIDES)];
        const here = this.positions.length / 3;
        const below = here - SIDES - 1;
        this.positions.push(radius * x, radius * y, z);
        this.normals.push(normalRadius * x, normalRadius * y, normalZ);
        if (outline[0][1] === outline[1][1])
          this.uvs.push((1 + radius * x) / 2, (1 - normalZ * radius * y) / 2);
        else this.uvs.push(side / SIDES, 1 - row / (outline.length - 1));
        if (row === 0 || side === SIDES) continue;
        if (outline[row - 1][0] > 0) this.indices.push(below, below + 1, here + 1);
        if (radius > 0) this.indices.push(below, here + 1, here);
      }
    });
  }

  finish(): GeometryData {
    const extreme = (pick: typeof Math.min): number[] =>
      [0, 1, 2].map((axis) => pick(...this.positions.filter((_, i) => i % 3 === axis)));
    return {
      positions: new Float32Array(this.positions),
      normals: new Float32Array(this.normals),
      uvs: new Float32Array(this.uvs),
      colors: this.colors.length > 0 ? new Uint8Array(this.colors) : undefined,
      indices: new Uint16Array(this.indices),
      bounds: [...extreme(Math.min), ...extreme(Math.max)] as Box,
    };
  }
}
