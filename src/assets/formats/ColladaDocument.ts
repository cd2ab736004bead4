import { LineIndex } from '../../base/text/LineIndex.js';
import { nextTag, scanElement, XmlError } from '../../base/text/scanXml.js';
import { readXml } from '../../base/text/readXml.js';
import { flatten, type XmlElement } from '../../base/text/xml.js';
import { unescapeUri } from '../load/address.js';
import { SizeBudget } from './SizeBudget.js';
import { EXTRACTED, extractLists, linesExtracted } from './extractLists.js';
import { narrow } from './narrow.js';
import { scanNumbers } from './numbers.js';

const MIN_CACHED_LENGTH = 200;
const MAX_XML_DEPTH = 256;

/** A parsed Collada file, whose elements can be looked up by id. `decodeCollada` owns it while it decodes. */
export class ColladaDocument {
  readonly root: XmlElement;
  readonly budget: SizeBudget;
  /** By tag and id, since some exporters give a geometry, its node and its material the same id. */
  private readonly byId = new Map<string, XmlElement>();
  private readonly scanned = new Map<XmlElement, Float64Array>();
  private readonly extracted: readonly Uint8Array[];

  constructor(bytes: Uint8Array, maxBytes: number) {
    this.budget = new SizeBudget(maxBytes, bytes.length);
    const { text, lists } = extractLists(narrow(bytes), this.budget.scale);
    this.extracted = lists;
    this.root = parse(text, lists);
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
    // Short lists are not cached: some exporters write one for each polygon, and scanning again is cheaper.
    if (element.text.length < MIN_CACHED_LENGTH && !element.text.startsWith(EXTRACTED))
      return scanNumbers(this.bytesOf(element));
    if (!this.scanned.has(element)) this.scanned.set(element, scanNumbers(this.bytesOf(element)));
    return this.scanned.get(element)!;
  }

  /** The content of an element. A long one is not in `text`, since `extractLists` took it out before parsing. */
  bytesOf({ text }: XmlElement): Uint8Array {
    const extracted = text.startsWith(EXTRACTED) ? this.extracted[Number(text.slice(1))] : undefined;
    return extracted ?? new TextEncoder().encode(text);
  }
}

function parse(text: string, extracted: readonly Uint8Array[]): XmlElement {
  try {
    const start = nextTag(text, 0);
    if (!text.startsWith('<COLLADA', start)) throw new Error('It has no <COLLADA> element. Export it again.');
    const end = scanElement(text, start, 0, MAX_XML_DEPTH);
    return readXml(text.slice(start, end));
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    const cause =
      error.code === 'limit-exceeded' ? `It is nested more than ${MAX_XML_DEPTH} deep.` : error.message;
    const line =
      new LineIndex(text).positionOf(error.offset).line + linesExtracted(text, error.offset, extracted);
    throw new Error(`${cause} (its line ${line})`, { cause: error });
  }
}
