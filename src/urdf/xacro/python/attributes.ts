/* Python's `x.name`: the methods of each type, the keys of YAML data, and the members of a namespace. */
import { quote } from '../../../base/text/messages.js';
import { noteChange, spend } from '../budget.js';
import { Fault, suggest } from '../Fault.js';
import { equals, isSubset, sortedBy } from './compare.js';
import { formatWithBraces } from './formatText.js';
import { asFloat, asIndex, asInt, bitLength } from './numbers.js';
import { applyBinary } from './operators.js';
import { str } from './print.js';
import { call, define, type Functions } from './signature.js';
import { STRING_METHODS } from './stringMethods.js';
import { itemAt, missingKey, positionIn } from './subscript.js';
import {
  Callable,
  Dict,
  dictOf,
  isTrue,
  itemsOf,
  keyOf,
  listOf,
  paidFor,
  putEntry,
  PySet,
} from './values.js';
import { Sequence, tupleOf, typeOf, type Value } from './values.js';

export function sorted(iterable: Value, key: Value = null, reverse: Value = false): Value[] {
  const items = [...itemsOf(iterable)];
  return sortedBy(items, key === null ? items : items.map((item) => call(key, [item])), isTrue(reverse));
}

/** The entries that `dict(source)` and `update(source)` take. */
export function pairsOf(source: Value | undefined): (readonly [Value, Value])[] {
  if (source === undefined) return [];
  if (source instanceof Dict) return paidFor([...source.entries.values()]);
  return itemsOf(source).map((item) => {
    const pair = itemsOf(item);
    if (pair.length !== 2) throw new Fault(`A dict is made of pairs, and got ${pair.length} values.`);
    return [pair[0], pair[1]];
  });
}

function indexIn(
  { items }: Sequence,
  wanted: Value,
  start: Value = 0n,
  end: Value = BigInt(items.length),
): number {
  const at = paidFor(items.slice(asIndex(start), asIndex(end))).findIndex((item) => equals(item, wanted));
  if (at < 0) throw new Fault(`The list does not hold ${quote(str(wanted))}.`);
  return at + paidFor(items.slice(0, asIndex(start))).length;
}

/** For a method that changes its owner and gives None. */
function changing<Args extends unknown[]>(body: (...args: Args) => unknown): (...args: Args) => null {
  return (...args) => {
    noteChange();
    body(...args);
    return null;
  };
}

/** Moving a list's items along is much faster than any other work on each of them. */
function editInside(list: Sequence): Value[] {
  spend(list.items.length / 16);
  return list.edit();
}

const TUPLE_METHODS: Functions<[Sequence]> = {
  index: ['value start? end?', (list, wanted, start, end) => BigInt(indexIn(list, wanted, start, end))],
  count: ['value', ({ items }, wanted) => BigInt(items.filter((item) => equals(item, wanted)).length)],
};

const LIST_METHODS: Functions<[Sequence]> = {
  ...TUPLE_METHODS,
  append: ['item', changing((list, item) => list.edit().push(item))],
  extend: [
    'iterable',
    changing((list, more) => [...itemsOf(more)].forEach((item) => list.edit().push(item))),
  ],
  insert: ['index item', changing((list, at, item) => editInside(list).splice(asIndex(at), 0, item))],
  pop: ['index?', (list, at = -1n) => editInside(list).splice(positionIn(list.items, at), 1)[0]],
  remove: ['value', changing((list, wanted) => editInside(list).splice(indexIn(list, wanted), 1))],
  reverse: ['', changing((list) => editInside(list).reverse())],
  sort: ['key? reverse?', changing((list, key, reverse) => (list.items = sorted(list, key, reverse)))],
  clear: ['', changing((list) => (list.edit().length = 0))],
  copy: ['', ({ items }) => listOf([...paidFor(items)])],
};

const DICT_METHODS: Functions<[Dict]> = {
  get: [
    'key default?',
    (dict, key, otherwise = null) => (dict.get(key) === undefined ? otherwise : dict.get(key)!),
  ],
  keys: ['', (dict) => new Sequence('dict_keys', itemsOf(dict))],
  values: [
    '',
    (dict) =>
      new Sequence(
        'dict_values',
        pairsOf(dict).map(([, value]) => value),
      ),
  ],
  items: ['', (dict) => new Sequence('dict_items', paidFor(pairsOf(dict)).map(tupleOf))],
  copy: ['', (dict) => dictOf(pairsOf(dict))],
  clear: ['', changing((dict) => dict.edit().clear())],
  update: [
    'other? **keywords',
    changing((dict, other, keywords) => {
      for (const [key, value] of pairsOf(other).concat(pairsOf(keywords))) putEntry(dict.edit(), key, value);
    }),
  ],
  setdefault: [
    'key default?',
    (dict, key, otherwise = null) => {
      if (dict.get(key) === undefined) putEntry(dict.edit(), key, otherwise);
      return dict.get(key)!;
    },
  ],
  pop: [
    'key default?',
    (dict, key, otherwise?: Value) => {
      const value = dict.get(key);
      if (value === undefined && otherwise === undefined) throw missingKey(dict, key);
      dict.edit().delete(keyOf(key));
      return value === undefined ? otherwise! : value;
    },
  ],
  popitem: [
    '',
    (dict) => {
      const pairs = pairsOf(dict);
      const last = pairs[positionIn(pairs, -1n)];
      dict.edit().delete(keyOf(last[0]));
      return tupleOf(last);
    },
  ],
};

const setOf = (iterable: Value): PySet => new PySet(itemsOf(iterable));
const combining = (operator: string): Functions<[PySet]>[string] => [
  '*others',
  (set, others) =>
    itemsOf(others).reduce((result, other) => applyBinary(operator, result, setOf(other)), set),
];

const FROZEN_SET_METHODS: Functions<[PySet]> = {
  union: combining('|'),
  intersection: combining('&'),
  difference: combining('-'),
  symmetric_difference: combining('^'),
  issubset: ['other', (set, other) => isSubset(set, setOf(other))],
  issuperset: ['other', (set, other) => isSubset(other, set)],
  isdisjoint: ['other', (set, other) => !isTrue(applyBinary('&', set, setOf(other)))],
  copy: ['', (set) => new PySet(itemsOf(set), set.type)],
};

const SET_METHODS: Functions<[PySet]> = {
  ...FROZEN_SET_METHODS,
  add: ['item', changing((set, item) => set.add(item))],
  update: ['other', changing((set, other) => itemsOf(other).forEach((item) => set.add(item)))],
  discard: ['item', changing((set, item) => set.members.delete(keyOf(item)))],
  remove: [
    'item',
    changing((set, item) => {
      if (!set.members.delete(keyOf(item))) throw new Fault(`The set does not hold ${quote(str(item))}.`);
    }),
  ],
};

const FLOAT_METHODS: Functions<[Value]> = { is_integer: ['', (float) => Number.isInteger(asFloat(float))] };
const INT_METHODS: Functions<[Value]> = {
  ...FLOAT_METHODS,
  bit_length: ['', (int) => BigInt(bitLength(asInt(int)))],
};

/** By type. Each table's methods get an owner of just that type. */
const METHODS = new Map(
  Object.entries({
    str: STRING_METHODS,
    list: LIST_METHODS,
    tuple: TUPLE_METHODS,
    range: TUPLE_METHODS,
    dict: DICT_METHODS,
    set: SET_METHODS,
    frozenset: FROZEN_SET_METHODS,
    float: FLOAT_METHODS,
    int: INT_METHODS,
  }).map(([type, methods]) => [type, new Map(Object.entries(methods as Functions<[Value]>))]),
);

export function attributeOf(owner: Value, name: string): Value {
  spend(20);
  const type = typeOf(owner);
  const method = METHODS.get(type)?.get(name);
  if (method) return define(name, method[0], (...args) => method[1](owner, ...args));
  if (typeof owner === 'string' && name === 'format')
    return new Callable(name, (args, keywords) => formatWithBraces(owner, args, keywords, attributeOf));
  if (type === 'namespace' || (owner instanceof Dict && owner.isDotted)) return itemAt(owner, name);
  // As in `map(str.strip, texts)`.
  if (owner instanceof Callable && owner.type === 'type' && METHODS.get(owner.name)?.has(name))
    return new Callable(name, ([first = null, ...args], keywords) =>
      call(attributeOf(first, name), args, keywords),
    );
  const otherwise = type === 'dict' ? 'Use brackets for a key, or xacro.dotify().' : 'Check the type.';
  const cure = suggest(name, METHODS.get(type)?.keys() ?? [], otherwise);
  throw new Fault(`A value of type ${type} has no attribute ${quote(name)}. ${cure}`, 'undefined-name');
}
