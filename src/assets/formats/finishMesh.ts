import { emptyBox, type Box } from '../../base/math/matrix.js';
import type { DrawablePart, MeshData, MeshMaterial, MeshPart } from '../mesh.js';
import { repairPart, type ValidPart } from './repairPart.js';

const WHITE = [1, 1, 1, 1] as const;

/**
 * Makes a decoder's output safe to draw, in as few calls as can be: parts that differ only in their flat
 * colour become one, with that colour on their vertices.
 */
export function finishMesh(data: MeshData): DrawablePart[] {
  const groups = new Map<string, ValidPart[]>();
  const textureNumbers = new Map<MeshMaterial['texture'], number>();
  for (const given of data.parts) {
    const part = repairPart(given);
    if (part.indices.length === 0) continue;
    const { texture, color = WHITE, doubleSided = false, cutout = false } = part.material ?? {};
    if (!textureNumbers.has(texture)) textureNumbers.set(texture, textureNumbers.size);
    const key = part.material ? [textureNumbers.get(texture), color[3], doubleSided, cutout].join() : 'bare';
    if (groups.has(key)) groups.get(key)!.push(part);
    else groups.set(key, [part]);
  }
  if (groups.size === 0) throw new Error('It holds no triangles. Export it again as a triangle mesh.');
  return [...groups.values()].map(merge);
}

function merge(parts: readonly ValidPart[]): DrawablePart {
  const [{ material }] = parts;
  const vertices = parts.reduce((sum, part) => sum + part.positions.length / 3, 0);
  const corners = parts.reduce((sum, part) => sum + part.indices.length, 0);
  const colorful = parts.some((part) => part.colors || String(colorOf(part)) !== String(colorOf(parts[0])));
  const merged = {
    positions: new Float32Array(3 * vertices),
    normals: new Float32Array(3 * vertices),
    indices: vertices < 0xffff ? new Uint16Array(corners) : new Uint32Array(corners),
    uvs: parts.some(({ uvs }) => uvs) ? new Float32Array(2 * vertices) : undefined,
    colors: colorful ? new Uint8Array(4 * vertices) : undefined,
  };
  let first = 0;
  let corner = 0;
  for (const part of parts) {
    merged.positions.set(part.positions, 3 * first);
    merged.normals.set(part.normals, 3 * first);
    if (part.uvs) merged.uvs?.set(part.uvs, 2 * first);
    if (merged.colors) paint(merged.colors, first, part);
    for (let i = 0; i < part.indices.length; i++) merged.indices[corner++] = first + part.indices[i];
    first += part.positions.length / 3;
  }
  return {
    geometry: { ...merged, bounds: boundsOf(merged.positions, merged.indices) },
    material: colorful ? { ...material, color: [1, 1, 1, colorOf(parts[0])[3]] } : material,
  };
}

function colorOf({ material }: MeshPart): readonly number[] {
  return material?.color ?? WHITE;
}

function paint(out: Uint8Array, first: number, part: ValidPart): void {
  const color = colorOf(part);
  const { colors } = part;
  const count = part.positions.length / 3;
  for (let vertex = 0; vertex < (colors ? count : 1); vertex++) {
    const at = 4 * (first + vertex);
    for (let i = 0; i < 3; i++) out[at + i] = color[i] * (colors ? colors[4 * vertex + i] : 255) + 0.5;
    out[at + 3] = 255;
  }
  if (colors) return;
  const whole = new Uint32Array(out.buffer, 4 * first, count);
  whole.fill(whole[0]);
}

function boundsOf(positions: Float32Array, indices: ArrayLike<number>): Box {
  const box = emptyBox();
  for (let corner = 0; corner < indices.length; corner++) {
    for (let axis = 0; axis < 3; axis++) {
      const value = positions[3 * indices[corner] + axis];
      if (value < box[axis]) box[axis] = value;
      if (value > box[axis + 3]) box[axis + 3] = value;
    }
  }
  return box;
}
