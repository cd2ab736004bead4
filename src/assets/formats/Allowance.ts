/** A position and a normal, and a corner's number. */
export const VERTEX_BYTES = 24;
export const CORNER_BYTES = 4;

/** Triangles with no normals take over twice the room of the text that an exporter writes for them. */
const GROWTH = 3;
const DEFAULT_MAX_BYTES = 2 ** 28;
const MAX_PARTS = 65_536;
/** A node that holds nothing takes only time. */
const NODES_TO_A_PART = 4;

/** Bounds what a file unfolds to, through faces that share their vertices or nodes that repeat each other. */
export class Allowance {
  /** How many times the default the limit is, if it was raised. */
  readonly scale: number;
  private readonly mostBytes: number;
  private bytes = 0;
  private parts = 0;

  constructor(maxBytes: number, fileBytes: number) {
    this.scale = Math.max(1, maxBytes / DEFAULT_MAX_BYTES);
    this.mostBytes = Math.max(maxBytes, GROWTH * fileBytes);
  }

  /** Throws if this much more would not fit. */
  check(bytes: number): void {
    if (this.bytes + bytes > this.mostBytes) throw tooMuch(`unfolds to more than ${this.mostBytes} bytes`);
  }

  spend(bytes: number): void {
    this.check(bytes);
    this.bytes += bytes;
  }

  addPart(share = 1): void {
    const most = Math.floor(MAX_PARTS * this.scale);
    if ((this.parts += share) > most) throw tooMuch(`unfolds to more than ${most} parts`);
  }

  addNode(): void {
    this.addPart(1 / NODES_TO_A_PART);
  }
}

export function tooMuch(cause: string): Error {
  return new Error(`It ${cause}. Simplify it, or raise limits.assetBytes.`);
}
