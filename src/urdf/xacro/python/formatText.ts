/* Fills a text's fields: `'%s' % x` and `'{}'.format(x)`. */
import { quote } from '../../../base/text/messages.js';
import { spend, spendOnText } from '../budget.js';
import { Fault } from '../Fault.js';
import {
  characterOf,
  formatFloat,
  formatInt,
  formatString,
  formatValue,
  type Format,
} from './formatValue.js';
import { asFloat, asIndex, asInt, readInt, wholeToInt } from './numbers.js';
import { convert } from './print.js';
import { itemAt } from './subscript.js';
import { Dict, joinTexts, lengthOf, Sequence, tupleOf, type Keywords, type Value } from './values.js';

const STEPS_PER_FIELD = 15;
const PERCENT_FIELD = /%(?:\(([^)]*)\))?([-+ #0]*)(\*|\d+)?(?:\.(\*|\d*))?[hlL]?([^]?)/g;
/** A doubled brace, a field whose specification may hold fields, or a stray brace. */
const BRACE_FIELD = /\{\{|\}\}|\{([^{}!:]*)(?:!([rsa]))?(?::((?:[^{}]|\{[^{}]*\}){0,200}))?\}|[{}]/g;
const FIELD_STEP = /\.([^.[]+)|\[([^\]]+)\]|[^]/g;

/** Like `replace`, but each match is paid for as it is found. */
function fill(template: string, field: RegExp, textOf: (match: RegExpMatchArray) => string): string {
  spend(template.length);
  const parts: string[] = [];
  let at = 0;
  for (const match of template.matchAll(field)) {
    spend(STEPS_PER_FIELD);
    parts.push(template.slice(at, match.index), textOf(match));
    at = match.index + match[0].length;
  }
  return joinTexts([...parts, template.slice(at)]);
}

export function formatWithPercent(template: string, operand: Value): string {
  const values = operand instanceof Sequence && operand.type === 'tuple' ? operand.items : [operand];
  let used = 0;
  const next = (): Value => {
    if (used < values.length) return values[used++];
    throw new Fault('The format has more fields than there are values.');
  };
  const text = fill(template, PERCENT_FIELD, ([whole, key, flags, width = '0', precision, type]) => {
    if (whole === '%%') return '%';
    const signedWidth = width === '*' ? asIndex(next()) : Number(width);
    const isLeft = flags.includes('-') || signedWidth < 0;
    const hasZeros = flags.includes('0') && !isLeft && !'srac'.includes(type);
    const format: Format = {
      fill: hasZeros ? '0' : ' ',
      align: isLeft ? '<' : hasZeros ? '=' : '>',
      sign: flags.includes('+') ? '+' : flags.includes(' ') ? ' ' : '',
      isAlternate: flags.includes('#'),
      width: Math.abs(signedWidth),
      precision:
        precision === '*' ? Math.max(0, asIndex(next())) : precision === undefined ? undefined : +precision,
      type,
    };
    return formatPercentField(key === undefined ? next() : itemAt(operand, key), format);
  });
  // Whatever has keys may go unused, and to CPython a list has keys.
  if (
    used === values.length ||
    operand instanceof Dict ||
    (operand instanceof Sequence && operand.type === 'list')
  )
    return text;
  throw new Fault('The format has fewer fields than there are values.');
}

function formatPercentField(value: Value, format: Format): string {
  const { type } = format;
  if (/[sra]/.test(type)) return formatString(convert(value, type), format);
  if (/[efg]/i.test(type)) return formatFloat(asFloat(value), format);
  if (/[diu]/.test(type) && typeof value === 'number')
    return formatInt(wholeToInt(Math.trunc(value)), format);
  if (/[diuoxX]/.test(type)) return formatInt(asInt(value), format);
  if (type !== 'c') throw new Fault(`${quote(`%${type}`)} is no format. For a per cent sign, write "%%".`);
  const character = typeof value === 'string' && lengthOf(value) === 1 ? value : characterOf(value);
  return formatString(character, { ...format, precision: undefined });
}

/** Python's `str.format`. */
export function formatWithBraces(
  template: string,
  args: readonly Value[],
  keywords: Keywords,
  attributeOf: (value: Value, name: string) => Value,
): string {
  let used = 0;
  const valueOf = (field: string): Value => {
    spendOnText(field.length * field.length);
    const name = /^[^.[]*/.exec(field)![0];
    let value = /^\d*$/.test(name) ? itemAt(tupleOf(args), BigInt(name || used++)) : keywords.get(name);
    if (value === undefined) throw new Fault(`The format has the field ${quote(name)}, which was not given.`);
    for (const [step, attribute, key] of field.slice(name.length).matchAll(FIELD_STEP)) {
      if (step.length === 1) throw new Fault(`The format's field ${quote(field)} is malformed.`);
      value = attribute
        ? attributeOf(value, attribute)
        : itemAt(value, /^\d+$/.test(key) ? readInt(key)! : key);
    }
    return value;
  };
  const fillAll = (text: string): string =>
    fill(text, BRACE_FIELD, ([whole, field, conversion, specification = '']) => {
      if (whole === '{{' || whole === '}}') return whole[0];
      if (field === undefined) throw new Fault(`The format has a stray "${whole}". For a brace, write two.`);
      const value = valueOf(field);
      return formatValue(conversion ? convert(value, conversion) : value, fillAll(specification));
    });
  return fillAll(template);
}
