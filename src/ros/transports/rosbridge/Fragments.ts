/** One operation of the rosbridge protocol. */
export interface Packet {
  readonly op: string;
  readonly [field: string]: unknown;
}

const MAX_CHARACTERS = 400 * 1024 * 1024;
const MAX_MESSAGES = 64;
const MAX_AGE_MS = 60_000;

interface Partial {
  readonly pieces: string[];
  readonly total: number;
  size: number;
  touched: number;
}

/**
 * Joins fragments into a packet's text, for a `PacketReader`. All fragments of topics have the id 0, so pieces are
 * taken only in unbroken order: after a lost one, the message is dropped and not joined with the next one's.
 */
export class Fragments {
  private readonly partials = new Map<unknown, Partial>();

  constructor(private readonly onLoss: () => void) {}

  /** Gives the whole text with its last fragment. */
  add({ id, num, total, data }: Packet): string | undefined {
    // Some bridges divide without rounding, and send a total such as 4.86 for four fragments.
    const count = typeof total === 'object' ? NaN : Math.floor(Number(total));
    if (typeof data !== 'string' || typeof num !== 'number' || !(count >= 1)) {
      throw new Error('a fragment lacks its data, num or total');
    }
    let partial = this.partials.get(id);
    this.partials.delete(id);
    if (num === 0) {
      if (partial) this.onLoss();
      partial = { pieces: [], total: count, size: 0, touched: 0 };
    }
    if (partial?.pieces.length !== num || partial.total !== count) return void this.onLoss();
    partial.pieces.push(data);
    if (partial.pieces.length === count) return partial.pieces.join('');
    // An empty piece takes memory too.
    partial.size += data.length + 16;
    partial.touched = Date.now();
    this.partials.set(id, partial);
    this.dropExcess();
    return undefined;
  }

  /** Drops the longest untouched until the rest is within the bounds. */
  dropExcess(): void {
    if (this.partials.size === 0) return;
    let size = 0;
    for (const partial of this.partials.values()) size += partial.size;
    for (const [id, oldest] of this.partials) {
      const fits = size <= MAX_CHARACTERS && this.partials.size <= MAX_MESSAGES;
      if (fits && Date.now() - oldest.touched <= MAX_AGE_MS) return;
      size -= oldest.size;
      this.partials.delete(id);
      this.onLoss();
    }
  }
}
