/* Meshes with enough triangles to simplify, made by a decoder that goes by the file's name. */
import type { MeshDecoder, MeshPart } from 'urdf-sync';

const RINGS = 40;

/** A sphere of radius 1 as STL has it: no vertex is shared. It may be cut to some of its rings, from the top. */
export function ball(from = 0, to = RINGS, rings = RINGS): MeshPart {
  const at = (ring: number, step: number) => {
    const [down, around] = [(Math.PI * ring) / rings, (Math.PI * (step % (2 * rings))) / rings];
    const radius = ring % rings === 0 ? 0 : Math.sin(down);
    return [radius * Math.cos(around) + 0, radius * Math.sin(around) + 0, Math.cos(down)];
  };
  const corners: number[][] = [];
  for (let ring = from; ring < to; ring++) {
    for (let step = 0; step < 2 * rings; step++) {
      if (ring > 0) corners.push(at(ring, step), at(ring + 1, step + 1), at(ring, step + 1));
      if (ring < rings - 1) corners.push(at(ring, step), at(ring + 1, step), at(ring + 1, step + 1));
    }
  }
  return { positions: new Float32Array(corners.flat()) };
}

const MESHES: Record<string, () => MeshPart[]> = {
  'two-colours': () => [
    { ...ball(0, RINGS / 2), material: { color: [1, 0, 0, 1] } },
    { ...ball(RINGS / 2), material: { color: [0, 0, 1, 1] } },
  ],
  /** u and v are x and y. */
  mapped: () => [{ ...ball(), uvs: ball().positions.filter((_, i) => i % 3 < 2) }],
  /** 512 small balls that fill a cube. */
  specks: () =>
    Array.from({ length: 512 }, (_, speck) => ({
      positions: ball(0, 2, 2).positions.map(
        (value, i) => 0.1 * value + ((speck >> (3 * (i % 3))) & 7) / 4 - 0.875,
      ),
    })),
  /** No two triangles touch. */
  soup: () => [{ positions: ball().positions.map((value, i) => value + 1e-3 * Math.sin(i)) }],
  'two-sided': () => [
    ball(),
    { positions: ball().positions.map((_, i, all) => all[i + 6 - 6 * Math.floor((i % 9) / 3)]) },
  ],
};

export const denseMeshes: MeshDecoder = (_, { address }) => ({
  parts: MESHES[/([\w-]+)\.dense$/.exec(address)![1]]?.() ?? [ball()],
});
