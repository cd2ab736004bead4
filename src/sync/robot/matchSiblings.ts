import { deepEqual } from '../../urdf/model/immutable.js';
import type { Visual } from '../../urdf/model/model.js';

/** From the strictest likeness to the loosest. Siblings with different names never match. */
const LIKENESSES: readonly ((shape: Visual) => unknown)[] = [
  ({ name, geometry, origin, material }) => [name, geometry, origin, material],
  ({ name, geometry, origin }) => [name, geometry, origin],
  ({ name, geometry }) => [name, geometry],
  ({ name }) => [name],
];

/**
 * For each new visual or collision, the index of the old one that it continues, or -1. Content comes first and
 * order second: removing the first of three leaves the other two alone, and recolouring one keeps its match.
 */
export function matchSiblings(before: readonly Visual[], after: readonly Visual[]): number[] {
  if (deepEqual(before, after)) return after.map((_, index) => index);
  const matches = after.map(() => -1);
  const unmatched = new Set(before.keys());
  for (const likeness of LIKENESSES) {
    if (unmatched.size === 0) break;
    const candidates = new Map<string, number[]>();
    for (const index of [...unmatched].reverse()) {
      const key = JSON.stringify(likeness(before[index]));
      if (!candidates.get(key)?.push(index)) candidates.set(key, [index]);
    }
    after.forEach((shape, index) => {
      if (matches[index] >= 0) return;
      matches[index] = candidates.get(JSON.stringify(likeness(shape)))?.pop() ?? -1;
      unmatched.delete(matches[index]);
    });
  }
  return matches;
}
