/* Python's arithmetic, on numbers and on texts, lists and sets. */
import { spend, spendOnText } from '../budget.js';
import { Fault } from '../Fault.js';
import { contains, isSetLike } from './compare.js';
import { formatWithPercent } from './formatText.js';
import {
  abs,
  asFloat,
  asIndex,
  asInt,
  bitLength,
  bounded,
  checkIntBits,
  isNegative,
  isNumeric,
  MAX_INT_BITS,
  nearestFloat,
  partsOf,
} from './numbers.js';
import { Dict, dictOf, itemsOf, PySet, Sequence, typeOf, type Value } from './values.js';

const MAX_EXACT_EXPONENT = 64;
const MAX_SAFE = BigInt(Number.MAX_SAFE_INTEGER);

export function applyUnary(operator: string, value: Value): Value {
  if (typeof value === 'number' && operator !== '~') return operator === '-' ? -value : value;
  if (typeof value !== 'bigint' && typeof value !== 'boolean')
    throw new Fault(`"${operator}" cannot be applied to a value of type ${typeOf(value)}.`);
  const int = asInt(value);
  return operator === '-' ? -int : operator === '~' ? ~int : int;
}

export function applyBinary(operator: string, a: Value, b: Value): Value {
  let result: Value | undefined;
  if (!isNumeric(a) || !isNumeric(b)) result = onCollections(operator, a, b);
  else if (typeof a === 'number' || typeof b === 'number')
    result = onFloats(operator, asFloat(a), asFloat(b));
  else result = onInts(operator, asInt(a), asInt(b));
  if (result === undefined)
    throw new Fault(`"${operator}" cannot be applied to values of the types ${typeOf(a)} and ${typeOf(b)}.`);
  if (typeof result !== 'bigint') return result;
  return typeof a === 'boolean' && typeof b === 'boolean' && '&|^'.includes(operator)
    ? result === 1n
    : bounded(result);
}

function checkDivisor(divisor: number | bigint): void {
  if (divisor === 0 || divisor === 0n) throw new Fault('This is a division by zero.');
}

function onInts(operator: string, a: bigint, b: bigint): Value | undefined {
  switch (operator) {
    case '+':
      return a + b;
    case '-':
      return a - b;
    case '*':
      return a * b;
    case '/':
      return divideInts(a, b);
    case '//':
    case '%': {
      checkDivisor(b);
      const rest = ((a % b) + b) % b;
      return operator === '%' ? rest : (a - rest) / b;
    }
    case '**':
      if (b < 0n) return power(asFloat(a), asFloat(b));
      if (abs(a) <= 1n) return b === 0n ? 1n : b % 2n === 0n ? a * a : a;
      checkIntBits((bitLength(a) - 1) * Number(b));
      return a ** b;
    case '<<':
    case '>>':
      if (b < 0n) throw new Fault('A shift cannot be negative.');
      if (operator === '>>' || a === 0n) return a >> (b > MAX_INT_BITS ? BigInt(MAX_INT_BITS) : b);
      checkIntBits(Number(b));
      return a << b;
    case '&':
      return a & b;
    case '|':
      return a | b;
    case '^':
      return a ^ b;
  }
  return undefined;
}

function divideInts(a: bigint, b: bigint): number {
  checkDivisor(b);
  if (abs(a) <= MAX_SAFE && abs(b) <= MAX_SAFE) return Number(a) / Number(b);
  const quotient = nearestFloat(abs(a), abs(b));
  if (quotient === Infinity) throw new Fault('The quotient is too large for a float.');
  return a < 0n === b < 0n ? quotient : -quotient;
}

function onFloats(operator: string, a: number, b: number): number | undefined {
  switch (operator) {
    case '+':
      return a + b;
    case '-':
      return a - b;
    case '*':
      return a * b;
    case '/':
      checkDivisor(b);
      return a / b;
    case '**':
      return power(a, b);
    case '//':
    case '%': {
      checkDivisor(b);
      // JavaScript's remainder has the sign of the dividend, and Python's has that of the divisor.
      const rest = a % b;
      const wraps = rest !== 0 && rest < 0 !== b < 0;
      if (operator === '%') return wraps ? rest + b : rest === 0 ? 0 * Math.sign(b) : rest;
      const quotient = (a - rest) / b - (wraps ? 1 : 0);
      if (quotient === 0) return isNegative(a / b) ? -0 : 0;
      return Math.floor(quotient) + (quotient - Math.floor(quotient) > 0.5 ? 1 : 0);
    }
  }
  return undefined;
}

export function power(base: number, exponent: number): number {
  if (base === 1 || (base === -1 && Math.abs(exponent) === Infinity)) return 1;
  if (!Number.isFinite(base) || !Number.isFinite(exponent)) return base ** exponent;
  if (exponent < 0) checkDivisor(base);
  let result = exponent === 2 ? base * base : exponent === 0.5 ? Math.sqrt(base + 0) : base ** exponent;
  if (
    Number.isInteger(exponent) &&
    exponent !== 2 &&
    Math.abs(exponent) <= MAX_EXACT_EXPONENT &&
    base !== 0
  ) {
    // V8 is off by a last digit for powers as plain as 10 ** -5, which would show when they are printed.
    spend(20 + 4 * Math.abs(exponent));
    const [mantissa, shift] = partsOf(base);
    const raised = mantissa ** BigInt(Math.abs(exponent));
    const [top, bottom] = exponent < 0 ? [1n, raised] : [raised, 1n];
    result = nearestFloat(top, bottom, shift * exponent) * (isNegative(result) ? -1 : 1);
  }
  if (Number.isFinite(result)) return result;
  throw new Fault(
    Number.isNaN(result) ? 'The power is not a real number.' : 'The power is too large for a float.',
  );
}

function onCollections(operator: string, a: Value, b: Value): Value | undefined {
  if (operator === '%') return typeof a === 'string' ? formatWithPercent(a, b) : undefined;
  if (operator === '*') return isNumeric(a) ? repeat(b, a) : repeat(a, b);
  if (operator === '+' && typeof a === 'string' && typeof b === 'string') {
    spendOnText(a.length + b.length);
    return a + b;
  }
  if (operator === '+' && isListOrTuple(a) && isListOrTuple(b) && a.type === b.type) {
    spend(a.items.length + b.items.length);
    return new Sequence(a.type, a.items.concat(b.items));
  }
  if (operator === '|' && a instanceof Dict && b instanceof Dict)
    return dictOf([...a.entries.values(), ...b.entries.values()]);
  return isSetLike(a) && isSetLike(b) ? onSets(operator, a, b) : undefined;
}

function isListOrTuple(value: Value): value is Sequence {
  return value instanceof Sequence && (value.type === 'list' || value.type === 'tuple');
}

function repeat(what: Value, times: Value): Value | undefined {
  if (typeof times !== 'bigint' && typeof times !== 'boolean') return undefined;
  const count = Math.max(0, asIndex(times));
  if (typeof what === 'string') {
    spendOnText(what.length * count);
    return what.repeat(count);
  }
  if (!isListOrTuple(what)) return undefined;
  const { length } = what.items;
  spend(length * count);
  const items: Value[] = [];
  for (let at = 0; at < length * count; at++) items.push(what.items[at % length]);
  return new Sequence(what.type, items);
}

function onSets(operator: string, a: Value, b: Value): PySet | undefined {
  const only = (from: Value, without: Value): Value[] =>
    itemsOf(from).filter((one) => !contains(without, one));
  const type = a instanceof PySet ? a.type : 'set';
  if (operator === '|') return new PySet(itemsOf(a).concat(itemsOf(b)), type);
  if (operator === '-') return new PySet(only(a, b), type);
  if (operator === '^') return new PySet(only(a, b).concat(only(b, a)), type);
  return operator === '&' ? new PySet(only(a, new PySet(only(a, b))), type) : undefined;
}
