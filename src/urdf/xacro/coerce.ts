/* How xacro reads a text as a number or a truth value. */
import { quote } from '../../base/text/messages.js';
import { spendOnText } from './budget.js';
import { Fault } from './Fault.js';
import { readFloat, readInt } from './python/numbers.js';
import { isTrue, type Value } from './python/values.js';

const TRUTH_WORDS = new Map(Object.entries({ true: true, True: true, false: false, False: false }));

/** What becomes of a value that is stored in a property or a parameter. */
export function coerce(value: Value): Value {
  if (typeof value !== 'string') return value;
  spendOnText(value.length + 16);
  if (value.length >= 2 && value.startsWith("'") && value.endsWith("'")) return value.slice(1, -1);
  // Python would read 1_2 as a number, and xacro keeps it for a name.
  if (value.includes('_')) return value;
  return readInt(value) ?? readFloat(value) ?? TRUTH_WORDS.get(value) ?? value;
}

/** A condition, or a flag such as `lazy_eval`. */
export function asCondition(value: Value): boolean {
  const truth = typeof value === 'string' ? (TRUTH_WORDS.get(value) ?? readInt(value)) : value;
  if (truth !== undefined) return isTrue(truth);
  const cure = 'Give true, false, an integer, or an expression in ${…}.';
  throw new Fault(`${quote(value as string)} is not a condition. ${cure}`, 'invalid-xacro');
}
