/* Matches the arguments of a call with a function's parameters. */
import { quote } from '../../../base/text/messages.js';
import { nested, spend } from '../budget.js';
import { Fault } from '../Fault.js';
import { Callable, dictOf, tupleOf, typeOf, type Keywords, type Value } from './values.js';

export const NO_KEYWORDS: Keywords = new Map();

/**
 * Parameters, as in `'text sep? *rest key? **others'`. One with `?` may be left out, and is then undefined.
 * `*rest` is a tuple and `**others` a dict.
 */
export type Signature = string;

/** Functions by name. A method's body gets its owner first. */
export type Functions<Owner extends unknown[] = []> = Record<
  string,
  readonly [Signature, (...args: [...Owner, ...Value[]]) => Value]
>;

/** Gives one value for each parameter. */
export function bind(
  name: string,
  parameters: readonly string[],
  args: readonly Value[],
  keywords: Keywords,
): Value[] {
  spend(2 + parameters.length + args.length + keywords.size);
  const unused = keywords.size > 0 ? new Map(keywords) : undefined;
  let taken = 0;
  const values = parameters.map((parameter) => {
    if (parameter.startsWith('**')) {
      const others = dictOf(unused ?? []);
      unused?.clear();
      return others;
    }
    if (parameter.startsWith('*')) return tupleOf(args.slice(taken, (taken = args.length)));
    if (taken < args.length) return args[taken++];
    const isOptional = parameter.endsWith('?');
    const key = isOptional ? parameter.slice(0, -1) : parameter;
    const value = unused?.get(key);
    unused?.delete(key);
    if (value === undefined && !isOptional) throw new Fault(`${name}() needs the argument ${quote(key)}.`);
    return value as Value;
  });
  if (taken < args.length) throw new Fault(`${name}() was given too many arguments.`);
  for (const key of unused?.keys() ?? [])
    throw new Fault(`${name}() cannot take the argument ${quote(key)}.`);
  return values;
}

export function define(
  name: string,
  signature: Signature,
  body: (...args: Value[]) => Value,
  type?: Callable['type'],
): Callable {
  const parameters = signature ? signature.split(' ') : [];
  return new Callable(name, (args, keywords) => body(...bind(name, parameters, args, keywords)), type);
}

export function defineAll(functions: Functions, type?: Callable['type']): [string, Callable][] {
  return Object.entries(functions).map(([name, [signature, body]]) => [
    name,
    define(name, signature, body, type),
  ]);
}

export function call(callee: Value, args: readonly Value[], keywords = NO_KEYWORDS): Value {
  if (callee instanceof Callable) return nested(() => callee.call(args, keywords));
  throw new Fault(`A value of type ${typeOf(callee)} cannot be called.`);
}
