import { decodeText } from '../../base/text/decodeText.js';
import { isLineEnd } from './narrow.js';

const SLICE_BYTES = 256 * 1024;
const MAX_LINE_LENGTH = 4 * 1024 * 1024;
const BACKSLASH = 0x5c;

/**
 * The lines of an OBJ or MTL file, each as its keyword in lower case and the rest.
 * @param bytes As `narrow` gives them.
 */
export function* statementsOf(bytes: Uint8Array): Generator<[string, string]> {
  for (let start = 0, end; start < bytes.length; start = end) {
    end = endOfLine(bytes, start + SLICE_BYTES);
    const { text } = decodeText(bytes.subarray(start, end));
    // Comments go first, since one may end in a backslash that does not continue it. A name may hold a #.
    const joined = text.replace(/^[ \t]*#.*|[ \t]#[ \t].*/gm, '').replace(/\\(\r\n?|\n)/g, ' ');
    for (const [, keyword, rest] of joined.matchAll(/^[ \t]*(\w+)[ \t]+(.*)/gm))
      yield [keyword.toLowerCase(), rest.includes('"') ? rest.replaceAll('"', '').trimEnd() : rest.trimEnd()];
  }
}

/** The first line end from here on that no backslash continues. */
function endOfLine(bytes: Uint8Array, from: number): number {
  for (let at = from; at < bytes.length; at++) {
    const before = bytes[at] === 0x0a && bytes[at - 1] === 0x0d ? bytes[at - 2] : bytes[at - 1];
    if (isLineEnd(bytes[at]) && before !== BACKSLASH) return at;
    if (at - from > MAX_LINE_LENGTH)
      throw new Error('It has a line of more than 4 MiB, so it is damaged. Export it again.');
  }
  return bytes.length;
}
