/*
 * Python's values. An int is a bigint, a float is a number and None is null. Nothing here is ever looked up by a
 * JavaScript property name, so an expression cannot reach a prototype.
 */
import { nested, noteChange, spend, spendOnKey, spendOnText } from '../budget.js';
import { Fault } from '../Fault.js';

export type Value =
  null | boolean | bigint | number | string | Sequence | Dict | PySet | Slice | Callable | Names;
export type Keywords = ReadonlyMap<string, Value>;
export type Key = string | number | null | Callable | Names;

type SequenceType = 'list' | 'tuple' | 'range' | 'iterator' | 'dict_keys' | 'dict_values' | 'dict_items';

/** Anything that holds items in order. An iterator's items are worked out at once, and can be read once. */
export class Sequence {
  /** Whether it came from YAML, so that the dicts in it have dotted access. */
  isDotted = false;
  /** Whether a copy uses the same array, until either is changed. */
  isShared = false;
  /** How a range prints. */
  label: string | undefined;

  constructor(
    readonly type: SequenceType,
    public items: readonly Value[],
  ) {}

  /** The items, to be changed. */
  edit(): Value[] {
    noteChange();
    if (this.isShared) this.items = [...paidFor(this.items)];
    this.isShared = false;
    return this.items as Value[];
  }
}

/** A dict: each key with its value, by `keyOf` the key. */
export class Dict {
  readonly type = 'dict';
  /** Whether `d.key` means `d['key']`. */
  isDotted = false;
  isShared = false;

  constructor(public entries: ReadonlyMap<Key, readonly [Value, Value]> = new Map()) {}

  get(key: Value): Value | undefined {
    return this.entries.get(keyOf(key))?.[1];
  }

  /** The entries, to be changed. */
  edit(): Map<Key, readonly [Value, Value]> {
    noteChange();
    if (this.isShared) {
      spend(STEPS_PER_ENTRY * this.entries.size);
      this.entries = new Map(this.entries);
    }
    this.isShared = false;
    return this.entries as Map<Key, readonly [Value, Value]>;
  }
}

/** A set: each member, by `keyOf` it. */
export class PySet {
  readonly members = new Map<Key, Value>();

  constructor(
    items: readonly Value[],
    readonly type: 'set' | 'frozenset' = 'set',
  ) {
    spend(STEPS_PER_ENTRY);
    for (const item of items) this.add(item);
  }

  add(item: Value): void {
    const key = keyOf(item);
    if (!this.members.has(key)) this.members.set(key, item);
  }
}

/** What stands in the brackets of `x[start:stop:step]`. */
export class Slice {
  readonly type = 'slice';

  constructor(readonly bounds: readonly [start: Value, stop: Value, step: Value]) {}
}

/** A function, a bound method, or a type such as `int`. */
export class Callable {
  constructor(
    readonly name: string,
    readonly call: (args: readonly Value[], keywords: Keywords) => Value,
    readonly type: 'function' | 'type' = 'function',
  ) {}
}

/** Where names are looked up: a scope, or a namespace such as `math`. */
export interface Names {
  readonly type: 'namespace';
  lookUp(name: string): Value | undefined;
  /** For suggesting a near name. */
  names(): Iterable<string>;
}

/** Names that are all known beforehand, in front of those of `outer`. */
export function namesOf(own: ReadonlyMap<string, Value>, outer?: Names): Names {
  return {
    type: 'namespace',
    lookUp: (name) => (own.has(name) ? own.get(name) : outer && nested(() => outer.lookUp(name))),
    names: () => [...own.keys(), ...(outer?.names() ?? [])],
  };
}

const STEPS_PER_ENTRY = 12;
const SURROGATE = /[\ud800-\udfff]/;

export const listOf = (items: readonly Value[]): Sequence => new Sequence('list', items);
export const tupleOf = (items: readonly Value[]): Sequence => new Sequence('tuple', items);
export const iteratorOf = (items: readonly Value[]): Sequence => new Sequence('iterator', items);

export function dictOf(pairs: Iterable<readonly [Value, Value]>): Dict {
  spend(STEPS_PER_ENTRY);
  const entries = new Map<Key, readonly [Value, Value]>();
  for (const [key, value] of pairs) putEntry(entries, key, value);
  return new Dict(entries);
}

/** The first spelling of a key stays, as `1` does when `1.0` is set. */
export function putEntry(entries: Map<Key, readonly [Value, Value]>, key: Value, value: Value): void {
  const id = keyOf(key);
  entries.set(id, [entries.get(id)?.[0] ?? key, value]);
}

/** What xacro hands out of YAML data: a shallow copy of a dict or list, with dotted access. */
export function dotted(value: Value): Value {
  if (!(value instanceof Dict || (value instanceof Sequence && value.type === 'list'))) return value;
  const copy = value instanceof Dict ? new Dict(value.entries) : listOf(value.items);
  copy.isDotted = copy.isShared = value.isShared = true;
  return copy;
}

export function typeOf(value: Value): string {
  if (value === null) return 'NoneType';
  if (typeof value === 'object') return value.type;
  if (typeof value === 'string') return 'str';
  return typeof value === 'bigint' ? 'int' : typeof value === 'number' ? 'float' : 'bool';
}

export function isTrue(value: Value): boolean {
  if (value instanceof Sequence) return value.type === 'iterator' || value.items.length > 0;
  if (value instanceof Dict) return value.entries.size > 0;
  if (value instanceof PySet) return value.members.size > 0;
  return Boolean(value) || Number.isNaN(value);
}

/** Values that are equal in Python, such as `1`, `1.0` and `True`, have one key. */
export function keyOf(value: Value): Key {
  spend(STEPS_PER_ENTRY);
  if (typeof value === 'string') {
    spendOnKey(value);
    return `'${value}`;
  }
  if (typeof value === 'number' || typeof value === 'boolean') return Number(value);
  if (typeof value === 'bigint') {
    const near = Number(value);
    if (Number.isFinite(near) && BigInt(near) === value) return near;
    const digits = value.toString(16);
    spend(digits.length);
    return digits;
  }
  if (value === null || value instanceof Callable) return value;
  if (value.type !== 'tuple' && value.type !== 'frozenset')
    throw new Fault(`A ${value.type} cannot be a key of a dict or a member of a set.`);
  const parts = nested(() => itemsOf(value).map(keyOf)).map((key) =>
    key instanceof Callable ? `<${key.name}>` : JSON.stringify(typeof key === 'number' ? `${key}` : key),
  );
  const key = `${value.type}(${(value.type === 'tuple' ? parts : parts.sort()).join()})`;
  spendOnKey(key);
  return key;
}

/** A text by code points, as Python indexes it. Nearly every text is that already. */
export function charactersOf(text: string): string | string[] {
  spendOnText(text.length);
  if (!SURROGATE.test(text)) return text;
  spend(text.length);
  return [...text];
}

/** What a loop over the value gives. */
export function itemsOf(value: Value): readonly Value[] {
  if (typeof value === 'string') return [...paidFor(value)];
  if (value instanceof Dict) return paidFor([...value.entries.values()]).map(([key]) => key);
  if (value instanceof PySet) {
    const members = paidFor([...value.members.values()]);
    // CPython orders a set by its hashes, which for small ints is their order.
    const areInts = members.every((member) => typeof member === 'bigint');
    if (areInts) spend(members.length * Math.log2(members.length + 1));
    return areInts ? members.sort((a, b) => (a < b ? -1 : 1)) : members;
  }
  if (!(value instanceof Sequence)) throw new Fault(`A value of type ${typeOf(value)} has no items.`);
  const items = paidFor(value.items);
  if (value.type === 'iterator') {
    noteChange();
    value.items = [];
  }
  return value.isDotted ? items.map(dotted) : items;
}

export function lengthOf(value: Value): number {
  if (typeof value === 'string') return charactersOf(value).length;
  if (value instanceof Sequence && value.type !== 'iterator') return value.items.length;
  if (value instanceof Dict) return value.entries.size;
  if (value instanceof PySet) return value.members.size;
  throw new Fault(`A value of type ${typeOf(value)} has no length.`);
}

export function asString(value: Value): string {
  if (typeof value === 'string') return value;
  throw new Fault(`Expected a str, and got a value of type ${typeOf(value)}.`);
}

export function paidFor<Items extends { readonly length: number }>(items: Items): Items {
  spend(items.length);
  return items;
}

/** Pays before it joins, since a few long texts may be there many times. */
export function joinTexts(texts: readonly string[], separator = ''): string {
  spendOnText(texts.reduce((sum, text) => sum + text.length + separator.length, 0));
  return texts.join(separator);
}
