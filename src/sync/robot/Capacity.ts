import type { Description } from '../../urdf/read/assemble.js';
import { DEFAULT_URDF_LIMITS, type UrdfLimits } from '../../urdf/model/limits.js';
import { materialOf } from '../../urdf/read/palette.js';
import { UrdfError } from '../../urdf/model/UrdfError.js';

const LARGEST_ROBOTS = 4;
/** By the memory that they take. */
const SHAPES_TO_A_LINK = 4;
/** Each mesh in each colour takes a mesh and a material of the engine. */
const LINKS_TO_A_DRAW = 2;
/** The draws of a smaller robot are too few to count, and its copies share them. */
const MANY_SHAPES = 1000;

/** Bounds all instances together. Else one small text, given for thousands of them, could fill the heap. */
export class Capacity {
  private readonly most: number;
  private readonly claims = new Map<object, number>();
  private readonly sizes = new WeakMap<Description, number>();
  private used = 0;

  constructor({ links }: UrdfLimits) {
    this.most = LARGEST_ROBOTS * Math.max(links, DEFAULT_URDF_LIMITS.links);
  }

  /** Takes the place of the owner's earlier claim, unless it gives an error. */
  claim(owner: object, description: Description): UrdfError | undefined {
    const size = this.sizes.get(description) ?? sizeOf(description);
    this.sizes.set(description, size);
    const used = this.used - (this.claims.get(owner) ?? 0) + size;
    if (used > this.most) {
      const cause = `All robots together would take more memory than ${this.most} bare links do.`;
      return new UrdfError('limit-exceeded', `${cause} Remove some, or raise limits.links.`);
    }
    this.used = used;
    this.claims.set(owner, size);
    return undefined;
  }

  release(owner: object): void {
    this.used -= this.claims.get(owner) ?? 0;
    this.claims.delete(owner);
  }
}

function sizeOf({ tree, palette }: Description): number {
  let shapes = 0;
  for (const { link } of tree) shapes += link.visuals.length + link.collisions.length;
  const draws = new Set<string>();
  for (const { link } of shapes > MANY_SHAPES ? tree : []) {
    for (const visual of link.visuals) {
      const { geometry } = visual;
      const { color, texture } = materialOf(visual, palette) ?? {};
      draws.add([geometry.type === 'mesh' ? geometry.filename : geometry.type, color, texture].join());
    }
  }
  return tree.length + shapes / SHAPES_TO_A_LINK + draws.size * LINKS_TO_A_DRAW;
}
