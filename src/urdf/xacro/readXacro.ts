/* Reads a xacro file's XML, with its comments and mixed text in order. */
import { XMLParser } from 'fast-xml-parser';
import { decodeEntities } from '../../base/text/entities.js';
import { quote } from '../../base/text/messages.js';
import { countMarkup, nextTag, scanElement, XmlError } from '../../base/text/scanXml.js';
import { spend } from './budget.js';
import { Fault } from './Fault.js';
import type { Attribute, Element, SourceFile, XmlNode } from './nodes.js';

/** A node as the library gives it: one key for its tag, and `:@` for its attributes. */
type Parsed = Record<string | symbol, unknown>;

const MAX_XML_DEPTH = 100;
const STEPS_PER_MARKUP = 40;
/** The library refuses or misreads these tags, so they pass through it with a mark that no tag can have. */
const RESERVED_TAG = /^(?:__proto__|constructor|prototype|:@)$/;
const MARK = '<';
const NEEDS_DECODING = /[\t\n&]/;
const UNKNOWN_ENTITY = /&(?!(?:amp|lt|gt|quot|apos);)\w{1,64};/;
/** Comments that stand right before a directive are about the xacro, and are left out of the URDF. */
const TAKES_COMMENTS = /^xacro:(?!(?:insert_block|element|attribute)$)/;
export const COMMENT_SWITCH = 'xacro:eval-comments';

const METADATA = XMLParser.getMetaDataSymbol() as symbol;
const parser = new XMLParser({
  preserveOrder: true,
  ignoreAttributes: false,
  attributeNamePrefix: '@',
  commentPropName: '#comment',
  cdataPropName: '#cdata',
  ignorePiTags: true,
  parseTagValue: false,
  trimValues: false,
  processEntities: false,
  captureMetaData: true,
  jPath: false,
  maxNestedTags: MAX_XML_DEPTH,
  transformTagName: (tag) => (RESERVED_TAG.test(tag) ? MARK + tag : tag),
  onDangerousProperty: (name) => name,
});

export function readXacro(file: SourceFile): Element {
  const { text } = file;
  spend(text.length);
  spend(STEPS_PER_MARKUP * countMarkup(text));
  for (let at = text.indexOf('<!'); at >= 0; at = text.indexOf('<!', at + 1)) spend(STEPS_PER_MARKUP);
  const [start, end] = findRoot(file);
  let parsed: Parsed[];
  try {
    parsed = parser.parse(text.slice(start, end)) as Parsed[];
  } catch (cause) {
    const message = 'The XML cannot be read. Look for a stray "<?" or "<!".';
    throw new Fault(message, 'malformed-xml', { cause }).at({ file, offset: start });
  }
  return toElement(parsed[0], file, start);
}

/** The library reads a broken or cut-off file without complaint, so our scanner checks it first. */
function findRoot(file: SourceFile): [start: number, end: number] {
  const { text } = file;
  try {
    const start = nextTag(text, 0);
    if (start === text.length) throw new XmlError('There is no XML in this file. Check its name.', 0);
    const end = scanElement(text, start, 0, MAX_XML_DEPTH);
    const after = nextTag(text, end);
    if (after < text.length) throw new XmlError('A tag follows the root element. Move it inside.', after);
    return [start, end];
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    const tooDeep = `The XML is nested more than ${MAX_XML_DEPTH} deep. Flatten it.`;
    const fault = new Fault(error.code === 'limit-exceeded' ? tooDeep : error.message, error.code);
    throw fault.at({ file, offset: error.offset });
  }
}

function keyOf(parsed: Parsed): string {
  for (const key in parsed) return key;
  return '';
}

function toElement(parsed: Parsed, file: SourceFile, rootOffset: number): Element {
  const key = keyOf(parsed);
  const tag = key.startsWith(MARK) ? key.slice(1) : key;
  const offset = rootOffset + (parsed[METADATA] as { startIndex: number }).startIndex;
  const decode = (text: string): string => {
    const entity = text.includes('&') && UNKNOWN_ENTITY.exec(text)?.[0];
    if (!entity) return decodeEntities(text);
    const message = `The entity ${quote(entity)} is not one of XML's own. Use a xacro property.`;
    throw new Fault(message, 'malformed-xml').at({ file, offset });
  };

  let isPlain = !tag.startsWith('xacro:');
  const attributes: Attribute[] = [];
  const written = (parsed[':@'] ?? {}) as Record<string, string>;
  for (const name in written) {
    // XML reads each line break and tab in an attribute as a space.
    const raw = written[name];
    const value = NEEDS_DECODING.test(raw) ? decode(raw.replace(/[\t\n]/g, ' ')) : raw;
    attributes.push([name.slice(1), value]);
    isPlain &&= !value.includes('$') && !name.includes('xacro');
  }

  const children: XmlNode[] = [];
  /** How many children there were before the present run of comments. */
  let beforeComments = 0;
  for (const child of parsed[key] as Parsed[]) {
    const childKey = keyOf(child);
    if (childKey === '#text') {
      const text = child[childKey] as string;
      const isBlank = text.trim() === '';
      if (!isBlank) children.push({ kind: 'text', text: decode(text) });
      if (!isBlank || (beforeComments < children.length && /\n.*\n/.test(text)))
        beforeComments = children.length;
      isPlain &&= isBlank || !decode(text).includes('$');
    } else if (childKey === '#comment' || childKey === '#cdata') {
      const [{ '#text': text }] = child[childKey] as [{ '#text': string }];
      const node: XmlNode = { kind: childKey === '#cdata' ? 'cdata' : 'comment', text };
      const isSwitch = node.text.includes(COMMENT_SWITCH);
      children.push(node);
      if (node.kind === 'cdata' || isSwitch) beforeComments = children.length;
      isPlain &&= !isSwitch;
    } else {
      const element = toElement(child, file, rootOffset);
      if (TAKES_COMMENTS.test(element.tag)) children.length = beforeComments;
      beforeComments = children.push(element);
      isPlain &&= element.isPlain;
    }
  }
  return { kind: 'element', tag, attributes, children, isPlain, file, offset, call: undefined };
}
