/* Finds the macro that a call means, and gives its parameters their values. */
import { quote, quoteSome } from '../../base/text/messages.js';
import { spend } from './budget.js';
import { coerce } from './coerce.js';
import { Fault, suggest } from './Fault.js';
import { Macro } from './Macro.js';
import type { Element, XmlNode } from './nodes.js';
import { Scope, Table } from './Scope.js';
import type { Frame, Walk } from './Walk.js';

const DIRECTIVES = 'property macro include arg if unless insert_block call element attribute'.split(' ');

/** The macro, and the frame that it is called in, which for `<xacro:ns.name>` is that of the namespace. */
export function findMacro({ tag }: Element, frame: Frame): [Macro, Frame] {
  spend(tag.length / 4);
  const path = tag.slice('xacro:'.length).split('.');
  const name = path.pop()!;
  for (const namespace of path) {
    const [macros, scope] = [frame.macros.get(namespace), frame.scope.lookUp(namespace)];
    if (!(macros instanceof Table && scope instanceof Scope)) {
      const cure = suggest(namespace, frame.macros.names(), 'Include a file with that "ns" first.');
      throw new Fault(`The namespace ${quote(namespace)} is not defined. ${cure}`, 'undefined-name');
    }
    frame = { ...frame, macros, scope };
  }
  const macro = frame.macros.get(name);
  if (macro instanceof Macro) return [macro, frame];
  const cure = suggest(
    name,
    [...frame.macros.names(), ...DIRECTIVES],
    'Define or include it before it is used.',
  );
  throw new Fault(`The macro ${quote(name)} is not defined. ${cure}`, 'undefined-name');
}

/** Gives the scope of the call. The values are worked out in the caller's scope. */
export function bindAttributes(walk: Walk, { tag, attributes }: Element, { parameters }: Macro): Scope {
  spend(12 + 2 * attributes.length);
  const scope = walk.frame.scope.inner();
  for (const [name, text] of attributes) {
    const value = walk.evaluate(text, name);
    if (!parameters.has(name)) {
      const known = [...parameters.keys()];
      const cure = suggest(
        name,
        known,
        known.length > 0 ? `It has ${quoteSome(known, 12)}.` : 'It has none.',
      );
      throw new Fault(`<${tag}> has no parameter ${quote(name)}. ${cure}`, 'invalid-xacro');
    }
    scope.properties.set(name, coerce(value));
  }
  return scope;
}

/** Gives blocks to the starred parameters, by position, and defaults to those that the call left out. */
export function bindTheRest(
  walk: Walk,
  call: Element,
  macro: Macro,
  children: readonly XmlNode[],
  scope: Scope,
): void {
  spend(2 * macro.parameters.size + children.length);
  const blocks = children.filter((child) => child.kind === 'element');
  const given = new Set(call.attributes.map(([name]) => name));
  const missing: string[] = [];
  let taken = 0;
  for (const [name, { inherits, default: fallback, isRepeated }] of macro.parameters) {
    if (given.has(name) && !isRepeated) continue;
    if (given.has(name))
      walk.warn(`The macro lists ${quote(name)} twice, so this value is lost. Remove one.`);
    if (name.startsWith('*')) {
      if (taken < blocks.length) scope.blocks.set(name, blocks[taken++]);
      else missing.push(name);
      continue;
    }
    let value = inherits ? walk.frame.scope.lookUp(name) : undefined;
    if (value === undefined && fallback !== undefined) value = walk.evaluate(fallback);
    if (value === undefined) missing.push(name);
    else scope.properties.set(name, coerce(value));
  }
  if (missing.length > 0) {
    const cure = missing[0].startsWith('*')
      ? 'A block is a child element of the call.'
      : 'Add each as an attribute.';
    throw new Fault(`<${call.tag}> is called without ${quoteSome(missing)}. ${cure}`, 'invalid-xacro');
  }
  if (taken < blocks.length) {
    const cure = 'Remove it, or add a *block parameter to the macro.';
    throw new Fault(
      `<${call.tag}> has no parameter left for its child <${blocks[taken].tag}>. ${cure}`,
      'invalid-xacro',
    );
  }
}
