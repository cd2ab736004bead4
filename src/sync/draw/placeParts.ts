import type { DrawablePart } from '../../assets/mesh.js';
import { primitiveGeometry, type Primitive } from '../../assets/primitives.js';
import {
  identityMatrix,
  matrixFromPose,
  multiplyMatrices,
  scalingMatrix,
  type Matrix,
} from '../../base/math/matrix.js';
import { poseFromXyzRpy, type Pose, type Vec3 } from '../../base/math/pose.js';
import type { Collision } from '../../urdf/model/model.js';

export interface PlacedPart {
  readonly part: DrawablePart;
  /** From the part's geometry to its link. */
  readonly matrix: Matrix;
}

const AXES_METRES = 0.1;
/** A scale of zero would leave a shader to divide its normals by it. */
const MIN_SCALE = 1e-6;

export function axesParts(): PlacedPart[] {
  return [{ part: bare('axes'), matrix: scalingMatrix([AXES_METRES, AXES_METRES, AXES_METRES]) }];
}

/** What to draw for a visual or collision, given its mesh's parts if it is a mesh. */
export function placeParts(
  { origin, geometry }: Collision,
  meshParts: readonly DrawablePart[],
): PlacedPart[] {
  const base = matrixFromPose(identityMatrix(), poseFromXyzRpy(origin.xyz, origin.rpy));
  const place = (part: DrawablePart, [x, y, z]: Vec3, offset?: Pose): PlacedPart => {
    const matrix = scalingMatrix([x || MIN_SCALE, y || MIN_SCALE, z || MIN_SCALE]);
    if (offset) multiplyMatrices(matrix, matrixFromPose(identityMatrix(), offset), matrix);
    return { part, matrix: multiplyMatrices(matrix, base, matrix) };
  };
  if (geometry.type === 'mesh') return meshParts.map((part) => place(part, geometry.scale));
  if (geometry.type === 'box') return [place(bare('box'), geometry.size)];
  const radius = Math.abs(geometry.radius);
  const ball: Vec3 = [radius, radius, radius];
  if (geometry.type === 'sphere') return [place(bare('sphere'), ball)];
  const length = Math.abs(geometry.length);
  if (geometry.type === 'cylinder') return [place(bare('cylinder'), [radius, radius, length])];
  return [
    place(bare('tube'), [radius, radius, length]),
    place(bare('dome'), ball, [0, 0, length / 2, 0, 0, 0, 1]),
    place(bare('dome'), ball, [0, 0, -length / 2, 1, 0, 0, 0]),
  ];
}

function bare(primitive: Primitive): DrawablePart {
  return { geometry: primitiveGeometry(primitive), material: undefined };
}
