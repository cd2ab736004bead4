import type { UrdfModel } from './model.js';

/**
 * The addresses of a model's visual meshes, collision meshes and textures, each once and as the URDF writes it.
 * No file is read, so the files that a mesh names in turn, such as an OBJ's materials, are not listed.
 * @example `listFiles(parseUrdf(text))` gives `['package://arm/base.stl', 'wood.png']`.
 */
export function listFiles(model: UrdfModel): string[] {
  const { links, materials } = model;
  const visuals = [...links.values()].flatMap((link) => link.visuals);
  const shapes = [...visuals, ...[...links.values()].flatMap((link) => link.collisions)];
  const meshes = shapes.flatMap(({ geometry }) => (geometry.type === 'mesh' ? [geometry.filename] : []));
  const allMaterials = [...materials.values(), ...visuals.map(({ material }) => material)];
  return [...new Set([...meshes, ...allMaterials.flatMap((material) => material?.texture || [])])];
}
