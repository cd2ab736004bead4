import { gather, type MeshMaterial, type MeshPart } from '../mesh.js';

/** A part whose numbers are all finite, whose indices are in range and whose normals are of unit length. */
export interface ValidPart extends MeshPart {
  readonly indices: Uint32Array | Uint16Array;
  readonly normals: Float32Array;
}

/** Further out than this, a vertex is garbage, and its square would not fit the numbers that a GPU has. */
const MAX_COORDINATE = 1e12;

/** Leaves the given arrays as they are, since they may be an app's own. */
export function repairPart(part: MeshPart): ValidPart {
  const count = part.positions.length / 3;
  const fits = (values: ArrayLike<number> | undefined, size: number): boolean =>
    !values || values.length === size * count;
  if (count % 1 !== 0 || !fits(part.normals, 3) || !fits(part.uvs, 2) || !fits(part.colors, 4)) {
    throw new Error('Its positions, normals, uvs and colors are not for the same number of vertices.');
  }
  const indices = validTriangles(part.positions, part.indices ?? countUp(count));
  const valid: MeshPart = {
    positions: withoutGarbage(part.positions),
    uvs: part.uvs && withoutGarbage(part.uvs),
    colors: part.colors,
    material: validMaterial(part.material ?? (part.colors && {})),
  };
  if (part.normals)
    return { ...valid, indices, normals: validNormals(valid.positions, indices, part.normals) };

  // Flat shading needs a vertex of its own for each corner.
  const flat: MeshPart = !part.indices
    ? valid
    : {
        positions: gather(valid.positions, 3, indices, Float32Array),
        uvs: valid.uvs && gather(valid.uvs, 2, indices, Float32Array),
        colors: valid.colors && gather(valid.colors, 4, indices, Uint8Array),
        material: valid.material,
      };
  const corners = part.indices ? countUp(indices.length) : indices;
  return { ...flat, indices: corners, normals: validNormals(flat.positions, corners) };
}

function validMaterial(material: MeshMaterial | undefined): MeshMaterial | undefined {
  if (!material?.color) return material;
  const [red, green, blue, alpha = 1] = material.color.map((part) => (part > 0 ? Math.min(1, part) : 0));
  return { ...material, color: [red, green, blue, alpha] };
}

function countUp(count: number): Uint32Array {
  const numbers = new Uint32Array(count);
  for (let i = 0; i < count; i++) numbers[i] = i;
  return numbers;
}

function isValid(value: number): boolean {
  return Math.abs(value) < MAX_COORDINATE;
}

function withoutGarbage(values: Float32Array): Float32Array {
  for (let i = 0; i < values.length; i++) {
    if (!isValid(values[i])) return values.map((value) => (isValid(value) ? value : 0));
  }
  return values;
}

/** Drops the triangles that have a corner at no finite place. */
function validTriangles(positions: Float32Array, indices: ArrayLike<number>): Uint32Array {
  const kept = new Uint32Array(indices.length);
  let count = 0;
  for (let corner = 0; corner + 2 < indices.length; corner += 3) {
    let valid = true;
    for (let i = 0; i < 3; i++) {
      const at = 3 * (kept[count + i] = indices[corner + i]);
      if (!(at >= 0 && at < positions.length)) throw new Error('A face names a vertex that does not exist.');
      valid &&= isValid(positions[at]) && isValid(positions[at + 1]) && isValid(positions[at + 2]);
    }
    if (valid) count += 3;
  }
  return kept.subarray(0, count);
}

/** Keeps each given normal that has a direction, and takes the others from a face. */
function validNormals(positions: Float32Array, indices: Uint32Array, given?: Float32Array): Float32Array {
  const normals = new Float32Array(positions.length);
  const known = new Uint8Array(positions.length / 3);
  const offer = (vertex: number, x: number, y: number, z: number): void => {
    const length = Math.sqrt(x * x + y * y + z * z);
    if (known[vertex] || !(length > 0 && length < Infinity)) return;
    known[vertex] = 1;
    normals[3 * vertex] = x / length;
    normals[3 * vertex + 1] = y / length;
    normals[3 * vertex + 2] = z / length;
  };
  for (let at = 0; given && at < given.length; at += 3)
    offer(at / 3, given[at], given[at + 1], given[at + 2]);
  for (let corner = 0; corner < indices.length; corner += 3) {
    const a = indices[corner];
    const b = indices[corner + 1];
    const c = indices[corner + 2];
    if (known[a] && known[b] && known[c]) continue;
    const ux = positions[3 * b] - positions[3 * a];
    const uy = positions[3 * b + 1] - positions[3 * a + 1];
    const uz = positions[3 * b + 2] - positions[3 * a + 2];
    const vx = positions[3 * c] - positions[3 * a];
    const vy = positions[3 * c + 1] - positions[3 * a + 1];
    const vz = positions[3 * c + 2] - positions[3 * a + 2];
    for (let i = 0; i < 3; i++)
      offer(indices[corner + i], uy * vz - uz * vy, uz * vx - ux * vz, ux * vy - uy * vx);
  }
  for (let vertex = 0; vertex < known.length; vertex++) if (!known[vertex]) normals[3 * vertex + 2] = 1;
  return normals;
}
