/* Finds and reads the files that `<xacro:include>` names. */
import { quote } from '../../base/text/messages.js';
import { resolveFile } from './addresses.js';
import { spend } from './budget.js';
import { asCondition } from './coerce.js';
import { Fault } from './Fault.js';
import { fitsGlob, isGlob } from './glob.js';
import { attributeValue, type Element } from './nodes.js';
import { orderTexts } from './python/compare.js';
import { str } from './python/print.js';
import { Table } from './Scope.js';
import type { Sources } from './Sources.js';
import { withPackages } from './Substitutions.js';
import type { Frame, Macros, Walk } from './Walk.js';

export interface Include {
  readonly addresses: readonly string[];
  readonly isOptional: boolean;
  /** What the files are expanded in: with `ns`, a frame of their own. */
  readonly frame: Frame;
}

export function readInclude(walk: Walk, element: Element): Include {
  const [filename, ns, optional] = walk.read(['filename', 'ns', 'optional'], 1);
  spend(element.children.length);
  if (element.children.some(({ kind }) => kind === 'element'))
    walk.warn('The children of <xacro:include> are ignored.');
  const isOptional = optional !== undefined && asCondition(optional);
  const name = str(walk.evaluate(filename!, 'filename'));
  let { frame } = walk;
  const addresses = isGlob(name)
    ? matchGlob(name, frame.base, walk.parts.sources)
    : [resolveFile(name, frame.base)];
  if (addresses.length === 0) walk.warn(`No file matches ${quote(name)}.`);
  if (ns) {
    const namespace = str(walk.evaluate(ns, 'ns'));
    // As in ROS, the files see the properties around them, and not the macros.
    const [scope, macros]: [Frame['scope'], Macros] = [frame.scope.inner(true), new Table()];
    frame.scope.properties.set(namespace, scope);
    frame.macros.set(namespace, macros);
    frame = { ...frame, scope, macros };
  }
  return { addresses, isOptional, frame };
}

function matchGlob(name: string, base: string, sources: Sources): string[] {
  const segments = name.split('/');
  const first = segments.findIndex(isGlob);
  let found = [resolveFile([...segments.slice(0, first), '.'].join('/'), base)];
  for (const segment of segments.slice(first)) {
    spend(20 * found.length);
    found = found.flatMap((folder) => {
      const names = sources.names(folder).filter((one) => fitsGlob(one, segment));
      return (segment === '..' ? [segment] : names).map((one) =>
        resolveFile(`./${one}`, folder && `${folder}/`),
      );
    });
  }
  return found.sort(orderTexts);
}

/** A file's root element. The files that it is sure to include start to load at once. */
export function openXacro(sources: Sources, address: string): Element {
  return sources.xacro(address, ({ children }) => {
    for (const child of children) {
      if (child.kind !== 'element' || child.tag !== 'xacro:include') continue;
      const name = withPackages(attributeValue(child, 'filename') ?? '');
      if (name && !name.includes('$') && !isGlob(name)) sources.prefetch(resolveFile(name, address));
    }
  });
}

export function openIncluded(sources: Sources, address: string, isOptional: boolean): Element | undefined {
  try {
    return openXacro(sources, address);
  } catch (error) {
    if (!(isOptional && error instanceof Fault && error.code === 'load-failed')) throw error;
    spend(200);
    return undefined;
  }
}
