/* Python's ints and floats: reading, converting and rounding them exactly as CPython does. */
import { spend, spendOnText } from '../budget.js';
import { Fault } from '../Fault.js';
import { typeOf, type Value } from './values.js';

/** About the 4,300 digits that CPython agrees to print. */
export const MAX_INT_BITS = 14_300;
const MAX_INT = 1n << BigInt(MAX_INT_BITS);
const MAX_CHEAP_INT = 1n << 128n;
const STEPS_PER_LARGE_INT = 1000;
const MAX_DECIMALS = 1100;

const DECIMAL_INT = /^[+-]?\d+$/;
const FLOAT = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const FLOAT_WORD = /^([+-]?)(?:inf(?:inity)?|(nan))$/i;
const BASE_PREFIXES = new Map([
  ['0x', 16],
  ['0o', 8],
  ['0b', 2],
]);

export type Numeric = boolean | bigint | number;

export function isNumeric(value: Value): value is Numeric {
  return typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean';
}

export function checkIntBits(bits: number): void {
  if (bits <= MAX_INT_BITS) return;
  throw new Fault(`An int would have more than ${MAX_INT_BITS} bits. Use a smaller one.`, 'limit-exceeded');
}

/** Refuses a huge int, and pays for the work on a large one. */
export function bounded(int: bigint): bigint {
  if (int < MAX_CHEAP_INT && int > -MAX_CHEAP_INT) return int;
  if (abs(int) >= MAX_INT) checkIntBits(Infinity);
  spend(STEPS_PER_LARGE_INT);
  return int;
}

export const abs = (int: bigint): bigint => (int < 0n ? -int : int);
export const bitLength = (int: bigint): number => (int === 0n ? 0 : abs(int).toString(2).length);
export const isNegative = (float: number): boolean => float < 0 || Object.is(float, -0);

export function asInt(value: Value): bigint {
  if (typeof value === 'bigint') return bounded(value);
  if (typeof value === 'boolean') return value ? 1n : 0n;
  throw new Fault(`Expected an int, and got a value of type ${typeOf(value)}.`);
}

/** An int as a count or a position, where a huge one only has to stay huge. */
export function asIndex(value: Value): number {
  return Math.max(-Number.MAX_SAFE_INTEGER, Math.min(Number.MAX_SAFE_INTEGER, Number(asInt(value))));
}

export function asFloat(value: Value): number {
  if (typeof value === 'number') return value;
  if (!isNumeric(value)) throw new Fault(`Expected a number, and got a value of type ${typeOf(value)}.`);
  const float = Number(value);
  if (Number.isFinite(float)) return float;
  throw new Fault('The int is too large for a float.');
}

/** @param float A whole number. */
export function wholeToInt(float: number): bigint {
  if (Number.isFinite(float)) return bounded(BigInt(float));
  throw new Fault('An infinite or undefined float cannot become an int.');
}

/** Python allows single underscores between digits. */
function withoutGrouping(text: string, betweenDigits: RegExp): string {
  spendOnText(text.length);
  if (!text.includes('_')) return text.trim();
  spend(text.length);
  return text.trim().replace(betweenDigits, '');
}

/** Reads as `int(text, base)` does. Base 0 goes by the prefix. */
export function readInt(text: string, base = 10): bigint | undefined {
  const plain = withoutGrouping(text, /(?<=[\da-z])_(?=[\da-z])/gi);
  if (base === 10) {
    if (!DECIMAL_INT.test(plain)) return undefined;
    checkIntBits(plain.length * 3);
    return bounded(BigInt(plain));
  }
  let digits = plain.replace(/^[+-]/, '').toLowerCase();
  const prefixed = BASE_PREFIXES.get(digits.slice(0, 2));
  if (prefixed && (base === 0 || base === prefixed)) [base, digits] = [prefixed, digits.slice(2)];
  else if (base === 0) return /^0+[1-9]/.test(digits) ? undefined : readInt(plain);
  if (!digits || base < 2 || base > 36) return undefined;
  let int = 0n;
  for (const digit of digits) {
    spend(2);
    const worth = parseInt(digit, base);
    if (Number.isNaN(worth)) return undefined;
    int = bounded(int * BigInt(base) + BigInt(worth));
  }
  return plain.startsWith('-') ? -int : int;
}

/** Reads as `float(text)` does. */
export function readFloat(text: string): number | undefined {
  const plain = withoutGrouping(text, /(?<=\d)_(?=\d)/g);
  if (FLOAT.test(plain)) return Number(plain);
  const word = FLOAT_WORD.exec(plain);
  if (!word) return undefined;
  return word[2] ? NaN : word[1] === '-' ? -Infinity : Infinity;
}

const bits = new DataView(new ArrayBuffer(8));

/** A finite float's magnitude, exactly: `mantissa * 2 ** exponent`. */
export function partsOf(float: number): [mantissa: bigint, exponent: number] {
  bits.setFloat64(0, Math.abs(float));
  const biased = bits.getUint16(0) >> 4;
  const fraction = BigInt.asUintN(52, bits.getBigUint64(0));
  return biased === 0 ? [fraction, -1074] : [fraction | (1n << 52n), biased - 1075];
}

/** Divides `top * 2 ** shift` by `bottom`, which are not negative, and breaks a tie to the even side. */
export function divideToEven(top: bigint, bottom: bigint, shift = 0): bigint {
  spend(10 + Math.abs(shift) / 16);
  if (shift > 0) top <<= BigInt(shift);
  else bottom <<= BigInt(-shift);
  const quotient = top / bottom;
  const excess = 2n * (top - quotient * bottom) - bottom;
  return excess > 0n || (excess === 0n && quotient % 2n === 1n) ? quotient + 1n : quotient;
}

/** The float nearest to `top / bottom * 2 ** shift`. Neither is negative. */
export function nearestFloat(top: bigint, bottom: bigint, shift = 0): number {
  if (top === 0n) return 0;
  const lead = bitLength(top) - bitLength(bottom);
  const reaches = lead >= 0 ? top >= bottom << BigInt(lead) : top << BigInt(-lead) >= bottom;
  const magnitude = lead + shift - (reaches ? 0 : 1);
  if (Math.abs(magnitude) > 1080) return magnitude > 0 ? Infinity : 0;
  const unit = Math.max(magnitude - 52, -1074);
  return Number(divideToEven(top, bottom, shift - unit)) * 2 ** unit;
}

/** A finite float's magnitude times `10 ** decimals`, rounded. `toFixed` would break exact ties upwards. */
export function scaled(float: number, decimals: number): bigint {
  if (Math.abs(decimals) > MAX_DECIMALS)
    throw new Fault(
      `A number would have more than ${MAX_DECIMALS} decimals. Ask for fewer.`,
      'limit-exceeded',
    );
  spend(Math.abs(decimals));
  const [mantissa, exponent] = partsOf(float);
  const power = 10n ** BigInt(Math.abs(decimals));
  return decimals < 0
    ? divideToEven(mantissa, power, exponent)
    : divideToEven(mantissa * power, 1n, exponent);
}

/** Python's `round`, which gives an int unless it is told the decimals. */
export function round(value: Value, decimals: Value = null): Value {
  const places = decimals === null ? 0 : Math.max(-MAX_DECIMALS, Math.min(MAX_DECIMALS, asIndex(decimals)));
  if (typeof value !== 'number') {
    const int = asInt(value);
    if (places >= 0) return int;
    spend(-places);
    const unit = 10n ** BigInt(-places);
    return divideToEven(abs(int), unit) * (int < 0n ? -unit : unit);
  }
  if (!Number.isFinite(value)) return decimals === null ? wholeToInt(value) : value;
  const rounded = Number(`${isNegative(value) ? '-' : ''}${scaled(value, places)}e${-places}`);
  return decimals === null ? wholeToInt(rounded) : rounded;
}
