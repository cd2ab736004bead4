/* Works out the value of a parsed Python expression. It reaches only the names that it is given. */
import { quote } from '../../../base/text/messages.js';
import { nested, spend, spendOnKey } from '../budget.js';
import { Fault } from '../Fault.js';
import { attributeOf, pairsOf } from './attributes.js';
import { contains, equals, order } from './compare.js';
import { formatValue } from './formatValue.js';
import { applyBinary, applyUnary } from './operators.js';
import { convert } from './print.js';
import { bind, call, NO_KEYWORDS } from './signature.js';
import { itemAt, valueOf } from './subscript.js';
import type { Expression, Item, Target } from './syntax.js';
import {
  asString,
  Callable,
  dictOf,
  isTrue,
  itemsOf,
  joinTexts,
  namesOf,
  PySet,
  Sequence,
  Slice,
} from './values.js';
import type { Names, Value } from './values.js';

type Of<Kind> = Extract<Expression, { kind: Kind }>;

/** What the items of a collection or the arguments of a call come to. */
interface Gathered {
  readonly values: Value[];
  readonly pairs: (readonly [Value, Value])[];
}

export function evaluate(node: Expression, names: Names): Value {
  spend(1);
  if (node.kind === 'constant') return node.value;
  return node.kind === 'name' ? valueOf(names, node.name) : nested(() => evaluateCompound(node, names));
}

function evaluateCompound(node: Exclude<Expression, Of<'constant' | 'name'>>, names: Names): Value {
  switch (node.kind) {
    case 'unary': {
      const operand = evaluate(node.operand, names);
      return node.operator === 'not' ? !isTrue(operand) : applyUnary(node.operator, operand);
    }
    case 'binary':
    case 'logic':
    case 'comparison': {
      let left = evaluate(node.first, names);
      for (const [operator, operand] of node.rest) {
        if (node.kind === 'logic' && isTrue(left) === (operator === 'or')) return left;
        const right = evaluate(operand, names);
        if (node.kind === 'comparison' && !holds(operator, left, right)) return false;
        left = node.kind === 'binary' ? applyBinary(operator, left, right) : right;
      }
      return node.kind === 'comparison' || left;
    }
    case 'conditional':
      return evaluate(isTrue(evaluate(node.test, names)) ? node.yes : node.no, names);
    case 'attribute':
      return attributeOf(evaluate(node.owner, names), node.name);
    case 'subscript':
      return itemAt(evaluate(node.owner, names), evaluate(node.key, names));
    case 'slice': {
      const [start, stop, step = null] = node.bounds.map((bound) => evaluate(bound, names));
      return new Slice([start, stop, step]);
    }
    case 'call':
      return evaluateCall(node, names);
    case 'lambda':
      return makeLambda(node, names);
    case 'collection':
      return makeCollection(node, names);
    case 'joined':
      return joinTexts(node.parts.map((part) => asString(evaluate(part, names))));
    case 'field': {
      const value = evaluate(node.value, names);
      const shown = node.conversion ? convert(value, node.conversion) : value;
      return formatValue(shown, asString(evaluate(node.format, names)));
    }
  }
}

function holds(operator: string, a: Value, b: Value): boolean {
  if (operator === '==' || operator === '!=') return equals(a, b) === (operator === '==');
  if (operator === 'in' || operator === 'not in') return contains(b, a) === (operator === 'in');
  if (operator === 'is' || operator === 'is not')
    return (typeof a === 'string' ? equals(a, b) : Object.is(a, b)) === (operator === 'is');
  const sign = order(a, b);
  return (sign === 0 && operator.endsWith('=')) || (operator.startsWith('<') ? sign < 0 : sign > 0);
}

function gather(items: readonly Item[], names: Names, into: Gathered): Gathered {
  for (const { key, value, spread } of items) {
    if (key) into.pairs.push([evaluate(key, names), evaluate(value, names)]);
    else if (!spread) into.values.push(evaluate(value, names));
    else if (spread === '*') for (const item of itemsOf(evaluate(value, names))) into.values.push(item);
    else for (const pair of pairsOf(evaluate(value, names))) into.pairs.push(pair);
  }
  return into;
}

function evaluateCall({ callee, args }: Of<'call'>, names: Names): Value {
  const target = evaluate(callee, names);
  const { values, pairs } = gather(args, names, { values: [], pairs: [] });
  if (pairs.length === 0) return call(target, values, NO_KEYWORDS);
  const keywords = new Map<string, Value>();
  for (const [key, value] of pairs) {
    const name = asString(key);
    spendOnKey(name);
    if (keywords.has(name)) throw new Fault(`The argument ${quote(name)} is given twice.`);
    keywords.set(name, value);
  }
  return call(target, values, keywords);
}

function makeLambda({ parameters, body }: Of<'lambda'>, names: Names): Callable {
  spend(10 + parameters.length);
  const defaults = parameters.map(({ otherwise }) => otherwise && evaluate(otherwise, names));
  const signature = parameters.map(({ name, otherwise }) => (otherwise ? `${name}?` : name));
  return new Callable('lambda', (args, keywords) => {
    spend(4 + 2 * parameters.length);
    const locals = new Map<string, Value>();
    bind('lambda', signature, args, keywords).forEach((value: Value | undefined, index) =>
      locals.set(parameters[index].name.replace(/^\*+/, ''), value === undefined ? defaults[index]! : value),
    );
    return evaluate(body, namesOf(locals, names));
  });
}

function makeCollection({ type, items, loops }: Of<'collection'>, outer: Names): Value {
  spend(8);
  const gathered: Gathered = { values: [], pairs: [] };
  const locals = new Map<string, Value>();
  const names = loops.length > 0 ? namesOf(locals, outer) : outer;
  const runLoop = (index: number): void => {
    if (index === loops.length) return void gather(items, names, gathered);
    const { target, source, conditions } = loops[index];
    for (const item of itemsOf(evaluate(source, names))) {
      assign(target, item, locals);
      if (conditions.every((test) => isTrue(evaluate(test, names)))) nested(() => runLoop(index + 1));
    }
  };
  runLoop(0);
  if (type === 'dict') return dictOf(gathered.pairs);
  return type === 'set' ? new PySet(gathered.values) : new Sequence(type, gathered.values);
}

function assign(target: Target, value: Value, locals: Map<string, Value>): void {
  spend(1);
  if (typeof target === 'string') return void locals.set(target, value);
  const items = itemsOf(value);
  if (items.length !== target.length)
    throw new Fault(`${items.length} values cannot be unpacked into ${target.length} names.`);
  target.forEach((inner, index) => assign(inner, items[index], locals));
}
