/* The directives that define something, and add nothing to the result. */
import { quote } from '../../base/text/messages.js';
import { asCondition, coerce } from './coerce.js';
import { Fault } from './Fault.js';
import { Macro } from './Macro.js';
import type { Element } from './nodes.js';
import { str } from './python/print.js';
import { isIdentifier } from './python/Tokens.js';
import { LazyProperty, type Scope } from './Scope.js';
import type { Walk } from './Walk.js';

const PROPERTY_ATTRIBUTES = ['name', 'value', 'default', 'remove', 'scope', 'lazy_eval'];

export function defineProperty(walk: Walk, element: Element): void {
  const { scope } = walk.frame;
  const [writtenName, value, fallback, remove, reach, lazy] = walk.read(PROPERTY_ATTRIBUTES, 1);
  const name = str(walk.evaluate(writtenName!, 'name'));
  if (!isIdentifier(name) || name.startsWith('__')) {
    const cure = 'Use a Python identifier that is no keyword and does not start with "__".';
    throw new Fault(`${quote(name)} cannot be the name of a property. ${cure}`, 'invalid-xacro');
  }
  const isRemoved = !!remove && asCondition(walk.evaluate(remove, 'remove'));
  if (Number(isRemoved) + Number(value !== undefined) + Number(fallback !== undefined) > 1)
    throw new Fault('A property has only one of "value", "default" and "remove".', 'invalid-xacro');
  if (isRemoved) return scope.properties.remove(name);
  if (fallback !== undefined && scope.has(name)) return;

  const isLocal = reach !== 'global' && reach !== 'parent';
  const isLazy = (!lazy || asCondition(walk.evaluate(lazy, 'lazy_eval'))) && isLocal;
  const target = isLocal ? scope : reach === 'global' ? scope.top : parentOf(scope);
  const text = value ?? fallback;
  if (text === undefined) return target.blocks.set(`**${name}`, element);

  const attribute = value === undefined ? 'default' : 'value';
  const stored = coerce(isLazy ? text : walk.evaluate(text, attribute));
  if (!isLazy || typeof stored !== 'string') return target.properties.set(name, stored);
  const spot = { file: element.file, offset: element.offset, attribute };
  target.properties.set(name, new LazyProperty(name, spot, () => walk.texts.evaluate(stored, scope)));
}

function parentOf({ parent }: Scope): Scope {
  if (parent) return parent;
  throw new Fault('The top level has no parent. Remove scope="parent".', 'invalid-xacro');
}

export function defineMacro(walk: Walk, element: Element): void {
  const [name, params = ''] = walk.read(['name', 'params'], 1) as [string, string?];
  if (name === 'call' || name.includes('.'))
    throw new Fault(
      `${quote(name)} cannot be the name of a macro: "call" and "." are taken.`,
      'invalid-xacro',
    );
  const macro = walk.macroOf.get(element) ?? new Macro(element, params);
  walk.macroOf.set(element, macro);
  walk.frame.macros.set(name.replace(/^xacro:/, ''), macro);
}

export function declareArgument(walk: Walk): void {
  const [name, fallback] = walk.read(['name', 'default'], 2) as string[];
  walk.parts.substitutions.declare(name, () => str(walk.evaluate(fallback, 'default')));
}
