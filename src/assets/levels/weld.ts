import { gather, type GeometryData } from '../mesh.js';

/** The search for an equal vertex gives up after this many, so that a crowded point cannot make it quadratic. */
const MAX_PROBES = 16;
const NONE = -1;

/** A geometry as the simplifier needs it: vertices that differed only in their normal are merged. */
export interface Welded {
  readonly indices: Uint32Array;
  readonly positions: Float32Array;
  /** For each vertex, one of the source's that it stands for. */
  readonly sources: readonly number[];
}

/** @param firstAtPosition For each vertex, the first one with the same position. */
export function weld(
  { positions, indices, uvs, colors }: GeometryData,
  firstAtPosition: Uint32Array,
): Welded {
  const sources: number[] = [];
  const previousAtPosition: number[] = [];
  const newestAtPosition = new Int32Array(firstAtPosition.length).fill(NONE);
  const packedColors = colors && new Uint32Array(colors.slice().buffer);
  const alike = (a: number, b: number): boolean =>
    packedColors?.[a] === packedColors?.[b] &&
    (!uvs || (uvs[2 * a] === uvs[2 * b] && uvs[2 * a + 1] === uvs[2 * b + 1]));

  const weldedOf = (source: number): number => {
    const newest = newestAtPosition[firstAtPosition[source]];
    for (let vertex = newest, tries = 0; vertex !== NONE && tries < MAX_PROBES; tries++) {
      if (alike(sources[vertex], source)) return vertex;
      vertex = previousAtPosition[vertex];
    }
    previousAtPosition.push(newest);
    return (newestAtPosition[firstAtPosition[source]] = sources.push(source) - 1);
  };
  const welded = new Uint32Array(indices.length);
  for (let corner = 0; corner < indices.length; corner++) welded[corner] = weldedOf(indices[corner]);
  return { indices: welded, positions: gather(positions, 3, sources, Float32Array), sources };
}
