/* The rules for what colour a thing gets. */
import type { LoadedTexture } from '../../assets/AssetLibrary.js';
import type { DrawablePart, MeshMaterial } from '../../assets/mesh.js';
import type { Material, Rgba } from '../../urdf/model/model.js';
import type { Style } from './appearance.js';
import type { Look } from '../SceneAdapter.js';

export type ShapeKind = 'visual' | 'collision' | 'axes';

/** A URDF material with its texture's address resolved. */
export type Paint = Pick<Material, 'color' | 'texture'>;

const WHITE: Rgba = [1, 1, 1, 1];
const NEUTRAL_GREY: Rgba = [0.7, 0.7, 0.7, 1];
export const FLAT = {
  texture: undefined,
  vertexColors: false,
  doubleSided: false,
  cutout: false,
  shading: 'lit',
} as const;
const UNPAINTED: Look<never> = { ...FLAT, color: NEUTRAL_GREY };
const COLLISION: Look<never> = { ...FLAT, color: [1, 0.6, 0.1, 0.45] };
/** A collision shape often lies inside its visual, whose depth would hide it. */
const COLLISION_IN_OCCLUDER: Look<never> = { ...COLLISION, pass: 'x-ray' };
const DEPTH: Look<never> = { ...FLAT, color: [0, 0, 0, 0], pass: 'depth' };
const DOUBLE_SIDED_DEPTH: Look<never> = { ...DEPTH, doubleSided: true };
/** Cyan is bright on a display that adds light. The alpha is for an adapter that draws faces in place of edges. */
const EDGES: Look<never> = { ...FLAT, color: [0.2, 0.9, 1, 0.3], pass: 'edges' };
const AXES: Look<never> = { ...FLAT, color: WHITE, vertexColors: true, shading: 'overlay' };

/** A mesh's own materials win by default, since vendors put grey placeholders over good Collada. */
export function usesPaint(part: DrawablePart, paint: Paint | undefined, preferPaint: boolean): boolean {
  return !part.material || (preferPaint && paint !== undefined);
}

export function textureOf(
  part: DrawablePart,
  paint: Paint | undefined,
  painted: boolean,
): MeshMaterial['texture'] {
  return part.geometry.uvs && (painted ? paint : part.material)?.texture;
}

export function ownLook(
  { geometry, material }: DrawablePart,
  paint: Paint | undefined,
  painted: boolean,
  texture: LoadedTexture | undefined,
): Look<LoadedTexture> {
  if (!material && !paint?.color && !texture) return UNPAINTED;
  let color = material?.color ?? WHITE;
  // As in rviz, a URDF texture takes the colour's place.
  if (painted) color = texture ? [1, 1, 1, paint?.color?.[3] ?? 1] : (paint?.color ?? NEUTRAL_GREY);
  return {
    texture,
    vertexColors: !painted && geometry.colors !== undefined,
    doubleSided: material?.doubleSided ?? false,
    cutout: !painted && texture !== undefined && (material?.cutout ?? false),
    shading: 'lit',
    color,
  };
}

/** How many times each part of a shape is drawn. An outline is an occluder with edges drawn on it. */
export function passCount(kind: ShapeKind, { mode }: Style): number {
  return kind === 'visual' && mode === 'outline' ? 2 : 1;
}

/** A tint replaces and does not multiply, so that it shows on black parts too. */
export function styledLook(
  kind: ShapeKind,
  look: Look<LoadedTexture>,
  { tint, opacity, mode }: Style,
  pass: number,
): Look<LoadedTexture> {
  if (kind === 'axes') return AXES;
  if (kind === 'collision') return mode === 'solid' ? COLLISION : COLLISION_IN_OCCLUDER;
  // A part that its own material makes invisible is not on the real robot.
  if (mode !== 'solid' && look.color[3] > 0) {
    if (pass === 0) return look.doubleSided ? DOUBLE_SIDED_DEPTH : DEPTH;
    return tint ? { ...EDGES, color: [...tint, EDGES.color[3]] } : EDGES;
  }
  if (!tint && opacity === 1) return look;
  const [red, green, blue] = tint ?? look.color;
  const color: Rgba = [red, green, blue, look.color[3] * opacity];
  return tint ? { ...FLAT, doubleSided: look.doubleSided, color } : { ...look, color };
}

export function hasEffect({ color, pass }: Look<LoadedTexture>): boolean {
  return color[3] > 0 || pass === 'depth';
}
