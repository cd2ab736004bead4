import { quote } from './messages.js';
import { isTagName } from './scanXml.js';
import type { XmlElement } from './xml.js';

const ESCAPES: Record<string, string | undefined> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

/** Writes an element with one child to a line. Values are escaped, so no text can turn into markup. */
export function writeXml({ tag, attributes, children = [], text }: XmlElement, indent = ''): string {
  let head = `${indent}<${checkName(tag, isTagName)}`;
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (value !== undefined) head += ` ${checkName(name, isAttributeName)}="${escapeAttribute(value)}"`;
  }
  const content = text ? escapeText(text) : '';
  if (children.length === 0) return content ? `${head}>${content}</${tag}>` : `${head}/>`;
  const lines = children.map((child) => writeXml(child, `${indent}  `));
  return `${head}>${content}\n${lines.join('\n')}\n${indent}</${tag}>`;
}

export function escapeAttribute(value: string): string {
  return escape(value, /[&<>"\t\n\r]/g);
}

export function escapeText(text: string): string {
  return escape(text, /[&<>\r]/g);
}

function escape(value: string, special: RegExp): string {
  return String(value).replace(special, (character) => ESCAPES[character] ?? `&#${character.charCodeAt(0)};`);
}

function isAttributeName(name: string): boolean {
  return /^[^\s=<>/"']+$/.test(name);
}

function checkName(name: string, isValid: (name: string) => boolean): string {
  if (typeof name === 'string' && isValid(name)) return name;
  throw new TypeError(`${quote(String(name))} cannot be the name of an XML tag or attribute.`);
}
