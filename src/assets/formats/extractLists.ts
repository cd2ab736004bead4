/* Takes the long lists out of a Collada file, so that they are never decoded as text nor parsed as XML. */
import { decodeText } from '../../base/text/decodeText.js';
import { countMarkup, MAX_MARKUP } from '../../base/text/scanXml.js';
import { concatenate } from '../../base/bytes.js';
import { tooMuch } from './SizeBudget.js';

/** Marks where a list was taken out, and is followed by the list's index. XML may not hold this character. */
export const EXTRACTED = '\0';

const START_TAG = /<([\w:]+)(?:\s+[\w:]+\s*=\s*(?:"[^"<]*"|'[^'<]*'))*\s*>$/;
const LIST = /^(\w+_array|p|v|vcount)$/;
const MAX_TAG_LENGTH = 1024;
const MIN_LIST_LENGTH = 200;
/** No name or path is this long, so such a text is taken out of any element, and not only out of a known list. */
const MIN_TEXT_LENGTH = 4096;
const MAX_XML_BYTES = 64 * 1024 * 1024;
const [OPEN, CLOSE, SLASH] = [0x3c, 0x3e, 0x2f];

/** @param scale The factor by which the limits are raised: see `SizeBudget.scale`. */
export function extractLists(bytes: Uint8Array, scale: number): { text: string; lists: Uint8Array[] } {
  const [decoder, encoder] = [new TextDecoder(), new TextEncoder()];
  const maxMarkup = Math.floor(MAX_MARKUP * scale);
  const tooManyTags = (): Error => tooMuch(`has more than ${maxMarkup} tags and attributes`);
  const lists: Uint8Array[] = [];
  const kept: Uint8Array[] = [];
  let [keptUpTo, keptBytes, tags] = [0, bytes.length, 0];
  for (let close = bytes.indexOf(CLOSE), next; (next = bytes.indexOf(CLOSE, close + 1)) > 0; close = next) {
    if (++tags > 2 * maxMarkup) throw tooManyTags();
    if (next - close < MIN_LIST_LENGTH) continue;
    let from = close + 1;
    while (bytes[from] <= 0x20) from++;
    const to = from + bytes.subarray(from, next).lastIndexOf(OPEN);
    if (to - from < MIN_LIST_LENGTH || bytes[to + 1] !== SLASH) continue;
    const before = bytes.subarray(Math.max(0, close - MAX_TAG_LENGTH), close + 1);
    const tag = START_TAG.exec(decoder.decode(before.subarray(before.lastIndexOf(OPEN))))?.[1];
    if (!tag || (to - from < MIN_TEXT_LENGTH && !LIST.test(tag))) continue;
    kept.push(bytes.subarray(keptUpTo, from), encoder.encode(EXTRACTED + lists.length));
    lists.push(bytes.subarray(from, to));
    keptUpTo = to;
    keptBytes -= to - from;
  }
  if (keptBytes > MAX_XML_BYTES * scale)
    throw tooMuch(`has more than ${MAX_XML_BYTES * scale} bytes of XML beside its lists of numbers`);
  const { text } = decodeText(concatenate([...kept, bytes.subarray(keptUpTo)]));
  if (text.length > 4 * maxMarkup && countMarkup(text) > maxMarkup) throw tooManyTags();
  return { text, lists };
}

/** How many line ends were in the lists that were taken out before `offset`, to correct an error's line number. */
export function linesExtracted(text: string, offset: number, lists: readonly Uint8Array[]): number {
  let lines = 0;
  for (const list of lists.slice(0, text.slice(0, offset).split(EXTRACTED, lists.length + 1).length - 1))
    for (let at = 0; at < list.length; at++)
      if (list[at] === 0x0a || (list[at] === 0x0d && list[at + 1] !== 0x0a)) lines++;
  return lines;
}
