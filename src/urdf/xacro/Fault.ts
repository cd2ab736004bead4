import { quote } from '../../base/text/messages.js';
import type { Spot } from './nodes.js';
import type { XacroErrorCode } from './XacroError.js';

/** A mistake in the input, on its way up to where the chain of calls is known and it becomes a `XacroError`. */
export class Fault extends Error {
  /** Where the mistake is, if not at the element that is being expanded. */
  spot: Spot | undefined;
  /** The innermost `${…}` or `$(…)` that failed. */
  expression: string | undefined;

  constructor(
    message: string,
    readonly code: XacroErrorCode = 'invalid-expression',
    options?: ErrorOptions,
  ) {
    super(message, options);
  }

  /** The innermost place wins. */
  at(spot: Spot): this {
    this.spot ??= spot;
    return this;
  }
}

const MAX_COMPARED_NAMES = 5000;
const MAX_COMPARED_LENGTH = 64;

/** Suggests the known name that is nearest to a misspelt one. With none near, it gives the other cure. */
export function suggest(name: string, known: Iterable<string>, otherwise: string): string {
  let best: string | undefined;
  let bestDistance = Math.min(3, Math.floor(name.length / 3)) + 1;
  let compared = 0;
  for (const other of name.length > MAX_COMPARED_LENGTH ? [] : known) {
    if (other === name || Math.abs(other.length - name.length) >= bestDistance) continue;
    if (++compared > MAX_COMPARED_NAMES) break;
    const distance = editDistance(name.toLowerCase(), other.toLowerCase());
    if (distance < bestDistance) [best, bestDistance] = [other, distance];
  }
  return best === undefined ? otherwise : `Did you mean ${quote(best)}?`;
}

/** Counts added, lost and changed letters. Two swapped neighbours count as one. */
function editDistance(a: string, b: string): number {
  let older: number[] = [];
  let last = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(last[j] + 1, row[j - 1] + 1, last[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1])
        row[j] = Math.min(row[j], older[j - 2] + 1);
    }
    [older, last] = [last, row];
  }
  return last[b.length];
}
