import type { Inertial, Vec3 } from 'urdf-sync';

const SWEEPS = 8;

/**
 * The solid box of even density that has a link's mass and inertia. Undefined if there is none.
 * `axes` are its edges' directions in the inertial's own axes, and are right-handed.
 */
export function inertiaBox({
  mass,
  inertia,
}: Inertial): { size: Vec3; axes: readonly number[][] } | undefined {
  const { ixx, ixy, ixz, iyy, iyz, izz } = inertia;
  const tensor = [
    [ixx, ixy, ixz],
    [ixy, iyy, iyz],
    [ixz, iyz, izz],
  ];
  const axes = [
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
  ];
  // Jacobi's method: each turn in one plane clears that plane's product of inertia.
  for (let step = 0; step < 3 * SWEEPS; step++) {
    const [p, q] = [step % 3, (step + 1) % 3];
    if (tensor[p][q] === 0) continue;
    const angle = Math.atan((2 * tensor[p][q]) / (tensor[p][p] - tensor[q][q])) / 2;
    const turn = (a: number, b: number): number[] => [
      Math.cos(angle) * a + Math.sin(angle) * b,
      Math.cos(angle) * b - Math.sin(angle) * a,
    ];
    for (const row of tensor) [row[p], row[q]] = turn(row[p], row[q]);
    for (const rows of [tensor, axes])
      for (let i = 0; i < 3; i++) [rows[p][i], rows[q][i]] = turn(rows[p][i], rows[q][i]);
  }
  const sum = ixx + iyy + izz;
  const excesses = [0, 1, 2].map((i) => sum - 2 * tensor[i][i]);
  // The same allowance for rounded numbers as the parser's warning makes.
  if (!(mass > 0 && sum > 0 && excesses.every((excess) => excess > -0.01 * sum))) return undefined;
  const [x, y, z] = excesses.map((excess) => Math.sqrt((6 * Math.max(0, excess)) / mass));
  return { size: [x, y, z], axes };
}
