import { copyString } from '../../base/text/decodeText.js';
import { scanStartTag } from '../../base/text/scanXml.js';
import { escapeAttribute, escapeText } from '../../base/text/writeXml.js';
import { withoutFileScheme } from './addresses.js';
import { spend } from './budget.js';
import { Fault } from './Fault.js';
import { placeOf, type Call, type Characters, type Element } from './nodes.js';
import type { XacroPlace } from './XacroError.js';

/** V8 keeps a text that was added up as a tree of its pieces, which burdens the collector until it is copied. */
const CHUNK_LENGTH = 4096;
const NEEDS_CARE = /[&<>"\t\n\r]|file:/;

/** The result as text, with one element to a line, and where each element came from. */
export class ExpandedText {
  readonly text: string;
  /** For each element in the order of the text: its offset, itself, and the calls that made it. */
  private readonly starts: number[] = [];
  private readonly elements: Element[] = [];
  private readonly calls: (Call | undefined)[] = [];
  private readonly chunks: string[] = [];
  private chunk = '';
  private length = 0;

  constructor(
    root: Element,
    private readonly maxBytes: number,
  ) {
    this.add('<?xml version="1.0"?>\n');
    this.addElement(root, '', undefined);
    this.text = [...this.chunks.splice(0), this.chunk].join('');
    // A UTF-16 unit takes one to three bytes, so only a text near the limit has to be measured.
    if (3 * this.text.length > maxBytes) this.checkSize(new TextEncoder().encode(this.text).length);
  }

  /** Where the element or attribute at a place in the text is written. */
  sourceOf(line: number, column: number): XacroPlace {
    const { text, starts } = this;
    let offset = 0;
    for (let passed = 1; passed < line && offset < text.length; passed++)
      offset = text.indexOf('\n', offset) + 1;
    offset += column - 1;
    // A place in the indentation means the element that follows it.
    while (text[offset] === ' ') offset++;
    const next = starts.findIndex((start) => start > offset);
    const index = Math.max(0, (next < 0 ? starts.length : next) - 1);
    let attribute: string | undefined;
    scanStartTag(text, starts[index], (name, start) => {
      if (start <= offset) attribute = name;
    });
    const { file, offset: start } = this.elements[index];
    return placeOf({ file, offset: start, attribute }, this.calls[index]);
  }

  private addElement(element: Element, indent: string, outerCall: Call | undefined): void {
    const { tag, attributes, children, call = outerCall } = element;
    spend(8 + 4 * attributes.length + 2 * children.length);
    this.starts.push(this.length + indent.length);
    this.elements.push(element);
    this.calls.push(call);
    this.add(`${indent}<${tag}`);
    for (const [name, value] of attributes) this.add(` ${name}="${this.escaped(value, escapeAttribute)}"`);
    if (children.length === 0) return this.add('/>\n');
    const [first] = children;
    if (children.length === 1 && (first.kind === 'text' || first.kind === 'cdata'))
      return this.add(`>${this.markupOf(first)}</${tag}>\n`);
    this.add('>\n');
    const inner = `${indent}  `;
    for (const child of children) {
      if (child.kind === 'element') this.addElement(child, inner, call);
      else this.add(`${inner}${this.markupOf(child).trim()}\n`);
    }
    this.add(`${indent}</${tag}>\n`);
  }

  private markupOf({ kind, text }: Characters): string {
    if (kind === 'text') return this.escaped(text, escapeText);
    if (kind === 'cdata') return `<![CDATA[${text}]]>`;
    // A comment that was expanded may hold what would end it.
    if (!text.includes('--') && !text.endsWith('-')) return `<!--${text}-->`;
    spend(text.length);
    return `<!--${text.replace(/-(?=-|$)/g, '- ')}-->`;
  }

  private escaped(text: string, escape: (text: string) => string): string {
    this.checkSize(this.length + text.length);
    if (!NEEDS_CARE.test(text)) return text;
    spend(2 * text.length);
    return escape(withoutFileScheme(text));
  }

  private add(piece: string): void {
    this.checkSize((this.length += piece.length));
    this.chunk += piece;
    if (this.chunk.length < CHUNK_LENGTH) return;
    this.chunks.push(copyString(this.chunk));
    this.chunk = '';
  }

  private checkSize(bytes: number): void {
    if (bytes <= this.maxBytes) return;
    const cure = 'Look for a runaway macro, or raise limits.urdfBytes.';
    throw new Fault(`The URDF would be larger than ${this.maxBytes} bytes. ${cure}`, 'limit-exceeded');
  }
}
