import { isEndTag, nextTag, scanEndTag, scanStartTag, type StartTag } from './scanXml.js';

/** An XML element as plain data. Comments are not kept. */
export interface XmlElement {
  readonly tag: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly children: readonly XmlElement[];
  /** The text directly inside the element, trimmed. */
  readonly text: string;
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
