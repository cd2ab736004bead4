import { identityMatrix, mirrors, type Matrix } from '../../base/math/matrix.js';
import { cross, sameNumbers, type Vec3 } from '../../base/math/pose.js';
import type { MeshPart } from '../mesh.js';

/** Bakes a node's transform into a copy of its part. Under a mirror the faces still point outward. */
export function transformPart(part: MeshPart, matrix: Readonly<Matrix>): MeshPart {
  if (sameNumbers(matrix, identityMatrix())) return part;
  const [x, y, z, translation] = [0, 4, 8, 12].map((at): Vec3 => [
    matrix[at],
    matrix[at + 1],
    matrix[at + 2],
  ]);
  const mirrored = mirrors(matrix);
  // Normals are transformed by the cofactor matrix, which keeps them perpendicular under uneven scale.
  const cofactors = mirrored
    ? [cross(z, y), cross(x, z), cross(y, x)]
    : [cross(y, z), cross(z, x), cross(x, y)];
  return {
    ...part,
    positions: transform(part.positions, [x, y, z], translation),
    normals: part.normals && transform(part.normals, cofactors, [0, 0, 0]),
    indices: mirrored ? reversed(part) : part.indices,
  };
}

function transform(vectors: Float32Array, [x, y, z]: readonly Vec3[], offset: Vec3): Float32Array {
  const out = new Float32Array(vectors.length);
  for (let at = 0; at < vectors.length; at += 3) {
    for (let i = 0; i < 3; i++) {
      out[at + i] = x[i] * vectors[at] + y[i] * vectors[at + 1] + z[i] * vectors[at + 2] + offset[i];
    }
  }
  return out;
}

function reversed({ indices, positions }: MeshPart): Uint32Array {
  const length = indices?.length ?? positions.length / 3;
  return Uint32Array.from({ length: length - (length % 3) }, (_, corner) => {
    const opposite = corner + 2 - 2 * (corner % 3);
    return indices ? indices[opposite] : opposite;
  });
}
