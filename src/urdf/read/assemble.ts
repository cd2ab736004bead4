import { messageOf, quote } from '../../base/text/messages.js';
import type { XmlElement } from '../../base/text/xml.js';
import { deepFreeze, freezeMap } from '../model/immutable.js';
import type { UrdfLimits } from '../model/limits.js';
import { orderMimics } from './mimics.js';
import type { Joint, Link, Material, UrdfContent, UrdfModel } from '../model/model.js';
import type { Outline } from './Outline.js';
import { buildPalette, type Palette } from './palette.js';
import { timeToPause, type Steps } from '../../base/steps.js';
import { buildTree, checkTreeSize, type Branch } from './tree.js';
import { UrdfError, type UrdfWarning } from '../model/UrdfError.js';

/** A model with all that was worked out in checking it, which the scene needs too. */
export interface Description {
  readonly model: UrdfModel;
  readonly tree: readonly Branch[];
  readonly palette: Palette;
  readonly mimics: readonly Joint[];
  readonly outline: Outline;
}

const descriptions = new WeakMap<object, Description>();

/** Undefined for anything but a model that this library made. */
export function descriptionOf(model: object): Description | undefined {
  return descriptions.get(model);
}

/** Joins the children of `<robot>` into a model, and checks all that depends on more than one of them. */
export function* assemble(
  { name, attributes }: Pick<UrdfContent, 'name' | 'attributes'>,
  outline: Outline,
  limits: UrdfLimits,
  warnings: UrdfWarning[] = [],
): Steps<Description> {
  const links = new Map<string, Link>();
  const joints = new Map<string, Joint>();
  const materials: Material[] = [];
  const extensions: XmlElement[] = [];
  const knowsVersion11 = Number(attributes.version) >= 1.1;
  if (!name) {
    const message = 'The robot has no name, which ROS requires. Write <robot name="…">.';
    warnings.push(outline.warning('missing-name', message));
  }

  for (let index = 0; index < outline.entries.length; index++) {
    const entry = outline.entries[index];
    if (entry.kind === 'material') materials.push(entry.value);
    else if (entry.kind === 'extension') extensions.push(entry.value);
    else if (!(entry.kind === 'link' ? addNew(links, entry.value) : addNew(joints, entry.value))) {
      const message = `Two ${entry.kind}s are named ${quote(entry.value.name)}. Rename or remove one.`;
      throw new UrdfError('duplicate-name', message, outline.positionInEntry(index));
    }
    for (const { code, message, offset } of entry.warnings) {
      if (code === 'needs-version' && knowsVersion11) continue;
      warnings.push(outline.warningAt(code, message, { index, offset }));
    }
    if (timeToPause(index)) yield;
  }

  let tree: Branch[];
  try {
    tree = yield* buildTree(links, joints, outline);
  } catch (error) {
    throw unexpandedMacro(outline, error) ?? error;
  }
  checkTreeSize(tree, limits, outline);
  const palette = buildPalette(materials, links, outline, warnings);
  const mimics = orderMimics(joints, outline, warnings);

  const materialsByName = new Map<string, Material>();
  for (const material of materials) {
    if (!addNew(materialsByName, material) && palette.get(material.name) === material) {
      materialsByName.set(material.name, material);
    }
  }
  const model: UrdfModel = {
    name,
    attributes: Object.freeze(attributes),
    root: tree[0].link.name,
    links: freezeMap(links),
    joints: freezeMap(joints),
    materials: freezeMap(materialsByName),
    extensions: Object.freeze(extensions),
    warnings: deepFreeze(warnings),
  };
  return describe(model, { tree, palette, mimics, outline });
}

/** Freezes the model and records its description, so that `descriptionOf` finds it. */
export function describe(
  model: UrdfModel,
  { tree, palette, mimics, outline }: Omit<Description, 'model'>,
): Description {
  const description = { model: Object.freeze(model), tree, palette, mimics, outline };
  descriptions.set(model, description);
  return description;
}

function addNew<T extends { readonly name: string }>(byName: Map<string, T>, value: T): boolean {
  if (byName.has(value.name)) return false;
  byName.set(value.name, value);
  return true;
}

/** A macro that was never expanded is the likely cause of a tree with parts missing. */
function unexpandedMacro(outline: Outline, fault: unknown): UrdfError | undefined {
  const index = outline.entries.findIndex(({ macroCall }) => macroCall);
  const call = index < 0 ? undefined : outline.entries[index].macroCall;
  if (!call) return undefined;
  const [effect] = messageOf(fault).split('. ', 1);
  return new UrdfError(call.code, `${effect}. ${call.message}`, outline.positionInEntry(index, call.offset));
}
