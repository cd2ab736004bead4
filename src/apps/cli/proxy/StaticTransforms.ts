import { fieldsOf, type Packet } from './packets.js';

const MAX_TRANSFORMS = 100_000;

/**
 * Remembers every `tf_static` topic, since a ROS 2 bridge gives a later client only one of the latched messages.
 * `BridgeProxy` owns it. It forgets when no page is connected. A restart of the bridge always leads to that, and with
 * no connection a restart would go unseen.
 */
export class StaticTransforms {
  /** By topic, then by child frame. */
  private readonly topics = new Map<string, Map<string, unknown>>();
  private count = 0;
  private pages = 0;

  join(): void {
    this.pages++;
  }

  leave(): void {
    if (--this.pages > 0) return;
    this.topics.clear();
    this.count = 0;
  }

  note(topic: string, message: unknown): void {
    const { transforms } = fieldsOf(message);
    if (!/(^|\/)tf_static$/.test(topic) || !Array.isArray(transforms)) return;
    const byChild = this.topics.get(topic) ?? new Map<string, unknown>();
    this.topics.set(topic, byChild);
    for (const transform of transforms) {
      const frame = fieldsOf(transform).child_frame_id;
      if (typeof frame !== 'string') continue;
      const child = frame.replace(/^\//, '');
      if (!byChild.has(child) && this.count++ >= MAX_TRANSFORMS) continue;
      byChild.set(child, transform);
    }
  }

  /** One packet with all that is known of a topic, if anything is. */
  replay(topic: string): Packet | undefined {
    const transforms = [...(this.topics.get(topic)?.values() ?? [])];
    return transforms.length > 0 ? { op: 'publish', topic, msg: { transforms } } : undefined;
  }
}
