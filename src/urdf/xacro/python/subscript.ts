/* Python's `x[key]` and `x[start:stop:step]`. */
import { quote } from '../../../base/text/messages.js';
import { spend } from '../budget.js';
import { Fault, suggest } from '../Fault.js';
import { asIndex } from './numbers.js';
import { str } from './print.js';
import { asString, charactersOf, Dict, dotted, listOf, Sequence, Slice, typeOf } from './values.js';
import type { Names, Value } from './values.js';

export function itemAt(container: Value, key: Value): Value {
  if (container instanceof Dict) {
    const value = container.get(key);
    if (value === undefined) throw missingKey(container, key);
    return container.isDotted ? dotted(value) : value;
  }
  if (typeof container === 'string') {
    const characters = charactersOf(container);
    if (key instanceof Slice) return sliceOf(characters, key).join('');
    return characters[positionIn(characters, key)];
  }
  if (container instanceof Sequence && /^(list|tuple|range)$/.test(container.type)) {
    const { type, items, isDotted } = container;
    if (!(key instanceof Slice))
      return isDotted ? dotted(items[positionIn(items, key)]) : items[positionIn(items, key)];
    return isDotted ? dotted(listOf(sliceOf(items, key))) : new Sequence(type, sliceOf(items, key));
  }
  if (typeof container === 'object' && container?.type === 'namespace')
    return valueOf(container, asString(key));
  throw new Fault(`A value of type ${typeOf(container)} cannot be indexed.`);
}

export function missingKey(dict: Dict, key: Value): Fault {
  const keys = [...dict.entries.values()].flatMap(([other]) => (typeof other === 'string' ? other : []));
  const cure = suggest(str(key), keys, `Add it, or use .get() with a default.`);
  return new Fault(`The dict has no ${typeOf(key)} key ${quote(str(key))}. ${cure}`, 'undefined-name');
}

/** Names that other languages have, or that xacro keeps in a namespace. */
function cureFor(name: string, names: Names): string {
  const hasIt = (namespace: string): boolean => {
    const found = [...names.names()].includes(namespace) ? names.lookUp(namespace) : undefined;
    return typeof found === 'object' && found?.type === 'namespace' && found.lookUp(name) !== undefined;
  };
  const home = ['python', 'xacro'].find(hasIt);
  if (home) return `Did you mean "${home}.${name}"?`;
  return suggest(name, [...names.names(), 'True', 'False', 'None'], 'Define it before it is used.');
}

/** The value of a name that must be defined. */
export function valueOf(names: Names, name: string): Value {
  const value = names.lookUp(name);
  if (value !== undefined) return value;
  throw new Fault(`The name ${quote(name)} is not defined. ${cureFor(name, names)}`, 'undefined-name');
}

/** An index may count from the end. */
export function positionIn({ length }: ArrayLike<unknown>, index: Value): number {
  const at = asIndex(index);
  if (at >= -length && at < length) return at < 0 ? at + length : at;
  throw new Fault(`The index ${at} is out of range for a length of ${length}.`);
}

function sliceOf<Item>(items: ArrayLike<Item>, { bounds: [start, stop, stride] }: Slice): Item[] {
  const { length } = items;
  const step = stride === null ? 1 : asIndex(stride);
  if (step === 0) throw new Fault("A slice's step cannot be zero.");
  const [least, most] = step > 0 ? [0, length] : [-1, length - 1];
  const clamp = (bound: Value, otherwise: number): number => {
    if (bound === null) return otherwise;
    const at = asIndex(bound);
    return Math.max(least, Math.min(most, at < 0 ? at + length : at));
  };
  const first = clamp(start, step > 0 ? least : most);
  const count = Math.max(0, Math.ceil((clamp(stop, step > 0 ? most : least) - first) / step));
  spend(count);
  const taken: Item[] = [];
  for (let index = 0; index < count; index++) taken.push(items[first + index * step]);
  return taken;
}
