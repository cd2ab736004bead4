/* Makes levels of detail. The worker imports it; the page does so on demand, only where no worker starts. */
import { MeshoptSimplifier, type SimplifierFlags } from 'meshoptimizer/simplifier';
import type { GeometryData } from '../mesh.js';
import { MIN_TRIANGLES, type Level } from './protocol.js';
import { hasFlatColors, shade } from './shade.js';
import { weld, type Welded } from './weld.js';

/** How much a change of colour or of texture coordinate counts, beside a change of shape. */
const ATTRIBUTE_WEIGHT = 0.25;
/** A result with more than this many times its target's triangles has got stuck, and is not used. */
const MAX_TARGET_RATIO = 1.3;

// If the WebAssembly does not compile, `simplify` reports it when called. Until then the rejection is silenced.
MeshoptSimplifier.ready.catch(() => undefined);

type Attempt = [indices: Uint32Array, relativeError: number];

/** Each level has about half the triangles of the one before. None is empty. */
export async function simplify(source: GeometryData): Promise<Level[]> {
  await MeshoptSimplifier.ready;
  const welded = weld(source, MeshoptSimplifier.generatePositionRemap(source.positions, 3));
  const flatColors = hasFlatColors(source);
  const strategies = strategiesFor(source, welded);
  const size = MeshoptSimplifier.getScale(welded.positions, 3);
  const levels: Level[] = [];
  let { indices } = welded;
  let error = 0;
  for (let target = Math.floor(indices.length / 6); target >= MIN_TRIANGLES; target >>= 1) {
    if (3 * target * MAX_TARGET_RATIO >= indices.length) continue;
    // The last strategy ignores colours and textures, so it is a last resort for a mesh that has them.
    const faithful =
      source.colors || source.uvs ? bestOf(strategies.slice(0, -1), indices, 3 * target) : undefined;
    const best = faithful ?? bestOf(strategies, indices, 3 * target);
    if (!best) continue;
    indices = best[0];
    // Each level is made from the last, so their errors add up.
    error += best[1] * size;
    levels.push({ geometry: shade(source, welded, indices, flatColors), error });
  }
  return levels;
}

type Strategy = (indices: Uint32Array, targetCorners: number) => Attempt;

/** From the most faithful strategy to the one that works on any triangle soup. */
function strategiesFor({ colors, uvs }: GeometryData, { positions, sources }: Welded): Strategy[] {
  const width = (colors ? 3 : 0) + (uvs ? 2 : 0);
  const attributes = new Float32Array(width * sources.length);
  let at = 0;
  for (const source of sources) {
    for (let i = 0; colors && i < 3; i++) attributes[at++] = colors[4 * source + i] / 255;
    for (let i = 0; uvs && i < 2; i++) attributes[at++] = uvs[2 * source + i];
  }
  const weights = Array<number>(width).fill(ATTRIBUTE_WEIGHT);
  const collapsing =
    (...flags: SimplifierFlags[]): Strategy =>
    (indices, target) =>
      width === 0
        ? MeshoptSimplifier.simplify(indices, positions, 3, target, 1, flags)
        : MeshoptSimplifier.simplifyWithAttributes(
            indices,
            positions,
            3,
            attributes,
            width,
            weights,
            null,
            target,
            1,
            flags,
          );
  return [
    // Without PreserveFolds, a blade or a thin plate would shrink from its rim while reporting almost no error.
    collapsing('PreserveFolds', 'Prune'),
    collapsing('PreserveFolds', 'Prune', 'Permissive'),
    (indices, target) => MeshoptSimplifier.simplifySloppy(indices, positions, 3, null, target, 1),
  ];
}

/** The result that strays least, of those that come near the target. */
function bestOf(strategies: readonly Strategy[], indices: Uint32Array, target: number): Attempt | undefined {
  let best: Attempt | undefined;
  for (const strategy of strategies) {
    const attempt = strategy(indices, target);
    const { length } = attempt[0];
    // Far too few triangles is a failure too: pruning can remove many similar small parts at once.
    if (length > target * MAX_TARGET_RATIO || length < target / 3) continue;
    if (!best || attempt[1] < best[1]) best = attempt;
  }
  return best;
}
