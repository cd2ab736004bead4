import { quote } from '../../base/text/messages.js';
import { deepEqual } from '../model/immutable.js';
import type { Link, Material, Visual } from '../model/model.js';
import type { Outline } from './Outline.js';
import type { UrdfWarning } from '../model/UrdfError.js';

/** The definition that counts for each material name. */
export type Palette = ReadonlyMap<string, Material>;

/** A top-level definition wins, else the first. */
export function buildPalette(
  topLevel: readonly Material[],
  links: ReadonlyMap<string, Link>,
  outline: Outline,
  warnings: UrdfWarning[],
): Palette {
  const palette = new Map<string, Material>();
  const conflicting = new Set<string>();
  const firstUsers = new Map<string, Link>();
  const define = (material: Material, owner: object): void => {
    const { name } = material;
    const winner = palette.get(name);
    if (!winner) palette.set(name, material);
    else if (!conflicting.has(name) && !looksAlike(winner, material)) {
      conflicting.add(name);
      const rule = 'A top-level definition wins, else the first. Give each its own name.';
      const message = `Material ${quote(name)} is defined with different colours or textures. ${rule}`;
      warnings.push(outline.warning('conflicting-material', message, owner, '<material'));
    }
  };

  for (const material of topLevel) if (isDefinition(material)) define(material, material);
  for (const link of links.values()) {
    for (const { material } of link.visuals) {
      if (!material?.name) continue;
      if (isDefinition(material)) define(material, link);
      else if (!palette.has(material.name) && !firstUsers.has(material.name))
        firstUsers.set(material.name, link);
    }
  }
  for (const [name, link] of firstUsers) {
    if (palette.has(name)) continue;
    const cause = `Link ${quote(link.name)} uses the material ${quote(name)}, which is not defined.`;
    warnings.push(outline.warning('undefined-material', `${cause} Give it a <color>.`, link, '<material'));
  }
  return palette;
}

export function materialOf({ material }: Visual, palette: Palette): Material | undefined {
  if (material?.name) return palette.get(material.name);
  return material && isDefinition(material) ? material : undefined;
}

export function looksAlike(a: Material | undefined, b: Material | undefined): boolean {
  return a === b || (a?.texture === b?.texture && deepEqual(a?.color, b?.color));
}

export function samePalette(a: Palette, b: Palette): boolean {
  if (a === b) return true;
  if (a.size !== b.size) return false;
  for (const [name, material] of a) if (!looksAlike(material, b.get(name))) return false;
  return true;
}

function isDefinition({ color, texture }: Material): boolean {
  return color !== undefined || texture !== undefined;
}
