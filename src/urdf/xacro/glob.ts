/* The patterns `*`, `?` and `[…]` in the name of an included file. */
import { spend } from './budget.js';

const PART = /\[(!?)(\]?[^\]]{0,200})\]|[^]/gu;

export function isGlob(name: string): boolean {
  return /[*?[]/.test(name);
}

/** Whether one name in a folder fits. As in a shell, a hidden name only fits a pattern that starts with a dot. */
export function fitsGlob(name: string, pattern: string): boolean {
  if (name.startsWith('.') && !pattern.startsWith('.')) return false;
  spend((name.length + 20) * pattern.length);
  const characters = [...name];
  // Whether the pattern so far fits the name's first 0, 1, 2… characters. A regular expression could take for ever.
  let fits = [true, ...characters.map(() => false)];
  for (const [part, negated, set] of pattern.matchAll(PART)) {
    const first = fits.indexOf(true);
    const takes = (character: string): boolean =>
      set ? isInSet(character, set) !== (negated === '!') : part === '?' || part === character;
    const before = fits;
    fits = before.map((_, at) =>
      part === '*' ? first >= 0 && at >= first : at > 0 && before[at - 1] && takes(characters[at - 1]),
    );
  }
  return fits[characters.length];
}

function isInSet(character: string, set: string): boolean {
  return [...set.matchAll(/([^])(?:-([^]))?/gu)].some(
    ([, from, to = from]) => from <= character && character <= to,
  );
}
