/** The memory of a vertex (a position and a normal), and of a triangle's corner (one index). */
export const VERTEX_BYTES = 24;
export const CORNER_BYTES = 4;

/** A mesh may always grow to this many times its file's size: decoded triangles can take over twice their text. */
const MAX_GROWTH = 3;
const DEFAULT_MAX_BYTES = 2 ** 28;
const MAX_PARTS = 65_536;
/** An empty node costs time but no memory, so this many nodes count as one part. */
const NODES_PER_PART = 4;

/** Limits how far one file may expand through shared vertices or repeated nodes. Each run of a decoder owns one. */
export class SizeBudget {
  /** `limits.assetBytes` divided by its default, and at least 1. The other limits grow by this factor. */
  readonly scale: number;
  private readonly maxBytes: number;
  private bytes = 0;
  private parts = 0;

  constructor(maxBytes: number, fileBytes: number) {
    this.scale = Math.max(1, maxBytes / DEFAULT_MAX_BYTES);
    this.maxBytes = Math.max(maxBytes, MAX_GROWTH * fileBytes);
  }

  /** Throws if this much more would not fit. */
  check(bytes: number): void {
    if (this.bytes + bytes > this.maxBytes) throw tooMuch(`unfolds to more than ${this.maxBytes} bytes`);
  }

  spend(bytes: number): void {
    this.check(bytes);
    this.bytes += bytes;
  }

  addPart(share = 1): void {
    const maxParts = Math.floor(MAX_PARTS * this.scale);
    if ((this.parts += share) > maxParts) throw tooMuch(`unfolds to more than ${maxParts} parts`);
  }

  addNode(): void {
    this.addPart(1 / NODES_PER_PART);
  }
}

export function tooMuch(cause: string): Error {
  return new Error(`It ${cause}. Simplify it, or raise limits.assetBytes.`);
}
