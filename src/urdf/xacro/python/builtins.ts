/* The built-in functions and types of Python that xacro offers. */
import { quote } from '../../../base/text/messages.js';
import { nested, spend } from '../budget.js';
import { Fault } from '../Fault.js';
import { pairsOf, sorted } from './attributes.js';
import { order } from './compare.js';
import { abs, asFloat, asIndex, asInt, bounded, readFloat, readInt, round, wholeToInt } from './numbers.js';
import { applyBinary } from './operators.js';
import { repr, str } from './print.js';
import { call, defineAll, type Functions } from './signature.js';
import {
  asString,
  Callable,
  dictOf,
  isTrue,
  itemsOf,
  iteratorOf,
  lengthOf,
  listOf,
  PySet,
} from './values.js';
import { Sequence, Slice, tupleOf, typeOf, type Value } from './values.js';

function toInt(value: Value = 0n, base?: Value): bigint {
  if (base === undefined && typeof value !== 'string')
    return typeof value === 'number' ? wholeToInt(Math.trunc(value)) : asInt(value);
  const int = readInt(asString(value), base === undefined ? 10 : asIndex(base));
  if (int === undefined) throw new Fault(`${quote(str(value))} is not an int.`);
  return int;
}

export function toFloat(value: Value = 0): number {
  const float = typeof value === 'string' ? readFloat(value) : asFloat(value);
  if (float === undefined) throw new Fault(`${quote(str(value))} is not a number.`);
  return float;
}

function range(...given: (Value | undefined)[]): Sequence {
  const bounds = given.flatMap((bound) => (bound === undefined ? [] : asInt(bound)));
  const [start, stop, step = 1n] = bounds.length === 1 ? [0n, bounds[0]] : bounds;
  if (step === 0n) throw new Fault("A range's step cannot be zero.");
  spend(2 * Math.max(0, Number((stop - start) / step)));
  const items: bigint[] = [];
  for (let at = start; step > 0n ? at < stop : at > stop; at += step) items.push(bounded(at));
  const label = `range(${start}, ${stop}${step === 1n ? '' : `, ${step}`})`;
  return Object.assign(new Sequence('range', items), { label });
}

/** The first items of all, then the second ones, as far as the shortest goes. */
function rowsOf(iterables: Value): Value[][] {
  const columns = itemsOf(iterables).map(itemsOf);
  const length = columns.reduce((least, column) => Math.min(least, column.length), columns[0]?.length ?? 0);
  spend(2 * length);
  return Array.from({ length }, (_, index) => columns.map((column) => column[index]));
}

function extreme(sign: 1 | -1): Functions[string] {
  return [
    '*values key? default?',
    (values, key = null, otherwise?: Value) => {
      const given = itemsOf(values);
      const items = given.length === 1 ? itemsOf(given[0]) : given;
      if (items.length === 0 && otherwise === undefined)
        throw new Fault('There are no values to choose from.');
      const keys = key === null ? items : items.map((item) => call(key, [item]));
      let best = 0;
      for (let at = 1; at < keys.length; at++) if (sign * order(keys[at], keys[best]) > 0) best = at;
      return items.length === 0 ? otherwise! : items[best];
    },
  ];
}

function isSubclass(type: string, wanted: Value): boolean {
  if (typeOf(wanted) === 'tuple') return nested(() => itemsOf(wanted).some((one) => isSubclass(type, one)));
  return type === nameOfType(wanted) || (type === 'bool' && nameOfType(wanted) === 'int');
}

function nameOfType(type: Value): string {
  if (type instanceof Callable && type.type === 'type') return type.name;
  throw new Fault(`Expected a type, and got a value of type ${typeOf(type)}.`);
}

function enumerate(iterable: Value, start: Value = 0n): Value {
  const items = itemsOf(iterable);
  spend(3 * items.length);
  return iteratorOf(items.map((item, index) => tupleOf([asInt(start) + BigInt(index), item])));
}

const TYPES: ReadonlyMap<string, Callable> = new Map([
  ...defineAll(
    {
      bool: ['value?', (value = false) => isTrue(value)],
      int: ['value? base?', toInt],
      float: ['value?', toFloat],
      str: ['object?', (value = '') => str(value)],
      list: ['iterable?', (iterable = '') => listOf([...itemsOf(iterable)])],
      tuple: ['iterable?', (iterable = '') => tupleOf([...itemsOf(iterable)])],
      set: ['iterable?', (iterable = '') => new PySet(itemsOf(iterable))],
      frozenset: ['iterable?', (iterable = '') => new PySet(itemsOf(iterable), 'frozenset')],
      // No keyword can have the first parameter's name, since every keyword is a key.
      dict: ['(source)? **keywords', (source, keywords) => dictOf(pairsOf(source).concat(pairsOf(keywords)))],
      range: ['start stop? step?', range],
      slice: [
        'start stop? step?',
        (a, b?: Value, step = null) => new Slice(b === undefined ? [null, a, null] : [a, b, step]),
      ],
      type: ['object', (value): Value => TYPES.get(typeOf(value)) ?? OTHER_TYPES.get(typeOf(value))!],
    },
    'type',
  ),
]);

/** Types that have no name in xacro, which `type()` can still give. */
const OTHER_TYPES = new Map(
  ['NoneType', 'function', 'namespace', 'iterator', 'dict_keys', 'dict_values', 'dict_items'].map((name) => {
    const refuse = (): never => {
      throw new Fault(`A ${name} cannot be made this way.`);
    };
    return [name, new Callable(name, refuse, 'type')];
  }),
);

export const BUILTINS: ReadonlyMap<string, Value> = new Map([
  ...TYPES,
  ...defineAll({
    abs: ['x', (x) => (typeof x === 'number' ? Math.abs(x) : abs(asInt(x)))],
    all: ['iterable', (iterable) => itemsOf(iterable).every(isTrue)],
    any: ['iterable', (iterable) => itemsOf(iterable).some(isTrue)],
    divmod: ['a b', (a, b) => tupleOf([applyBinary('//', a, b), applyBinary('%', a, b)])],
    enumerate: ['iterable start?', enumerate],
    filter: [
      'function iterable',
      (test, iterable) =>
        iteratorOf(itemsOf(iterable).filter((item) => isTrue(test === null ? item : call(test, [item])))),
    ],
    isinstance: ['object type', (value, type) => isSubclass(typeOf(value), type)],
    issubclass: ['class type', (one, type) => isSubclass(nameOfType(one), type)],
    len: ['object', (value) => BigInt(lengthOf(value))],
    map: [
      'function *iterables',
      (body, iterables) => iteratorOf(rowsOf(iterables).map((row) => call(body, row))),
    ],
    max: extreme(1),
    min: extreme(-1),
    ord: [
      'character',
      (character) => {
        if (lengthOf(asString(character)) !== 1) throw new Fault('ord() takes one character.');
        return BigInt(asString(character).codePointAt(0)!);
      },
    ],
    repr: ['object', repr],
    reversed: ['sequence', (sequence) => iteratorOf([...itemsOf(sequence)].reverse())],
    round: ['number ndigits?', round],
    sorted: ['iterable key? reverse?', (iterable, key, reverse) => listOf(sorted(iterable, key, reverse))],
    sum: [
      'iterable start?',
      (iterable, start = 0n) => itemsOf(iterable).reduce((a, b) => applyBinary('+', a, b), start),
    ],
    zip: ['*iterables', (iterables) => iteratorOf(rowsOf(iterables).map(tupleOf))],
  }),
]);
