/* Reads a xacro file's XML, with its comments and mixed text in order. */
import { XMLParser } from 'fast-xml-parser';
import { decodeEntities } from '../../base/text/entities.js';
import { messageOf, quote } from '../../base/text/messages.js';
import { countMarkup } from '../../base/text/scanXml.js';
import { spend } from './budget.js';
import { Fault } from './Fault.js';
import type { Attribute, Element, SourceFile, XmlNode } from './nodes.js';
import { COMMENT_SWITCH, MAX_XML_DEPTH, STEPS_PER_MARKUP, tidyXml } from './tidyXml.js';

/** A node as the library gives it: one key for its tag, and `:@` for its attributes. */
type Parsed = Record<string, unknown>;

/** The library refuses or misreads these tags, so they pass through it with a mark that no tag can have. */
const RESERVED_TAG = /^(?:__proto__|constructor|prototype|:@)$/;
const MARK = '<';
const NEEDS_DECODING = /[\t\n&]/;
const UNKNOWN_ENTITY = /&(?!(?:amp|lt|gt|quot|apos);)\w{1,64};/;

const parser = new XMLParser({
  preserveOrder: true,
  ignoreAttributes: false,
  attributeNamePrefix: '@',
  commentPropName: '#comment',
  cdataPropName: '#cdata',
  parseTagValue: false,
  trimValues: false,
  processEntities: false,
  jPath: false,
  maxNestedTags: MAX_XML_DEPTH,
  transformTagName: (tag) => (RESERVED_TAG.test(tag) ? MARK + tag : tag),
  onDangerousProperty: (name) => name,
});

export function readXacro(file: SourceFile): Element {
  spend(file.text.length);
  spend(STEPS_PER_MARKUP * countMarkup(file.text));
  const { xml, offsets } = tidyXml(file);
  let parsed: Parsed[];
  try {
    parsed = parser.parse(xml) as Parsed[];
  } catch (cause) {
    throw new Fault(`The XML cannot be read: ${messageOf(cause)}`, 'malformed-xml').at({
      file,
      offset: offsets[0],
    });
  }
  return toElement(parsed[0], file, offsets.values());
}

function keyOf(parsed: Parsed): string {
  for (const key in parsed) return key;
  return '';
}

function decode(text: string, file: SourceFile, offset: number): string {
  const entity = text.includes('&') && UNKNOWN_ENTITY.exec(text)?.[0];
  if (!entity) return decodeEntities(text);
  const message = `The entity ${quote(entity)} is not one of XML's own. Use a xacro property.`;
  throw new Fault(message, 'malformed-xml').at({ file, offset });
}

function toElement(parsed: Parsed, file: SourceFile, offsets: Iterator<number>): Element {
  const key = keyOf(parsed);
  const tag = key.startsWith(MARK) ? key.slice(1) : key;
  const offset = offsets.next().value as number;
  let isPlain = !tag.startsWith('xacro:');

  const attributes: Attribute[] = [];
  const written = parsed[':@'] as Record<string, string> | undefined;
  for (const name in written) {
    // XML reads each line break and tab in an attribute as a space.
    const raw = written[name];
    const value = NEEDS_DECODING.test(raw) ? decode(raw.replace(/[\t\n]/g, ' '), file, offset) : raw;
    attributes.push([name.slice(1), value]);
    isPlain &&= !value.includes('$') && !name.includes('xacro');
  }

  const children = (parsed[key] as Parsed[]).map((child): XmlNode => {
    const kind = keyOf(child);
    if (!kind.startsWith('#')) {
      const element = toElement(child, file, offsets);
      isPlain &&= element.isPlain;
      return element;
    }
    if (kind === '#text') {
      const text = decode(child[kind] as string, file, offset);
      isPlain &&= !text.includes('$');
      return { kind: 'text', text };
    }
    const [{ '#text': text }] = child[kind] as [{ '#text': string }];
    isPlain &&= !text.includes(COMMENT_SWITCH);
    return { kind: kind === '#cdata' ? 'cdata' : 'comment', text };
  });
  return { kind: 'element', tag, attributes, children, isPlain, file, offset, call: undefined };
}
