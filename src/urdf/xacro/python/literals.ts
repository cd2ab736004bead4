/* Reads the numbers and strings of Python's source, f-strings included. */
import { quote } from '../../../base/text/messages.js';
import { nested, spend } from '../budget.js';
import { Fault } from '../Fault.js';
import { characterOf } from './formatValue.js';
import { readFloat, readInt } from './numbers.js';
import { constant, type Expression } from './syntax.js';

const ESCAPE = /\\(?:([0-7]{1,3})|x([\da-fA-F]{2})|u([\da-fA-F]{4})|U([\da-fA-F]{8})|([^]))/g;
const ESCAPED = new Map(
  Object.entries({
    n: '\n',
    t: '\t',
    r: '\r',
    a: '\x07',
    b: '\b',
    f: '\f',
    v: '\v',
    '\n': '',
    '\\': '\\',
    "'": "'",
    '"': '"',
  }),
);
const AFTER_EXPRESSION = /(=\s*)?(?:!([rsa]))?([:}])/y;

/** Parses the expression that starts at `start`, and tells where it stops. */
type ParseFrom = (source: string, start: number) => readonly [Expression, end: number];

export function numberLiteral(token: string): Expression {
  const value = /^0x|^[^.e]*$/i.test(token) ? readInt(token, 0) : readFloat(token);
  if (value === undefined) throw new Fault(`${quote(token)} is not a number in Python.`);
  return constant(value);
}

export function stringLiteral(token: string, parseFrom: ParseFrom): Expression {
  const [opening, prefix, mark] = /^(\w*)('''(?!$)|"""(?!$)|.)/.exec(token)!;
  const body = token.slice(opening.length, -mark.length);
  const decode = /r/i.test(prefix) ? (text: string): string => text : unescape;
  if (!/f/i.test(prefix)) return constant(decode(body));

  let at = 0;
  /** Reads to the end, or in a field's format to the brace that closes the field. */
  const readParts = (isFormat: boolean): Expression => {
    const parts: Expression[] = [];
    for (;;) {
      const start = at;
      while (at < body.length && body[at] !== '{' && body[at] !== '}') at++;
      parts.push(constant(decode(body.slice(start, at))));
      const brace = body[at++];
      if (brace === (isFormat ? '}' : undefined)) return { kind: 'joined', parts };
      if (!isFormat && body[at] === brace) parts.push(constant(body[at++]));
      else if (brace === '{') parts.push(nested(readField));
      else throw new Fault('The braces of an f-string do not match. For a brace, write two.');
    }
  };
  const readField = (): Expression => {
    const start = at;
    const [value, end] = parseFrom(body, start);
    AFTER_EXPRESSION.lastIndex = end;
    const [after, equals, conversion, closer] = AFTER_EXPRESSION.exec(body) ?? [];
    if (after === undefined) throw new Fault('A field of an f-string is not closed. Add "}".');
    at = end + after.length;
    const format = closer === ':' ? readParts(true) : constant('');
    const field: Expression = {
      kind: 'field',
      value,
      format,
      conversion: conversion ?? (equals && closer === '}' ? 'r' : undefined),
    };
    return equals ? { kind: 'joined', parts: [constant(body.slice(start, end) + equals), field] } : field;
  };
  return readParts(false);
}

function unescape(text: string): string {
  spend(2 + text.length);
  return text.replace(ESCAPE, (whole, octal?: string, x?: string, u?: string, long?: string, other = '') => {
    const hex = x ?? u ?? long;
    if (octal ?? hex) return characterOf(BigInt(octal ? `0o${octal}` : `0x${hex}`));
    if ('xuUN'.includes(other as string)) throw new Fault(`The escape ${quote(whole)} is not understood.`);
    return ESCAPED.get(other as string) ?? whole;
  });
}
