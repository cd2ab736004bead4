import type { Inertial } from '../model/model.js';

/** Files round their numbers, so a thin plate or rod may lie past the bound by this share of its moments' sum. */
const ROUNDING = 0.005;

/** Why no body can have this mass and inertia. A point mass, and a link with neither, are possible. */
export function faultOfInertial({ mass, inertia }: Inertial): string | undefined {
  if (mass < 0) return 'the mass is negative. Give it in kilograms, from 0 up.';
  const { ixx, ixy, ixz, iyy, iyz, izz } = inertia;
  const scale = Math.max(Math.abs(ixx), Math.abs(iyy), Math.abs(izz));
  if (scale === 0 && ixy === 0 && ixz === 0 && iyz === 0) return undefined;
  if (mass === 0) return 'there is an inertia and no mass. Give a mass, or make the inertia zero.';

  // Half the trace less the tensor is the mass's second moment, which is positive in every direction.
  const sum = ixx / scale + iyy / scale + izz / scale;
  const half = sum * (0.5 + ROUNDING);
  const [x, y, z] = [half - ixx / scale, half - iyy / scale, half - izz / scale];
  const [xy, xz, yz] = [-ixy / scale, -ixz / scale, -iyz / scale];
  const determinant = x * (y * z - yz * yz) - xy * (xy * z - yz * xz) + xz * (xy * yz - y * xz);
  if (sum > 0 && x > 0 && x * y > xy * xy && determinant > 0) return undefined;
  return 'no body has this inertia. Each principal moment must be from 0 to the sum of the other two.';
}
