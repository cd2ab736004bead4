import { decodeText } from '../../text/decodeText.js';
import { LineIndex } from '../../text/LineIndex.js';
import { nextTag, scanElement, XmlError } from '../../text/scanXml.js';
import { createXmlReader, flatten, type XmlElement } from '../../text/xml.js';
import { unescapeUri } from '../address.js';
import { scanNumbers } from './numbers.js';

const NUMBER_LISTS = ['float_array', 'p', 'h', 'vcount'];
const LIST_START = /<(?:float_array|p|vcount)(?:\s[^<>]*[^<>/])?>\s*/g;
const SHORTEST_LIFTED = 200;
/** Stands before the number of a lifted list. XML may not hold this character. */
const LIFTED = '\0';
const DEEPEST_XML = 256;

/** A parsed Collada file, with its elements found by reference. */
export class ColladaDocument {
  readonly root: XmlElement;
  /** By tag and id, since some exporters give a geometry, its node and its material the same id. */
  private readonly byId = new Map<string, XmlElement>();
  private readonly scanned = new Map<XmlElement, Float64Array>();
  private readonly lifted: Uint8Array[] = [];

  constructor(bytes: Uint8Array) {
    this.root = parse(bytes, this.lifted);
    for (const element of flatten(this.root)) {
      const key = `${element.tag} ${element.attributes.id}`;
      if (element.attributes.id !== undefined && !this.byId.has(key)) this.byId.set(key, element);
    }
  }

  find(tag: string, reference: string | undefined): XmlElement | undefined {
    if (reference === undefined) return undefined;
    const id = reference.replace(/^#/, '');
    return this.byId.get(`${tag} ${id}`) ?? this.byId.get(`${tag} ${unescapeUri(id)}`);
  }

  numbers(element: XmlElement | undefined): Float64Array {
    if (!element) return new Float64Array();
    if (!this.scanned.has(element)) this.scanned.set(element, scanNumbers(this.bytesOf(element)));
    return this.scanned.get(element)!;
  }

  private bytesOf({ text }: XmlElement): Uint8Array {
    const lifted = text.startsWith(LIFTED) ? this.lifted[Number(text.slice(1))] : undefined;
    // A list taken as raw text still holds its comments.
    return (
      lifted ??
      new TextEncoder().encode(text.includes('<') ? text.replace(/<!--.*?-->|<!\[CDATA\[|]]>/gs, ' ') : text)
    );
  }
}

/** Takes out each long list that is alone in its element, which then need not pass through the XML parser letter by letter. */
function liftLists(
  text: string,
  start: number,
  end: number,
  lift: (from: number, to: number) => number,
): string {
  const kept: string[] = [];
  let keptUpTo = (LIST_START.lastIndex = start);
  while (LIST_START.test(text) && LIST_START.lastIndex < end) {
    const from = LIST_START.lastIndex;
    const to = text.indexOf('<', from);
    if (to - from < SHORTEST_LIFTED || text[to + 1] !== '/') continue;
    kept.push(text.slice(keptUpTo, from), LIFTED + lift(from, to));
    keptUpTo = LIST_START.lastIndex = to;
  }
  return kept.join('') + text.slice(keptUpTo, end);
}

function parse(bytes: Uint8Array, lifted: Uint8Array[]): XmlElement {
  const { text } = decodeText(bytes);
  // With one byte to a letter, a list is found in the file where it is in the text.
  const lift = (from: number, to: number): number =>
    lifted.push(
      text.length === bytes.length
        ? bytes.subarray(from, to)
        : new TextEncoder().encode(text.slice(from, to)),
    ) - 1;
  try {
    const start = nextTag(text, 0);
    if (!text.startsWith('<COLLADA', start)) throw new Error('It has no <COLLADA> element. Export it again.');
    const end = scanElement(text, start, 0, DEEPEST_XML);
    return createXmlReader(NUMBER_LISTS)(liftLists(text, start, end, lift));
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    const cause =
      error.code === 'limit-exceeded' ? `It is nested more than ${DEEPEST_XML} deep.` : error.message;
    throw new Error(`${cause} (its line ${new LineIndex(text).positionOf(error.offset).line})`, {
      cause: error,
    });
  }
}
