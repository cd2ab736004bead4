import { copyString } from '../../base/text/decodeText.js';
import { readXml } from '../../base/text/readXml.js';
import { attributeOffset, flatten, offsetsIn, type XmlElement } from '../../base/text/xml.js';
import { AttributeReader, ElementError, type Diagnostic } from './AttributeReader.js';
import { deepFreeze } from '../model/immutable.js';
import type { Joint, Link, Material } from '../model/model.js';
import { readJoint } from './readJoint.js';
import { readLink, readMaterial } from './readLink.js';
import { unreadElement } from './unreadElement.js';
import { xacroMessage, type UrdfErrorCode, type UrdfWarningCode } from '../model/UrdfError.js';

type Content =
  | { readonly kind: 'link'; readonly value: Link }
  | { readonly kind: 'joint'; readonly value: Joint }
  | { readonly kind: 'material'; readonly value: Material }
  | { readonly kind: 'extension'; readonly value: XmlElement };

/** A diagnostic placed by its offset within the entry, so that it stays right wherever the entry moves. */
export interface EntryDiagnostic<Code> {
  readonly code: Code;
  readonly message: string;
  readonly offset: number;
}

/** One child of `<robot>`. It depends on its own text alone, which is what lets an edit reuse it. */
export type Entry = Content & {
  readonly source: string;
  readonly warnings: readonly EntryDiagnostic<UrdfWarningCode>[];
  /** A call of a xacro macro, which explains why the robot lacks parts if it does. */
  readonly macroCall: EntryDiagnostic<'xacro'> | undefined;
};

/** A fault at an offset in one entry. The caller of `readEntry` catches it, and throws a `UrdfError`. */
export class EntryError extends Error {
  constructor(readonly diagnostic: EntryDiagnostic<UrdfErrorCode>) {
    super(diagnostic.message);
  }
}

const XACRO_DIRECTIVE = /^xacro:(macro|property|include|arg|if|unless|insert_block|call|element|attribute)$/;
const MODELLED = /^(link|joint|material)$/;
const NO_WARNINGS: readonly never[] = [];

/** Reads an element that `scanElement` has checked. */
export function readEntry(text: string): Entry {
  // An entry outlives the file that it was cut from.
  const source = copyString(text);
  const tag = /[^\s<>/]+/.exec(source)![0];
  if (!MODELLED.test(tag) && !source.includes('<xacro:')) {
    return {
      kind: 'extension',
      value: unreadElement(tag, source),
      source,
      warnings: NO_WARNINGS,
      macroCall: undefined,
    };
  }
  return interpret(readXml(source), source);
}

function interpret(element: XmlElement, source: string): Entry {
  let offsets: Map<XmlElement, number> | undefined;
  const place = <Code>(diagnostic: Diagnostic<Code>): EntryDiagnostic<Code> => {
    const start = (offsets ??= offsetsIn(source, element)).get(diagnostic.element)!;
    return {
      code: diagnostic.code,
      message: diagnostic.message,
      offset: attributeOffset(source, start, diagnostic.attribute),
    };
  };
  const read = new AttributeReader(element);
  try {
    const macroCall = source.includes('<xacro:') ? checkXacro(element, read) : undefined;
    const { kind, value } = readContent(element, read);
    const warnings = read.warnings.length > 0 ? read.warnings.map(place) : NO_WARNINGS;
    return {
      kind,
      value: deepFreeze(value),
      source,
      warnings,
      macroCall: macroCall && place(macroCall),
    } as Entry;
  } catch (error) {
    throw error instanceof ElementError ? new EntryError(place(error.diagnostic)) : error;
  }
}

function readContent(element: XmlElement, read: AttributeReader): Content {
  if (element.tag === 'link') return { kind: 'link', value: readLink(element, read) };
  if (element.tag === 'joint') return { kind: 'joint', value: readJoint(element, read) };
  const isMaterial = element.tag === 'material' && element.attributes.name;
  return isMaterial
    ? { kind: 'material', value: readMaterial(element, read) }
    : { kind: 'extension', value: element };
}

/** Directives mean that xacro never ran. A lone call is left in some published files, which ROS accepts. */
function checkXacro(root: XmlElement, read: AttributeReader): Diagnostic<'xacro'> | undefined {
  const found = flatten(root).filter(({ tag }) => tag.startsWith('xacro:'));
  const directive = found.find(({ tag }) => XACRO_DIRECTIVE.test(tag));
  const element = directive ?? found.at(0);
  if (!element) return undefined;
  const diagnostic = { code: 'xacro', message: xacroMessage(`it holds <${element.tag}>`), element } as const;
  if (directive) throw new ElementError(diagnostic);
  read.warn('ignored-content', element, 'this xacro macro was never expanded, so what it adds is missing.');
  return diagnostic;
}
