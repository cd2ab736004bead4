/* Python's `==`, `<` and `in`, and sorting. */
import { nested, spend, spendOnSearch, spendOnText } from '../budget.js';
import { Fault } from '../Fault.js';
import { isNumeric } from './numbers.js';
import {
  asString,
  charactersOf,
  Dict,
  itemsOf,
  keyOf,
  PySet,
  Sequence,
  typeOf,
  type Value,
} from './values.js';

export function equals(a: Value, b: Value): boolean {
  spend(1);
  if (isNumeric(a) && isNumeric(b)) return a <= b && a >= b;
  if (typeof a === 'string' && typeof b === 'string') spendOnText(Math.min(a.length, b.length));
  if (a === b) return true;
  if (isSetLike(a) && isSetLike(b)) return order(a, b) === 0;
  if (a instanceof Sequence && b instanceof Sequence) {
    const isAlike = a.type === b.type && a.type !== 'iterator' && a.items.length === b.items.length;
    return isAlike && nested(() => a.items.every((item, index) => equals(item, b.items[index])));
  }
  if (!(a instanceof Dict && b instanceof Dict) || a.entries.size !== b.entries.size) return false;
  return nested(() => {
    for (const [key, value] of a.entries.values()) {
      const other = b.get(key);
      if (other === undefined || !equals(value, other)) return false;
    }
    return true;
  });
}

/** Below 0 if `a` comes first, and NaN if neither does and they are not equal. */
export function order(a: Value, b: Value): number {
  spend(1);
  if (isNumeric(a) && isNumeric(b)) return a < b ? -1 : a > b ? 1 : a <= b ? 0 : NaN;
  if (typeof a === 'string' && typeof b === 'string') return orderTexts(a, b);
  if (isSetLike(a) && isSetLike(b)) {
    const [isInB, isInA] = [isSubset(a, b), isSubset(b, a)];
    return isInB || isInA ? Number(isInA) - Number(isInB) : NaN;
  }
  if (a instanceof Sequence && b instanceof Sequence && a.type === b.type && /^(list|tuple)$/.test(a.type)) {
    const at = a.items.findIndex((item, index) => index >= b.items.length || !equals(item, b.items[index]));
    if (at < 0 || at >= b.items.length) return a.items.length - b.items.length;
    return nested(() => order(a.items[at], b.items[at]));
  }
  throw new Fault(`Values of the types ${typeOf(a)} and ${typeOf(b)} have no order.`);
}

/** By code point, where JavaScript goes by UTF-16 unit. */
export function orderTexts(a: string, b: string): number {
  const [first, second] = [charactersOf(a), charactersOf(b)];
  if (first === a && second === b) return a < b ? -1 : a > b ? 1 : 0;
  for (let at = 0; at < first.length && at < second.length; at++)
    if (first[at] !== second[at]) return first[at].codePointAt(0)! - second[at].codePointAt(0)!;
  return first.length - second.length;
}

export function contains(container: Value, item: Value): boolean {
  if (typeof container === 'string') {
    spendOnSearch(container, asString(item));
    return container.includes(asString(item));
  }
  if (container instanceof Dict) return container.entries.has(keyOf(item));
  if (container instanceof PySet) return container.members.has(keyOf(item));
  if (typeof container === 'object' && container?.type === 'namespace')
    return container.lookUp(asString(item)) !== undefined;
  return itemsOf(container).some((other) => equals(other, item));
}

export function isSetLike(value: Value): value is PySet | Sequence {
  return (
    value instanceof PySet ||
    (value instanceof Sequence && (value.type === 'dict_keys' || value.type === 'dict_items'))
  );
}

export function isSubset(part: Value, whole: Value): boolean {
  return itemsOf(part).every((item) => contains(whole, item));
}

/** Stable, also in reverse. */
export function sortedBy(items: readonly Value[], keys: readonly Value[], isReversed: boolean): Value[] {
  const places = keys.map((_, index) => index);
  places.sort((a, b) => (isReversed ? order(keys[b], keys[a]) : order(keys[a], keys[b])));
  return places.map((index) => items[index]);
}
