/* The XML that is expanded. The result has the same form, because a block is expanded again where it is inserted. */
import type { LineIndex } from '../../base/text/LineIndex.js';
import { attributeOffset } from '../../base/text/xml.js';
import type { XacroPlace } from './XacroError.js';

export interface SourceFile {
  readonly address: string;
  readonly text: string;
  readonly lines: LineIndex;
}

/** Where something is written. Its line is only worked out when a message needs it. */
export interface Spot {
  readonly file: SourceFile;
  readonly offset: number;
  /** With this, `offset` is that of a start tag, which may have such an attribute. */
  readonly attribute?: string;
}

/** A macro call or an include that is under way. */
export interface Call {
  readonly element: Element;
  readonly outer: Call | undefined;
}

export type Attribute = readonly [name: string, value: string];

export interface Element extends Spot {
  readonly kind: 'element';
  readonly tag: string;
  readonly attributes: readonly Attribute[];
  readonly children: readonly XmlNode[];
  /** Whether there is nothing to expand in it, so that it can be used as it is. */
  readonly isPlain: boolean;
  /** In the result: the calls that made it. Without them, it has those of its parent. */
  readonly call?: Call;
}

export interface Characters {
  readonly kind: 'text' | 'comment' | 'cdata';
  readonly text: string;
}

export type XmlNode = Element | Characters;

export function attributeValue({ attributes }: Element, name: string): string | undefined {
  return attributes.find(([other]) => other === name)?.[1];
}

export function placeOf({ file, offset, attribute }: Spot, call: Call | undefined): XacroPlace {
  const calls: XacroPlace['calls'][number][] = [];
  for (; call; call = call.outer) {
    const { tag, file: caller, offset: start } = call.element;
    calls.push({ tag, file: caller.address, line: caller.lines.positionOf(start).line });
  }
  const at = attribute === undefined ? offset : attributeOffset(file.text, offset, attribute);
  return { file: file.address, ...file.lines.positionOf(at), calls };
}
