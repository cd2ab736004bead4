/** A packet on its way to a page. */
export interface Outgoing {
  readonly bytes: number;
  readonly isBinary: boolean;
  /** In how many parts the packet leaves. Other lanes' packets can go between them. */
  readonly parts: number;
  part(index: number): Buffer | string;
  /** A newer packet of the same publisher can replace this one. A packet with no publisher is never dropped. */
  readonly publisher?: string;
}

interface Waiting extends Outgoing {
  readonly sinceMs: number;
}

/** The page is behind when a packet has waited this long though a newer one could replace it. */
const MAX_WAIT_MS = 200;
/** The page has caught up when nothing was dropped for this long. */
const CAUGHT_UP_MS = 250;
/** What a packet counts as at least, so that the limit on bytes limits the number of packets too. */
const MIN_COUNTED_BYTES = 4096;

/**
 * The packets of one topic, or of one kind, that wait for a page. An `Outbox` owns it. They leave in the order of
 * their arrival, and while the page is behind only each publisher's newest packet stays.
 */
export class Lane {
  /** The `Outbox`'s count of how far this lane has been served, in bytes. */
  served = 0;
  bytes = 0;
  private readonly waiting = new Set<Waiting>();
  private readonly newest = new Map<string, Waiting>();
  private readonly replaceable = new Set<Waiting>();
  /** These are no longer replaced, or a fast publisher would lose its place again and again. The next is the last. */
  private round: Waiting[] = [];
  private partsSent = 0;
  private lastDropMs = -Infinity;

  get isEmpty(): boolean {
    return this.round.length + this.waiting.size === 0;
  }

  /** About how large the next part is. */
  get nextBytes(): number {
    const { bytes, parts } = this.round.at(-1) ?? first(this.waiting);
    return bytes / parts;
  }

  add(outgoing: Outgoing): void {
    const packet = { ...outgoing, sinceMs: performance.now() };
    this.waiting.add(packet);
    this.bytes += countedBytes(packet);
    if (packet.publisher === undefined) return;
    const older = this.newest.get(packet.publisher);
    if (older) this.replaceable.add(older);
    this.newest.set(packet.publisher, packet);
    this.thin();
  }

  /** Gives the next part. The lane must not be empty. */
  take(): [data: Buffer | string, isBinary: boolean] {
    if (this.round.length === 0) this.startRound();
    const packet = this.round.at(-1)!;
    const data = packet.part(this.partsSent++);
    if (this.partsSent === packet.parts) {
      this.round.pop();
      this.partsSent = 0;
      this.bytes -= countedBytes(packet);
    }
    return [data, packet.isBinary];
  }

  private get isBehind(): boolean {
    return performance.now() - this.lastDropMs < CAUGHT_UP_MS;
  }

  private startRound(): void {
    this.thin();
    this.round = this.isBehind ? [...this.waiting].reverse() : [first(this.waiting)];
    for (const packet of this.round) {
      this.waiting.delete(packet);
      if (!this.replaceable.delete(packet)) this.newest.delete(packet.publisher!);
    }
  }

  private thin(): void {
    if (this.replaceable.size === 0) return;
    if (!this.isBehind && performance.now() - first(this.replaceable).sinceMs < MAX_WAIT_MS) return;
    for (const packet of this.replaceable) {
      this.waiting.delete(packet);
      this.bytes -= countedBytes(packet);
    }
    this.replaceable.clear();
    this.lastDropMs = performance.now();
  }
}

/** A packet that leaves in one part, as it came. */
export function whole(data: Buffer | string, isBinary: boolean): Outgoing {
  return { bytes: data.length, isBinary, parts: 1, part: () => data };
}

function countedBytes({ bytes }: Outgoing): number {
  return Math.max(bytes, MIN_COUNTED_BYTES);
}

function first<T>(items: Set<T>): T {
  return items.values().next().value as T;
}
