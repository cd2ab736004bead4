import { describe, type Description } from './assemble.js';
import type { Entry } from './entry.js';
import { deepEqual, deepFreeze, freezeMap } from '../model/immutable.js';
import type { Joint, Link } from '../model/model.js';
import type { Outline } from './Outline.js';
import type { UrdfWarning } from '../model/UrdfError.js';

/** Past this many changed elements, assembling anew is as fast. */
const MAX_CHANGES = 32;

/**
 * A fast path to the result of `assemble` for the commonest edit: elements changed in place, with their names,
 * parents, children, mimics and named materials as before. Undefined for any other edit.
 */
export function amend(previous: Description, outline: Outline): Description | undefined {
  const before = previous.outline.entries;
  const { entries } = outline;
  if (entries.length !== before.length) return undefined;
  const successors = new Map<object | undefined, object>();
  const links: Link[] = [];
  const joints: Joint[] = [];
  for (let index = 0; index < entries.length; index++) {
    const entry = entries[index];
    if (entry === before[index]) continue;
    if (successors.size === MAX_CHANGES || !hasSameRole(entry, before[index])) return undefined;
    successors.set(before[index].value, entry.value);
    if (entry.kind === 'link') links.push(entry.value);
    if (entry.kind === 'joint') joints.push(entry.value);
  }
  const warnings = carryWarnings(previous, outline);
  if (!warnings) return undefined;

  const { model, palette } = previous;
  const newest = <Value extends object | undefined>(value: Value): Value =>
    (successors.get(value) as Value) ?? value;
  const tree = previous.tree.slice();
  for (const name of [...links.map((link) => link.name), ...joints.map((joint) => joint.child)]) {
    const index = tree.findIndex(({ link }) => link.name === name);
    const { link, joint, depth } = tree[index];
    tree[index] = { link: newest(link), joint: newest(joint), depth };
  }
  const extensions =
    successors.size === links.length + joints.length
      ? model.extensions
      : Object.freeze(entries.flatMap((entry) => (entry.kind === 'extension' ? [entry.value] : [])));
  return describe(
    {
      ...model,
      links: replaced(model.links, links),
      joints: replaced(model.joints, joints),
      extensions,
      warnings,
    },
    { tree, palette, mimics: previous.mimics.map(newest), outline },
  );
}

function hasSameRole(a: Entry, b: Entry): boolean {
  if (a.warnings.length > 0 || b.warnings.length > 0) return false;
  if (a.kind === 'joint' && b.kind === 'joint') {
    const { name, parent, child, mimic } = b.value;
    const joint = a.value;
    return (
      joint.name === name && joint.parent === parent && joint.child === child && deepEqual(joint.mimic, mimic)
    );
  }
  if (a.kind === 'link' && b.kind === 'link')
    return a.value.name === b.value.name && deepEqual(namedMaterials(a.value), namedMaterials(b.value));
  return a.kind === 'extension' && b.kind === 'extension';
}

function namedMaterials({ visuals }: Link): unknown[] {
  return visuals.flatMap(({ material }) => (material?.name ? [material] : []));
}

function carryWarnings(
  { model, outline: before }: Description,
  outline: Outline,
): readonly UrdfWarning[] | undefined {
  const warnings: UrdfWarning[] = [];
  for (const warning of model.warnings) {
    const carried = outline.carryOver(warning, before);
    if (!carried) return undefined;
    warnings.push(carried);
  }
  return warnings.every((warning, i) => warning === model.warnings[i])
    ? model.warnings
    : deepFreeze(warnings);
}

function replaced<Value extends { readonly name: string }>(
  byName: ReadonlyMap<string, Value>,
  values: readonly Value[],
): ReadonlyMap<string, Value> {
  if (values.length === 0) return byName;
  const copy = new Map<string, Value>();
  byName.forEach((value, name) => copy.set(name, value));
  for (const value of values) copy.set(value.name, value);
  return freezeMap(copy);
}
