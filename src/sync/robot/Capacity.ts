import type { Description } from '../../urdf/read/assemble.js';
import { DEFAULT_URDF_LIMITS, type UrdfLimits } from '../../urdf/model/limits.js';
import { materialOf } from '../../urdf/read/palette.js';
import { UrdfError } from '../../urdf/model/UrdfError.js';

/** There is room for this many robots of the largest size that the limits allow. */
const LARGEST_ROBOTS = 4;
/** Sizes are counted in links. This many shapes take the memory of one link. */
const SHAPES_PER_LINK = 4;
/** A draw is one mesh in one colour. Its engine mesh and material take the memory of this many links. */
const LINKS_PER_DRAW = 2;
/** Draws count only for a robot with more shapes than this. A smaller one has few, which its copies share. */
const MANY_SHAPES = 1000;

/** Caps the memory of all a `FrameRunner`'s robots, which one small text given for thousands of ids could exhaust. */
export class Capacity {
  private readonly maxSize: number;
  private readonly claims = new Map<object, number>();
  private readonly sizes = new WeakMap<Description, number>();
  private used = 0;

  constructor({ links }: UrdfLimits) {
    this.maxSize = LARGEST_ROBOTS * Math.max(links, DEFAULT_URDF_LIMITS.links);
  }

  /** Replaces the owner's earlier claim. If there is no room, that claim stays and an error is returned. */
  claim(owner: object, description: Description): UrdfError | undefined {
    const size = this.sizes.get(description) ?? sizeOf(description);
    this.sizes.set(description, size);
    const used = this.used - (this.claims.get(owner) ?? 0) + size;
    if (used > this.maxSize) {
      const cause = `All robots together would take more memory than ${this.maxSize} bare links do.`;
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
  return tree.length + shapes / SHAPES_PER_LINK + draws.size * LINKS_PER_DRAW;
}
