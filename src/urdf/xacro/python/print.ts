/* Python's `str` and `repr`. */
import { nested, spend } from '../budget.js';
import { bounded, isNegative } from './numbers.js';
import { Callable, Dict, itemsOf, joinTexts, paidFor, PySet, Sequence, Slice, type Value } from './values.js';

const ESCAPES = new Map(Object.entries({ '\n': '\\n', '\r': '\\r', '\t': '\\t', '\\': '\\\\', "'": "\\'" }));
const NOT_PRINTABLE = /[\\']|(?! )[\p{C}\p{Z}]/gu;

export function str(value: Value): string {
  return typeof value === 'string' ? value : repr(value);
}

export function repr(value: Value): string {
  if (typeof value === 'number') return printFloat(value);
  if (typeof value === 'bigint') return bounded(value).toString();
  if (typeof value === 'string') return printString(value);
  if (typeof value === 'boolean') return value ? 'True' : 'False';
  if (value === null) return 'None';
  if (value instanceof Sequence) return printSequence(value);
  if (value instanceof Dict)
    return `{${printAll([...value.entries.values()], ([key, item]) => `${repr(key)}: ${repr(item)}`)}}`;
  if (value instanceof PySet) {
    if (value.members.size === 0) return `${value.type}()`;
    const members = `{${printAll(itemsOf(value), repr)}}`;
    return value.type === 'set' ? members : `frozenset(${members})`;
  }
  if (value instanceof Slice) return `slice(${printAll(value.bounds, repr)})`;
  if (!(value instanceof Callable)) return '<namespace>';
  return value.type === 'type' ? `<class '${value.name}'>` : `<built-in function ${value.name}>`;
}

function printSequence({ type, items, label }: Sequence): string {
  if (label || type === 'iterator') return label ?? '<iterator>';
  const inside = printAll(items, repr);
  if (type === 'tuple') return items.length === 1 ? `(${inside},)` : `(${inside})`;
  return type === 'list' ? `[${inside}]` : `${type}([${inside}])`;
}

function printAll<Item>(items: readonly Item[], print: (item: Item) => string): string {
  return nested(() => joinTexts(paidFor(items).map(print), ', '));
}

/** Both languages print the shortest digits that read back. They differ in when and how they use an exponent. */
function printFloat(float: number): string {
  spend(3);
  if (!Number.isFinite(float)) return Number.isNaN(float) ? 'nan' : float > 0 ? 'inf' : '-inf';
  if (float === 0) return isNegative(float) ? '-0.0' : '0.0';
  const magnitude = Math.abs(float);
  if (magnitude < 1e-4 || magnitude >= 1e16) return float.toExponential().replace(/(?<=e[+-])\d$/, '0$&');
  return Number.isInteger(float) ? `${float}.0` : `${float}`;
}

function printString(text: string): string {
  spend(2 + text.length);
  const mark = text.includes("'") && !text.includes('"') ? '"' : "'";
  const escaped = text.replace(NOT_PRINTABLE, (character) =>
    character === "'" && mark === '"' ? character : (ESCAPES.get(character) ?? escapeByCode(character)),
  );
  return mark + escaped + mark;
}

function escapeByCode(character: string): string {
  spend(3);
  const code = character.codePointAt(0)!;
  const [letter, width] = code < 0x100 ? ['x', 2] : code < 0x10000 ? ['u', 4] : ['U', 8];
  return `\\${letter}${code.toString(16).padStart(width, '0')}`;
}

/** The conversions `!s`, `!r` and `!a` of a format. */
export function convert(value: Value, conversion: string): string {
  if (conversion === 's') return str(value);
  return conversion === 'r' ? repr(value) : repr(value).replace(/\P{ASCII}/gu, escapeByCode);
}
