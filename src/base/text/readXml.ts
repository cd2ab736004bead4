import { decodeEntities } from './entities.js';
import { skipNonElement } from './scanXml.js';
import type { XmlElement } from './xml.js';

interface OpenElement {
  readonly tag: string;
  attributes: Record<string, string>;
  children: readonly XmlElement[];
  text: string;
}

const NO_ATTRIBUTES = Object.freeze(Object.create(null) as Record<string, string>);
const NO_CHILDREN: readonly XmlElement[] = Object.freeze([]);
const CDATA = '<![CDATA[';
const SPACE = /\s/;
const SLASH = 0x2f;
const EQUALS = 0x3d;
const CLOSE = 0x3e;

/** Parses the text of one element. It checks nothing, so `scanElement` must have accepted that text. */
export function readXml(source: string): XmlElement {
  const text = source.includes('\r') ? source.replace(/\r\n?/g, '\n') : source;
  const open: OpenElement[] = [];
  /** The finished children of all open elements, and where those of each begin. */
  const finished: XmlElement[] = [];
  const firstChildren: number[] = [];
  for (let at = 0; ;) {
    const from = at;
    at = skipNonElement(text, from);
    if (at > from) {
      if (text.startsWith(CDATA, from)) open[open.length - 1].text += text.slice(from + CDATA.length, at - 3);
    } else if (text.charCodeAt(at + 1) === SLASH) {
      const element = open.pop()!;
      const first = firstChildren.pop()!;
      if (first < finished.length) element.children = finished.splice(first);
      element.text = element.text.trim();
      finished.push(element);
      at = text.indexOf('>', at) + 1;
    } else {
      at = nameEnd(text, from + 1);
      const tag = text.slice(from + 1, at);
      const element: OpenElement = { tag, attributes: NO_ATTRIBUTES, children: NO_CHILDREN, text: '' };
      at = readAttributes(text, at, element);
      if (text.charCodeAt(at - 2) === SLASH) finished.push(element);
      else firstChildren[open.push(element) - 1] = finished.length;
    }
    if (open.length === 0) return finished[0];
    at = readText(text, at, open[open.length - 1]);
  }
}

/** Gives the offset after the tag. */
function readAttributes(text: string, from: number, element: OpenElement): number {
  for (let at = spaceEnd(text, from); ; at = spaceEnd(text, at)) {
    const code = text.charCodeAt(at);
    if (code === CLOSE) return at + 1;
    if (code === SLASH) return at + 2;
    const end = nameEnd(text, at);
    const opening = spaceEnd(text, spaceEnd(text, end) + 1);
    const closing = text.indexOf(text[opening], opening + 1);
    // With no prototype, `__proto__` and `constructor` are names like any other.
    if (element.attributes === NO_ATTRIBUTES)
      element.attributes = Object.create(null) as Record<string, string>;
    element.attributes[text.slice(at, end)] = decodeEntities(text.slice(opening + 1, closing));
    at = closing + 1;
  }
}

/** Gives the offset of the next markup. */
function readText(text: string, from: number, element: OpenElement): number {
  // White space before the first word would be trimmed anyway.
  const start = element.text ? from : spaceEnd(text, from);
  const end = text[start] === '<' ? start : text.indexOf('<', start);
  if (end > start) element.text += decodeEntities(text.slice(start, end));
  return end;
}

function nameEnd(text: string, from: number): number {
  for (let at = from; ; at++) {
    const code = text.charCodeAt(at);
    if (code === EQUALS || code === CLOSE || code === SLASH || isSpace(code)) return at;
  }
}

function spaceEnd(text: string, from: number): number {
  let at = from;
  while (isSpace(text.charCodeAt(at))) at++;
  return at;
}

/** Matches the scanner's `\s`, which includes the no-break space that pasted text may hold. */
function isSpace(code: number): boolean {
  if (code < 0xa0) return code === 0x20 || (code >= 0x09 && code <= 0x0d);
  return SPACE.test(String.fromCharCode(code));
}
