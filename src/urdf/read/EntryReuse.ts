import type { Entry } from './entry.js';
import type { Outline } from './Outline.js';

/** A linear search is faster than building an index until more than this many elements have changed. */
const SEARCHES_BEFORE_INDEX = 8;

/**
 * Finds the previous text's entries in a new text, so that they are not parsed again. One parse owns it. An entry's
 * text is a whole element, so the same text at the start of a child of `<robot>` can only give the same entry.
 */
export class EntryReuse {
  private expected = 0;
  private searches = 0;
  private indexBySource: Map<string, number> | undefined;

  constructor(private readonly previous: Outline) {}

  /**
   * If the next of the previous entries, or the one after, stands at `offset`, adds it to `outline` with all that
   * follow it unchanged. This needs no scan. Returns whether it added any.
   */
  addExpected(outline: Outline, text: string, offset: number): boolean {
    const { entries } = this.previous;
    const limit = Math.min(this.expected + 2, entries.length);
    for (let first = this.expected; first < limit; first++) {
      const { source } = entries[first];
      // Comparing a slice is a block compare, and much faster than `startsWith`.
      if (text.slice(offset, offset + source.length) !== source) continue;
      this.expected = this.lastUnchanged(text, offset, first) + 1;
      outline.addRun(this.previous, first, this.expected, offset);
      return true;
    }
    return false;
  }

  /** The entry with this text, wherever it stood. */
  find(source: string): Entry | undefined {
    const { entries } = this.previous;
    if (entries.length === 0) return undefined;
    if (this.searches++ === SEARCHES_BEFORE_INDEX) {
      this.indexBySource = new Map(entries.map((entry, index) => [entry.source, index]));
    }
    const index = this.indexBySource
      ? (this.indexBySource.get(source) ?? -1)
      : entries.findIndex((entry) => entry.source === source);
    if (index < 0) return undefined;
    this.expected = index + 1;
    return entries[index];
  }

  /** Finds the last entry of the unchanged run by binary search. The text between the entries must be unchanged too. */
  private lastUnchanged(text: string, offset: number, first: number): number {
    const { text: before, entries, offsets } = this.previous;
    if (before === undefined) return first;
    const shift = offset - offsets[first];
    let low = first;
    for (let high = entries.length - 1; low < high;) {
      const middle = (low + high + 1) >> 1;
      const from = offsets[low] + entries[low].source.length;
      const to = offsets[middle] + entries[middle].source.length;
      if (text.slice(from + shift, to + shift) === before.slice(from, to)) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}
