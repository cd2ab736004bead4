/* Formats one value by a specification such as `>8.3f`, for `%`, `str.format` and f-strings alike. */
import { quote } from '../../../base/text/messages.js';
import { spend, spendOnText } from '../budget.js';
import { Fault } from '../Fault.js';
import { abs, asFloat, asInt, isNegative, isNumeric, scaled } from './numbers.js';
import { repr, str } from './print.js';
import { charactersOf, lengthOf, typeOf, type Value } from './values.js';

export interface Format {
  readonly fill?: string;
  /** One of `<`, `>`, `^`, and `=`, which pads between the sign and the digits. */
  readonly align?: string;
  /** What stands before a number that is not negative. */
  readonly sign?: string;
  /** The `#` flag: a prefix such as `0x`, or a point that is always there. */
  readonly isAlternate?: boolean;
  readonly width: number;
  readonly grouping?: string;
  readonly precision?: number;
  readonly type: string;
}

const SPECIFICATION = /^(?:([^])?([<>=^]))?([-+ ])?(#)?(0)?(\d+)?([,_])?(?:\.(\d+))?([a-zA-Z%])?$/u;
const RADIXES = new Map(Object.entries({ '': 10, d: 10, n: 10, b: 2, o: 8, x: 16, X: 16 }));

/** Python's `format(value, specification)`. */
export function formatValue(value: Value, specification: string): string {
  if (specification === '') return str(value);
  spend(10 + specification.length);
  const match = SPECIFICATION.exec(specification);
  const [, fill, align, sign, hash, zero, width, grouping, precision, type = ''] = match ?? [];
  const format: Format = {
    fill: fill ?? zero,
    align: align ?? (zero && isNumeric(value) ? '=' : undefined),
    sign: sign === '-' ? '' : sign,
    isAlternate: hash !== undefined,
    width: Number(width ?? 0),
    grouping,
    precision: precision === undefined ? undefined : Number(precision),
    type,
  };
  if (match && typeof value === 'string' && /^s?$/.test(type) && !(sign ?? hash ?? grouping) && align !== '=')
    return formatString(value, format);
  if (match && isNumeric(value)) {
    const isInt = typeof value !== 'number';
    if (isInt && type === 'c')
      return formatString(characterOf(value), { ...format, align: format.align ?? '>' });
    if (isInt && RADIXES.has(type) && precision === undefined) return formatInt(asInt(value), format);
    if (/^[efg%]$/i.test(type) || (!isInt && /^n?$/.test(type))) return formatFloat(asFloat(value), format);
  }
  throw new Fault(`${quote(specification)} is no format for a value of type ${typeOf(value)}.`);
}

export function characterOf(code: Value): string {
  const int = asInt(code);
  if (int >= 0n && int <= 0x10ffffn) return String.fromCodePoint(Number(int));
  throw new Fault('No character has that code.');
}

export function formatString(text: string, format: Format): string {
  const kept = charactersOf(text).slice(0, format.precision);
  return pad('', typeof kept === 'string' ? kept : kept.join(''), { ...format, align: format.align ?? '<' });
}

/** A precision, which only `%` allows, is the least number of digits. */
export function formatInt(int: bigint, format: Format): string {
  const { type, precision = 0 } = format;
  const radix = RADIXES.get(type) ?? 10;
  spendOnText(precision);
  const digits = abs(int).toString(radix).padStart(precision, '0');
  const lead =
    (int < 0n ? '-' : (format.sign ?? '')) + (format.isAlternate && radix !== 10 ? `0${type}` : '');
  return padNumber(lead, type === 'X' ? digits.toUpperCase() : digits, '', format, radix === 10 ? 3 : 4);
}

export function formatFloat(float: number, format: Format): string {
  const { type } = format;
  const magnitude = Math.abs(type === '%' ? float * 100 : float);
  let text = Number.isFinite(magnitude) ? digitsOf(magnitude, format) : repr(magnitude);
  if (format.isAlternate && !text.includes('.')) text = text.replace(/^\d+/, '$&.');
  if (/[EFG]/.test(type)) text = text.toUpperCase();
  const whole = /^\d*/.exec(text)![0];
  const lead = isNegative(float) ? '-' : (format.sign ?? '');
  return padNumber(lead, whole, text.slice(whole.length) + (type === '%' ? '%' : ''), format, 3);
}

function digitsOf(magnitude: number, { type, precision, isAlternate }: Format): string {
  if (type === '' && precision === undefined) return repr(magnitude);
  if (/[f%]/i.test(type)) return withPoint(scaled(magnitude, precision ?? 6), precision ?? 6);
  const isGeneral = !/e/i.test(type);
  const decimals = isGeneral ? Math.max(1, precision ?? 6) - 1 : (precision ?? 6);
  let exponent = Number(magnitude.toExponential(20).split('e')[1]);
  let digits = scaled(magnitude, decimals - exponent);
  // Rounding 9.99 up adds a digit.
  if (`${digits}`.length > decimals + 1) digits = scaled(magnitude, decimals - ++exponent);
  // With no type, a fixed number keeps a decimal, so it has room for one digit less before the point.
  const isFixed = isGeneral && exponent >= -4 && exponent <= (type === '' ? decimals - 1 : decimals);
  let text = withPoint(digits, isFixed ? decimals - exponent : decimals);
  if (isGeneral && !isAlternate && text.includes('.'))
    text = text.replace(/(?<!0)0+$/, '').replace(/\.$/, '');
  if (isFixed) return type === '' && !text.includes('.') ? `${text}.0` : text;
  return `${text}e${exponent < 0 ? '-' : '+'}${`${Math.abs(exponent)}`.padStart(2, '0')}`;
}

function withPoint(digits: bigint, decimals: number): string {
  const text = `${digits}`.padStart(decimals + 1, '0');
  return decimals === 0 ? text : `${text.slice(0, -decimals)}.${text.slice(-decimals)}`;
}

function padNumber(lead: string, whole: string, rest: string, format: Format, groupSize: number): string {
  const { grouping, fill, align, width } = format;
  if (!grouping || !whole) return pad(lead, whole + rest, format);
  // Leading zeros are grouped too.
  const room = fill === '0' && align === '=' ? width - lead.length - rest.length : 0;
  spend(Math.max(room, whole.length));
  const digits = whole.padStart(room - Math.floor((room - 1) / (groupSize + 1)), '0');
  const groups: string[] = [];
  for (let end = digits.length; end > 0; end -= groupSize)
    groups.push(digits.slice(Math.max(0, end - groupSize), end));
  return pad(lead, groups.reverse().join(grouping) + rest, format);
}

function pad(lead: string, text: string, { fill = ' ', align = '>', width }: Format): string {
  const room = Math.max(0, width - lead.length - lengthOf(text));
  spendOnText(room);
  if (align === '=') return lead + fill.repeat(room) + text;
  const before = align === '<' ? 0 : align === '^' ? Math.floor(room / 2) : room;
  return fill.repeat(before) + lead + text + fill.repeat(room - before);
}
