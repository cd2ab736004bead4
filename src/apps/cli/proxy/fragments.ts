/* rosbridge's `fragment` operation, which carries a packet's text in numbered parts. */
import type { Packet } from './packets.js';

export interface Fragment {
  readonly id: string | number;
  readonly num: number;
  readonly total: number;
  readonly data: string;
}

const MAX_OPEN_PACKETS = 16;

export function asFragment({ op, id, num, total, data }: Packet): Fragment | undefined {
  if (op !== 'fragment' || (typeof id !== 'string' && typeof id !== 'number')) return undefined;
  if (typeof num !== 'number' || typeof total !== 'number' || typeof data !== 'string') return undefined;
  // ROS 1 sends a total with a fraction.
  return total >= 1 ? { id, num, total: Math.floor(total), data } : undefined;
}

/** Part `index` of a fragment that is cut into `count` smaller ones. All fragments of a packet need the same count. */
export function cutFragment({ id, num, total, data }: Fragment, count: number, index: number): string {
  const size = Math.ceil(data.length / count);
  const part = data.slice(index * size, (index + 1) * size);
  return JSON.stringify({ op: 'fragment', id, data: part, num: num * count + index, total: total * count });
}

/** Joins the fragments that go one way on one connection. A `RosbridgeRelay` owns one for each way. */
export class FragmentJoiner {
  private readonly open = new Map<string, { parts: string[]; length: number }>();

  constructor(private readonly maxLength: number) {}

  /**
   * @returns The packet's text after its last fragment, and `held` before that. A `stray` fragment is not kept: its
   * packet is too long, or an earlier fragment is missing.
   * @param release Is given the fragments that were held, if their packet turns out too long.
   */
  add(
    { id, num, total, data }: Fragment,
    release?: (held: Fragment) => void,
  ): { readonly text: string } | 'held' | 'stray' {
    // The fragments of all topics have one id, so only the total tells two messages apart.
    const key = `${total} ${id}`;
    const packet = num === 0 ? { parts: [], length: 0 } : this.open.get(key);
    this.open.delete(key);
    if (packet?.parts.length !== num) return 'stray';
    // An empty part takes memory too.
    const cost = data.length + 16;
    packet.length += cost;
    if (packet.length > this.maxLength) {
      packet.parts.forEach((part, index) => release?.({ id, num: index, total, data: part }));
      return 'stray';
    }
    if (packet.parts.push(data) === total) return { text: packet.parts.join('') };
    const [oldest] = this.open.keys();
    if (this.open.size >= MAX_OPEN_PACKETS) this.open.delete(oldest);
    this.open.set(key, packet);
    return 'held';
  }
}
