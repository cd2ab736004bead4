/*
 * Finds where elements begin and end, and checks that they are well formed. XML libraries that need no DOM cannot be
 * asked for one element of a text, which is what an edit needs, and the fast ones read a cut-off file without complaint.
 */
import { quote } from './messages.js';

/** A fault at an offset in a text. The URDF or Collada reader catches it, and reports it with its line. */
export class XmlError extends Error {
  constructor(
    message: string,
    readonly offset: number,
    readonly code: 'malformed-xml' | 'limit-exceeded' = 'malformed-xml',
  ) {
    super(message);
  }
}

export interface StartTag {
  readonly name: string;
  readonly start: number;
  readonly end: number;
  readonly selfClosing: boolean;
}

const TAG_NAME = /[A-Za-z_:\u00c0-\u167f\u3001-\ufefe][^\s=<>/"']*/y;
const ATTRIBUTE = /\s*([^\s=<>/"']+)\s*=\s*(?:"[^"]*"|'[^']*')/y;
const TAG_CLOSE = /\s*\/?>/y;
/** What follows the name in nearly every tag: a few attributes in double quotes, no two of one name. */
const PLAIN_REST = /(?:\s+([\w:]+)="[^"]*"(?!(?:\s+[\w:]+="[^"]*"){0,7}?\s+\1=)){0,8}\s*\/?>/y;
const END_TAG = /<\/([^\s<>]*)\s*>/y;
const DOCTYPE_PART = /"[^"]*"|'[^']*'|<!--|[<>]/g;
const CUT_OFF = 'It was probably cut off: send the whole file.';

/** The offset of the next start or end tag, past text, comments and the like; else the text's length. */
export function nextTag(text: string, from: number): number {
  for (let at = text.indexOf('<', from); at >= 0; at = text.indexOf('<', at)) {
    const end = skipNonElement(text, at);
    if (end === at) return at;
    at = end;
  }
  return text.length;
}

/** The offset after the comment or the like at `at`. For a tag it is `at` itself. */
export function skipNonElement(text: string, at: number): number {
  const kind = text[at + 1];
  if (kind === '?') return skipPast(text, at, '<?', '?>');
  if (kind !== '!') return at;
  if (text.startsWith('<!--', at)) return skipPast(text, at, '<!--', '-->');
  if (text.startsWith('<![CDATA[', at)) return skipPast(text, at, '<![CDATA[', ']]>');
  // A web page that came in place of a file may have it in lower case.
  return text.slice(at, at + 9).toUpperCase() === '<!DOCTYPE' ? skipDoctype(text, at) : at;
}

/** Like {@link nextTag}, inside an element that must still be closed. */
export function nextTagInside(text: string, from: number, parent: StartTag): number {
  const at = nextTag(text, from);
  if (at < text.length) return at;
  throw new XmlError(`The text ends before <${parent.name}> is closed. ${CUT_OFF}`, text.length);
}

export function isTagName(name: string): boolean {
  TAG_NAME.lastIndex = 0;
  return TAG_NAME.test(name) && TAG_NAME.lastIndex === name.length;
}

export function isEndTag(text: string, at: number): boolean {
  return text[at + 1] === '/';
}

export function scanStartTag(
  text: string,
  start: number,
  onAttribute?: (name: string, offset: number) => void,
): StartTag {
  TAG_NAME.lastIndex = start + 1;
  if (!TAG_NAME.test(text)) {
    throw brokenTag(text, start, 'This "<" does not start a tag. To mean the character, write "&lt;".');
  }
  const name = text.slice(start + 1, (PLAIN_REST.lastIndex = TAG_NAME.lastIndex));
  const isPlain = !onAttribute && PLAIN_REST.test(text);
  const end = isPlain ? PLAIN_REST.lastIndex : scanAttributes(text, start, name, onAttribute);
  return { name, start, end, selfClosing: text[end - 2] === '/' };
}

/** Gives the offset after the tag. */
function scanAttributes(
  text: string,
  start: number,
  name: string,
  onAttribute: ((name: string, offset: number) => void) | undefined,
): number {
  let at = start + 1 + name.length;
  let seen: Set<string> | undefined;
  for (TAG_CLOSE.lastIndex = at; !TAG_CLOSE.test(text); TAG_CLOSE.lastIndex = at) {
    ATTRIBUTE.lastIndex = at;
    const match = ATTRIBUTE.exec(text);
    if (!match) {
      const cure = 'Write each attribute as name="value", and look for a lost quote or ">".';
      throw brokenTag(text, start, `The tag <${name}> is malformed. ${cure}`);
    }
    const attribute = match[1];
    if (seen?.has(attribute)) {
      throw new XmlError(`<${name}> has the attribute ${quote(attribute)} twice. Remove one.`, start);
    }
    (seen ??= new Set()).add(attribute);
    onAttribute?.(attribute, text.indexOf(attribute, at));
    at += match[0].length;
  }
  return TAG_CLOSE.lastIndex;
}

/** Checks that the end tag at `at` closes `open`, and gives the offset after it. */
export function scanEndTag(text: string, at: number, open: StartTag): number {
  const nameEnd = at + 2 + open.name.length;
  if (text[nameEnd] === '>' && text.startsWith(open.name, at + 2)) return nameEnd + 1;
  END_TAG.lastIndex = at;
  const name = END_TAG.exec(text)?.[1];
  if (name === open.name) return END_TAG.lastIndex;
  const found = name === undefined ? 'a malformed end tag' : quote(`</${name}>`);
  throw brokenTag(text, at, `Found ${found} while <${open.name}> is open. Close it with </${open.name}>.`);
}

/**
 * Checks the element at `start`, which has `ancestors` elements around it, and gives the offset after it.
 * @param onAnyTag Is told where each start and end tag is, at any depth.
 */
export function scanElement(
  text: string,
  start: number,
  ancestors: number,
  maxDepth: number,
  onChild?: (tag: StartTag) => void,
  onAnyTag?: (start: number, end: number) => void,
): number {
  const open: StartTag[] = [];
  for (let at = start; ; at = nextTagInside(text, at, open[open.length - 1])) {
    const tagStart = at;
    const closing = isEndTag(text, at) ? open.pop() : undefined;
    if (closing) {
      at = scanEndTag(text, at, closing);
    } else if (ancestors + open.length >= maxDepth) {
      const message = `The XML is nested more than ${maxDepth} deep. Flatten it, or raise limits.xmlDepth.`;
      throw new XmlError(message, at, 'limit-exceeded');
    } else {
      const tag = scanStartTag(text, at);
      if (open.length === 1) onChild?.(tag);
      if (!tag.selfClosing) open.push(tag);
      at = tag.end;
    }
    onAnyTag?.(tagStart, at);
    if (open.length === 0) return at;
  }
}

function brokenTag(text: string, at: number, message: string): XmlError {
  return new XmlError(text.includes('>', at) ? message : `The text ends inside a tag. ${CUT_OFF}`, at);
}

function skipPast(text: string, at: number, opener: string, closer: string): number {
  const end = text.indexOf(closer, at + opener.length);
  if (end >= 0) return end + closer.length;
  throw new XmlError(`This "${opener}" is never closed. Add "${closer}", unless the text was cut off.`, at);
}

/** A DOCTYPE is skipped unread, so its entities are never expanded. */
function skipDoctype(text: string, start: number): number {
  let depth = 0;
  DOCTYPE_PART.lastIndex = start;
  for (let part = DOCTYPE_PART.exec(text); part; part = DOCTYPE_PART.exec(text)) {
    if (part[0] === '<!--') DOCTYPE_PART.lastIndex = skipPast(text, part.index, '<!--', '-->');
    else if (part[0] === '<') depth++;
    else if (part[0] === '>' && --depth === 0) return DOCTYPE_PART.lastIndex;
  }
  throw new XmlError(`The text ends inside its DOCTYPE. ${CUT_OFF}`, start);
}

/** Tags and attributes take most of a parsed text's memory. This many fit a heap of 512 MB. */
export const MAX_MARKUP = 1_200_000;

/** Counts start tags and attributes without parsing, so those inside a comment count too. */
export function countMarkup(text: string, from = 0, to = text.length): number {
  let count = 0;
  for (let at = from; at < to; at++) {
    const code = text.charCodeAt(at);
    if (code !== 0x3c && code !== 0x3d) continue;
    // End tags, comments and rows of "=" take no memory.
    if (!(code === 0x3c ? '/!' : '=').includes(text[at + 1])) count++;
  }
  return count;
}
