/* Lists the tags and attributes that the model has fields for. All others go into `unknown`, to be written back. */
import { childOf, type XmlElement } from '../../base/text/xml.js';
import type { Mutable } from './immutable.js';
import type { Extensible } from './model.js';

export interface Vocabulary {
  readonly attributes: readonly string[];
  readonly children: ReadonlyMap<string, Vocabulary>;
}

function words(attributes: readonly string[], children: Record<string, Vocabulary> = {}): Vocabulary {
  return { attributes, children: new Map(Object.entries(children)) };
}

export const INERTIA = ['ixx', 'ixy', 'ixz', 'iyy', 'iyz', 'izz'] as const;
export const LIMIT = ['lower', 'upper', 'effort', 'velocity'] as const;
export const DYNAMICS = ['damping', 'friction'] as const;
export const CALIBRATION = ['rising', 'falling'] as const;
export const SAFETY = ['soft_lower_limit', 'soft_upper_limit', 'k_position', 'k_velocity'] as const;

const origin = words(['xyz', 'rpy', 'quat_xyzw']);

export const GEOMETRY = words([], {
  box: words(['size']),
  sphere: words(['radius']),
  cylinder: words(['radius', 'length']),
  capsule: words(['radius', 'length']),
  mesh: words(['filename', 'scale']),
});
export const MATERIAL = words(['name'], { color: words(['rgba']), texture: words(['filename']) });
export const SHAPE = words(['name'], { origin, geometry: GEOMETRY });
/** For a link whose inertial cannot be read, which is then kept as it is. */
export const BARE_LINK = words(['name']);
export const LINK = words(['name'], {
  inertial: words([], { origin, mass: words(['value']), inertia: words(INERTIA) }),
});
export const JOINT = words(['name', 'type'], {
  origin,
  parent: words(['link']),
  child: words(['link']),
  axis: words(['xyz']),
  limit: words(LIMIT),
  mimic: words(['joint', 'multiplier', 'offset']),
  dynamics: words(DYNAMICS),
  calibration: words(CALIBRATION),
  safety_controller: words(SAFETY),
});

/**
 * Sets `value.unknown` to what `element` holds beyond its vocabulary, if there is anything.
 * @param taken Children that became model elements of their own.
 */
export function keepingUnknown<Value extends Mutable<Extensible>>(
  value: Value,
  element: XmlElement,
  known: Vocabulary,
  taken?: ReadonlySet<XmlElement>,
): Value {
  const unknown = isAllKnown(element, known, taken) ? undefined : unknownOf(element, known, taken);
  if (unknown) value.unknown = unknown;
  return value;
}

function isAllKnown(element: XmlElement, known: Vocabulary, taken?: ReadonlySet<XmlElement>): boolean {
  for (const name in element.attributes) if (!known.attributes.includes(name)) return false;
  for (const child of element.children) {
    const childWords = known.children.get(child.tag);
    if (!(childWords ? isAllKnown(child, childWords) : taken?.has(child))) return false;
  }
  return !element.text;
}

function unknownOf(
  element: XmlElement,
  known: Vocabulary,
  taken?: ReadonlySet<XmlElement>,
): XmlElement | undefined {
  const children: XmlElement[] = [];
  // In the vocabulary's order, so that the order of a file's tags makes no difference to its model.
  for (const [tag, childWords] of known.children) {
    // As in ROS, only the first of a repeated tag counts.
    const child = childOf(element, tag);
    const unknown = child && unknownOf(child, childWords);
    if (unknown) children.push(unknown);
  }
  for (const child of element.children) {
    if (!known.children.has(child.tag) && !taken?.has(child)) children.push(child);
  }
  let attributes: Record<string, string | undefined> | undefined;
  for (const name in element.attributes) {
    if (known.attributes.includes(name)) continue;
    (attributes ??= Object.create(null) as Record<string, string | undefined>)[name] =
      element.attributes[name];
  }
  if (!attributes && children.length === 0 && !element.text) return undefined;
  return { tag: element.tag, attributes: attributes ?? {}, children, text: element.text };
}

/** Puts back what {@link keepingUnknown} kept. What was inside a tag that is no longer written goes with it. */
export function withUnknown(
  written: XmlElement,
  unknown: XmlElement | undefined,
  known: Vocabulary,
): XmlElement {
  if (!unknown) return written;
  const merged = written.children.map((child) => {
    const childWords = known.children.get(child.tag);
    const inside = unknown.children.find(({ tag }) => tag === child.tag);
    return childWords ? withUnknown(child, inside, childWords) : child;
  });
  return {
    tag: written.tag,
    attributes: { ...written.attributes, ...unknown.attributes },
    children: [...merged, ...unknown.children.filter(({ tag }) => !known.children.has(tag))],
    text: unknown.text,
  };
}
