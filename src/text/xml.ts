import { XMLParser } from 'fast-xml-parser';
import { breakUpText, LONGEST_RUN } from './breakUpText.js';
import { messageOf } from './messages.js';
import { isEndTag, nextTag, scanEndTag, scanStartTag, XmlError, type StartTag } from './scanXml.js';

/** An XML element as plain data. Comments are not kept. */
export interface XmlElement {
  readonly tag: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly children: readonly XmlElement[];
  /** The text directly inside the element, trimmed. */
  readonly text: string;
}

/** A node of fast-xml-parser's ordered output: one key names it, and `:@` holds its attributes. */
type OrderedNode = Record<string, unknown>;

const ENTITY = /&(?:#x([\da-f]{1,6})|#(\d{1,7})|(amp|lt|gt|quot|apos));/gi;
const NAMED_ENTITIES: Record<string, string | undefined> = {
  amp: '&',
  lt: '<',
  gt: '>',
  quot: '"',
  apos: "'",
};
/** Put before attributes and tags such as `constructor`, which fast-xml-parser would refuse or rename. */
const GUARD = '@';
/** Finds all of those, and little else. A text without any is read faster with no guard. */
const NEEDS_GUARD = /@|__|[cC]onstructor|[pP]rototype|Property|Enumerable|String|valueOf/;

const NO_ATTRIBUTES = Object.freeze(Object.create(null) as Record<string, string>);
const NO_CHILDREN: readonly XmlElement[] = Object.freeze([]);

const ignore = (): void => undefined;
/** Entities are decoded here. Unless it is given a decoder, fast-xml-parser sets one up for every element that it reads. */
const NO_DECODER = {
  setExternalEntities: ignore,
  addInputEntities: ignore,
  reset: ignore,
  setXmlVersion: ignore,
  decode: (text: string): string => text,
};

/**
 * Makes a reader for one element that `scanElement` has checked.
 * @param rawTags Tags whose content is taken whole as text, which is much faster for long lists of numbers.
 */
export function createXmlReader(rawTags: readonly string[] = []): (source: string) => XmlElement {
  const options = {
    preserveOrder: true,
    ignoreAttributes: false,
    attributeNamePrefix: '',
    cdataPropName: '#cdata',
    ignorePiTags: true,
    parseTagValue: false,
    trimValues: false,
    processEntities: false,
    entityDecoder: NO_DECODER,
    jPath: false,
    maxNestedTags: Infinity,
    stopNodes: rawTags.map((tag) => `*.${tag}`),
  };
  const plain = new XMLParser(options);
  const guarded = new XMLParser({
    ...options,
    attributeNamePrefix: GUARD,
    transformTagName: (tag) => (tag in Object.prototype || tag === 'prototype' ? GUARD + tag : tag),
    // Looking at a text joins its letters, which frees the memory of each.
    tagValueProcessor: (_, text) => void text.trim(),
  });
  return (source) => {
    const isHuge = source.length > LONGEST_RUN;
    const parser = isHuge || NEEDS_GUARD.test(source) ? guarded : plain;
    try {
      return toElement((parser.parse(isHuge ? breakUpText(source) : source) as OrderedNode[])[0]);
    } catch (error) {
      throw new XmlError(`This element is not well-formed XML: ${messageOf(error)}`, 0);
    }
  };
}

function toElement(node: OrderedNode): XmlElement {
  const key = Object.keys(node)[0];
  const written = node[':@'] as Record<string, string> | undefined;
  const attributes = written ? (Object.create(null) as Record<string, string>) : NO_ATTRIBUTES;
  for (const name in written) attributes[unguarded(name)] = decodeEntities(written[name]);

  const children: XmlElement[] = [];
  let text = '';
  for (const child of node[key] as OrderedNode[]) {
    const words = child['#text'] as string | undefined;
    // White space before the first word would be trimmed anyway.
    if (words !== undefined) text += text || words.trim() ? decodeEntities(words) : '';
    else if ('#cdata' in child) text += (child['#cdata'] as OrderedNode[])[0]['#text'] as string;
    else children.push(toElement(child));
  }
  // Of a huge element, the parser's form and ours would not fit the heap together.
  node[key] = node[':@'] = undefined;
  // A list that was pushed to has room to spare, and its copy has none.
  return {
    tag: unguarded(key),
    attributes,
    children: children.length > 0 ? children.slice() : NO_CHILDREN,
    text: text.trim(),
  };
}

function unguarded(name: string): string {
  return name[0] === GUARD ? name.slice(1) : name;
}

export function decodeEntities(text: string): string {
  if (!text.includes('&')) return text;
  // `replace` gathers all its matches first, and an attribute with millions of them would fill the heap.
  if (text.length > 2 * LONGEST_RUN) {
    const half = text.length >> 1;
    const cut = half + text.slice(half, half + 16).search(/&|$/);
    return decodeEntities(text.slice(0, cut)) + decodeEntities(text.slice(cut));
  }
  return text.replace(ENTITY, (whole, hex?: string, decimal?: string, name?: string) => {
    if (name) return NAMED_ENTITIES[name] ?? whole;
    const code = hex ? parseInt(hex, 16) : Number(decimal);
    return code > 0 && code <= 0x10ffff ? String.fromCodePoint(code) : whole;
  });
}

export function childOf(element: XmlElement | undefined, tag: string): XmlElement | undefined {
  if (element) for (const child of element.children) if (child.tag === tag) return child;
  return undefined;
}

export function childrenOf(element: XmlElement | undefined, tag: string): XmlElement[] {
  return element?.children.filter((child) => child.tag === tag) ?? [];
}

/** The element and all below it, in the order of the text. */
export function flatten(element: XmlElement, into: XmlElement[] = []): XmlElement[] {
  into.push(element);
  for (const child of element.children) flatten(child, into);
  return into;
}

/**
 * Where each element of `root` starts in the text that it was read from. Found only when a message needs
 * it, so that good input does not pay for positions.
 */
export function offsetsIn(source: string, root: XmlElement): Map<XmlElement, number> {
  const offsets = new Map<XmlElement, number>();
  const open: StartTag[] = [];
  let at = 0;
  for (const element of flatten(root)) {
    for (at = nextTag(source, at); isEndTag(source, at); at = nextTag(source, at)) {
      at = scanEndTag(source, at, open.pop()!);
    }
    offsets.set(element, at);
    const tag = scanStartTag(source, at);
    if (!tag.selfClosing) open.push(tag);
    at = tag.end;
  }
  return offsets;
}

/** Where an attribute of the tag at `start` is, or else the tag itself. */
export function attributeOffset(source: string, start: number, attribute: string | undefined): number {
  let found = start;
  scanStartTag(source, start, (name, offset) => {
    if (name === attribute) found = offset;
  });
  return found;
}
