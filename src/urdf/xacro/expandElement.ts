/* The walk over a description: one pass in the order of the text, in which everything is defined before it is used. */
import { quote } from '../../base/text/messages.js';
import { isTagName } from '../../base/text/scanXml.js';
import { spend } from './budget.js';
import { bindAttributes, bindTheRest, findMacro } from './calls.js';
import { asCondition } from './coerce.js';
import { declareArgument, defineMacro, defineProperty } from './definitions.js';
import { Fault, suggest } from './Fault.js';
import { openIncluded, openXacro, readInclude } from './includes.js';
import { attributeValue, type Attribute, type Call, type Element } from './nodes.js';
import { str } from './python/print.js';
import { Table } from './Scope.js';
import { COMMENT_SWITCH } from './tidyXml.js';
import type { Frame, Output, Task, Walk } from './Walk.js';

type Directive = (walk: Walk, element: Element, frame: Frame, output: Output, parent: Element) => Task;

const STEPS_PER_ELEMENT = 8;

export function* expandFile(walk: Walk, address: string): Task<Element> {
  const { frame } = walk;
  const root = yield* walk.attempt(undefined, frame, () => openXacro(walk.parts.sources, address));
  const target = attributeValue(root, 'xacro:targetNamespace');
  const output: Output = { attributes: [], children: [] };
  yield expandOrdinary(walk, root, frame, output);
  const expanded = output.children[0] as Element;
  const others = expanded.attributes.filter(([name]) => name !== 'xmlns');
  return target ? { ...expanded, attributes: [...others, ['xmlns', target]] } : expanded;
}

/** Adds what the children of `parent` expand to. */
function* expandChildren(walk: Walk, parent: Element, frame: Frame, output: Output): Task {
  let expandsComments = false;
  for (const node of parent.children) {
    spend(4);
    if (node.kind === 'element') {
      expandsComments = false;
      if (node.isPlain) output.children.push(madeBy(frame.call, node));
      else yield* expandElement(walk, node, frame, output, parent);
    } else if (node.kind === 'comment' && node.text.includes(COMMENT_SWITCH)) {
      expandsComments = !node.text.includes(`${COMMENT_SWITCH}:off`);
    } else if (node.kind === 'text' || (node.kind === 'comment' && expandsComments)) {
      expandsComments &&= node.kind === 'comment';
      spend(STEPS_PER_ELEMENT);
      const text = yield* walk.attempt(parent, frame, () => str(walk.evaluate(node.text)));
      output.children.push({ kind: node.kind, text });
    } else {
      spend(node.text.length / 64);
      output.children.push(node);
    }
  }
}

/** A plain element's content is shared by all its uses. Only its top is copied, to say which calls made it. */
function madeBy(call: Call | undefined, element: Element): Element {
  if (!call || element.call) return element;
  spend(4);
  const { kind, tag, attributes, children, isPlain, file, offset } = element;
  return { kind, tag, attributes, children, isPlain, file, offset, call };
}

const expandElement: Directive = (walk, element, frame, output, parent) => {
  walk.moveTo(element, frame);
  spend(STEPS_PER_ELEMENT);
  const expand = element.tag.startsWith('xacro:')
    ? (DIRECTIVES.get(element.tag) ?? callMacro)
    : expandOrdinary;
  return expand(walk, element, frame, output, parent);
};

/** An element's attributes are expanded before its children. */
function* expandOrdinary(walk: Walk, element: Element, frame: Frame, output: Output): Task {
  const attributes = yield* walk.attempt(element, frame, () => expandAttributes(walk, element));
  const { tag, file, offset, call = frame.call } = element;
  const expanded = {
    kind: 'element' as const,
    tag,
    attributes,
    children: [],
    isPlain: false,
    file,
    offset,
    call,
  };
  output.children.push(expanded);
  if (element.children.length > 0) yield expandChildren(walk, element, frame, expanded);
}

function expandAttributes(walk: Walk, { attributes }: Element): Attribute[] {
  spend(2 * attributes.length);
  const expanded: Attribute[] = [];
  for (const [name, text] of attributes)
    if (!name.startsWith('xacro:') && name !== 'xmlns:xacro')
      expanded.push([name, str(walk.evaluate(text, name))]);
  return expanded;
}

function setAttribute({ attributes }: Output, name: string, value: string): void {
  spend(attributes.length);
  const at = attributes.findIndex(([other]) => other === name);
  attributes[at < 0 ? attributes.length : at] = [name, value];
}

/** An included root or a macro's tag is dropped, but its content may need the XML namespaces that it declares. */
function keepNamespaces(attributes: readonly Attribute[], output: Output): void {
  spend(attributes.length);
  for (const [name, value] of attributes) {
    if (!name.startsWith('xmlns:') || name === 'xmlns:xacro') continue;
    spend(output.attributes.length);
    if (!output.attributes.some(([other]) => other === name)) output.attributes.push([name, value]);
  }
}

function* callMacro(walk: Walk, element: Element, outer: Frame, output: Output): Task {
  const [macro, frame] = yield* walk.attempt(element, outer, () => findMacro(element, outer));
  const scope = yield* walk.attempt(element, frame, () => bindAttributes(walk, element, macro));
  const blocks: Output = { attributes: [], children: [] };
  if (element.children.length > 0) yield expandChildren(walk, element, frame, blocks);
  yield* walk.attempt(element, frame, () => bindTheRest(walk, element, macro, blocks.children, scope));
  const call = { element, outer: frame.call };
  yield expandChildren(
    walk,
    macro.definition,
    { scope, macros: new Table(frame.macros), base: frame.base, call },
    output,
  );
  keepNamespaces(macro.definition.attributes, output);
}

function* include(walk: Walk, element: Element, outer: Frame, output: Output): Task {
  const { addresses, isOptional, frame } = yield* walk.attempt(element, outer, () =>
    readInclude(walk, element),
  );
  for (const base of addresses) {
    const root = yield* walk.attempt(element, outer, () =>
      openIncluded(walk.parts.sources, base, isOptional),
    );
    if (!root) continue;
    const inner = { ...frame, base, call: { element, outer: frame.call } };
    const attributes = yield* walk.attempt(root, inner, () => expandAttributes(walk, root));
    yield expandChildren(walk, root, inner, output);
    keepNamespaces(attributes, output);
  }
}

function* insertBlock(walk: Walk, element: Element, frame: Frame, output: Output): Task {
  const name = walk.read(['name'], 1)[0]!;
  const { blocks } = frame.scope;
  const content = blocks.get(`**${name}`);
  const block = content ?? blocks.get(`*${name}`);
  if (!block) {
    const known = blocks.names().map((starred) => starred.replace(/^\*+/, ''));
    const cure = suggest(name, known, 'It must be a *parameter of the macro, or a property with children.');
    throw new Fault(`The block ${quote(name)} is not defined. ${cure}`, 'undefined-name');
  }
  if (content) yield expandChildren(walk, content, frame, output);
  else yield expandOrdinary(walk, block, frame, output);
}

function* branch(walk: Walk, element: Element, frame: Frame, output: Output): Task {
  const isTaken = yield* walk.attempt(element, frame, () => {
    const condition = walk.read(['value'], 1)[0]!;
    const { changes } = walk.parts.budget;
    const holds = asCondition(walk.evaluate(condition, 'value')) === (element.tag === 'xacro:if');
    // ROS works out the condition of a branch again as it enters it, which shows if that pops a list.
    if (holds && walk.parts.budget.changes !== changes) walk.evaluate(condition, 'value');
    return holds;
  });
  if (isTaken) yield expandChildren(walk, element, frame, output);
}

/** `<xacro:element>` and `<xacro:call>`, whose real tag is in an attribute. */
function renamed(attribute: string, prefix: string): Directive {
  return function* (walk, element, frame, output, parent) {
    const tag = yield* walk.attempt(element, frame, () => prefix + nameIn(walk, element, attribute));
    const attributes = element.attributes.filter(([name]) => name !== attribute);
    yield expandElement(walk, { ...element, tag, attributes }, frame, output, parent);
  };
}

function nameIn(walk: Walk, element: Element, attribute: string): string {
  const name = str(walk.evaluate(attributeValue(element, attribute) ?? '', attribute));
  spend(element.attributes.length + name.length / 4);
  if (isTagName(name)) return name;
  throw new Fault(
    `<${element.tag}> needs an XML name in "${attribute}", and has ${quote(name)}.`,
    'invalid-xacro',
  );
}

function* addAttribute(walk: Walk, element: Element, frame: Frame, output: Output, parent: Element): Task {
  yield* walk.attempt(element, frame, () => {
    const text = walk.read(['name', 'value'], 2)[1]!;
    const [name, value] = [nameIn(walk, element, 'name'), str(walk.evaluate(text, 'value'))];
    if (!parent.tag.startsWith('xacro:')) setAttribute(output, name, value);
    else
      walk.warn(`As in ROS, an attribute inside <${parent.tag}> is lost. Put it right inside its element.`);
  });
}

function defining(define: (walk: Walk, element: Element) => void): Directive {
  return (walk, element, frame) => walk.attempt(element, frame, () => define(walk, element));
}

const DIRECTIVES = new Map<string, Directive>([
  ['xacro:property', defining(defineProperty)],
  ['xacro:macro', defining(defineMacro)],
  ['xacro:arg', defining(declareArgument)],
  ['xacro:include', include],
  ['xacro:insert_block', insertBlock],
  ['xacro:if', branch],
  ['xacro:unless', branch],
  ['xacro:element', renamed('xacro:name', '')],
  ['xacro:call', renamed('macro', 'xacro:')],
  ['xacro:attribute', addAttribute],
]);
