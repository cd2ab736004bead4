import { asText, messageOf, quote } from '../../base/text/messages.js';
import { LATCHED_QOS } from '../spelling.js';
import type { Frame, SubscribeOptions, Wire } from '../types.js';

export interface Subscriber {
  readonly listener: (message: never) => void;
  readonly type: string;
  readonly options: SubscribeOptions;
}

const USUALLY_LATCHED = /(^|\/)(tf_static|robot_description)$/;
const MAX_RETRY_MS = 60_000;

let delivering: string | undefined;

/** The topic whose listener is running now, if one is. */
export function topicBeingDelivered(): string | undefined {
  return delivering;
}

/** The one subscription to a topic that all its listeners share. */
export class Subscription {
  readonly subscribers = new Set<Subscriber>();
  private readonly id: string;
  private readonly stops: (() => void)[];
  /** The request that the bridge has now, as JSON. */
  private requested: string | undefined;
  private everRequested = false;
  private heard = false;
  private latched = false;
  /** What a listener that joins a latched topic would have got from the bridge. */
  private backlog: unknown[] = [];
  /** Listeners that have yet to get that backlog. */
  private readonly behind = new Map<Subscriber, readonly unknown[]>();
  private silence: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly wire: Wire,
    private readonly topic: string,
    /** That of its oldest listener. */
    public type: string,
    private readonly timeoutMs: number,
  ) {
    this.id = wire.newId('subscribe');
    this.stops = [wire.listen(topic, (frame) => this.receive(frame)), listenForStatus(wire, this.id)];
  }

  /** Whether a first state or description is still to come over this link. */
  get awaitsMuch(): boolean {
    return !this.heard && this.type.endsWith('/String') && (this.latched || this.isExpected());
  }

  add(subscriber: Subscriber): void {
    this.subscribers.add(subscriber);
    this.request();
    if (this.backlog.length === 0) return;
    this.behind.set(subscriber, this.backlog);
    queueMicrotask(() => this.catchUp());
  }

  remove(subscriber: Subscriber): void {
    if (this.subscribers.delete(subscriber) && this.subscribers.size > 0) this.request();
  }

  /** The link came or went. A bridge forgets a client's subscriptions with its socket. */
  reset(): void {
    clearTimeout(this.silence);
    this.requested = this.silence = undefined;
    this.heard = false;
    this.request();
  }

  dispose(): void {
    clearTimeout(this.silence);
    for (const stop of this.stops) stop();
    this.subscribers.clear();
    this.unsubscribe();
  }

  /** Asks for what suits all listeners, if that is news. The same id makes the bridge update its subscription. */
  private request(): void {
    if (this.wire.state !== 'connected') return;
    const all = [...this.subscribers].map(({ options }) => options);
    // A fraction of a millisecond makes the bridge fail in silence.
    const throttle = all.reduce(
      (least, { throttleMs }) => Math.min(least, Math.round(throttleMs ?? 0) || 0),
      2 ** 31,
    );
    const { compression = 'none' } = all[0];
    const latched = all.some((options) => options.latched ?? USUALLY_LATCHED.test(this.topic));
    const [{ type }] = this.subscribers;
    if (((latched && !this.latched) || type !== this.type) && this.requested !== undefined) {
      // Only a new subscription gets the latched message, or another QoS or type.
      this.unsubscribe();
      clearTimeout(this.silence);
      this.silence = undefined;
    }
    this.latched = latched;
    this.type = type;
    const frame = {
      ...{ op: 'subscribe', id: this.id, topic: this.topic, type: this.type },
      compression: all.every((options) => options.compression === compression) ? compression : 'none',
      ...(throttle > 0 && { throttle_rate: throttle, queue_length: 1 }),
      ...(this.latched && { qos: LATCHED_QOS }),
    };
    const request = JSON.stringify(frame);
    if (request === this.requested) return;
    if (this.requested === undefined && !this.silence) this.awaitMessage(this.timeoutMs);
    this.requested = request;
    this.everRequested = true;
    this.wire.send(frame);
  }

  private unsubscribe(): void {
    if (this.everRequested) this.wire.send({ op: 'unsubscribe', id: this.id, topic: this.topic });
    this.requested = undefined;
  }

  /** A bridge says nothing when a subscription fails, so silence is all there is to go by. */
  private awaitMessage(waitMs: number, isFirst = true): void {
    if (waitMs >= 2 ** 31) return;
    this.silence = setTimeout(() => {
      // The message may be on its way, and asking again would queue a second copy behind it.
      if (this.wire.isHeldUp) return this.awaitMessage(waitMs, isFirst);
      if (this.latched) {
        // ROS 2 settles the QoS at subscribing, and gets it wrong if the publisher came later.
        this.awaitMessage(Math.min(MAX_RETRY_MS, 2 * waitMs), false);
        this.unsubscribe();
        this.request();
      }
      if (!isFirst || !this.isExpected()) return;
      const message = `Nothing has come on ${quote(this.topic)}. Check that it is published, and as ${this.type}.`;
      this.wire.report({ code: 'silent-topic', severity: 'warning', message });
    }, waitMs);
  }

  private isExpected(): boolean {
    return [...this.subscribers].some(({ options }) => !options.quiet);
  }

  private catchUp(): void {
    for (const [subscriber, backlog] of this.behind) {
      this.behind.delete(subscriber);
      for (const message of backlog) if (this.subscribers.has(subscriber)) this.deliver(subscriber, message);
    }
  }

  private receive({ op, msg }: Frame): void {
    if (op !== 'publish') return;
    this.heard = true;
    this.catchUp();
    clearTimeout(this.silence);
    // Each static tf message holds other frames. Of any other topic only the newest counts.
    if (this.latched)
      this.backlog = [...(this.type.endsWith('/TFMessage') ? this.backlog.slice(-99) : []), msg];
    for (const subscriber of [...this.subscribers])
      if (this.subscribers.has(subscriber)) this.deliver(subscriber, msg);
  }

  private deliver({ listener }: Subscriber, received: unknown): void {
    delivering = this.topic;
    try {
      listener(received as never);
    } catch (error) {
      const message = `A listener on ${quote(this.topic)} threw: ${messageOf(error)}`;
      this.wire.report({ code: 'callback-failed', severity: 'error', message });
    }
    delivering = undefined;
  }
}

/** rosbridge itself never says why a request failed, but other servers do. */
export function listenForStatus(wire: Wire, id?: string): () => void {
  return wire.listen(id === undefined ? 'status' : `status:${id}`, ({ op, level, msg }) => {
    if (op !== 'status' || (level !== 'error' && level !== 'warning')) return;
    wire.report({
      code: 'bridge-status',
      severity: level,
      message: `The bridge says: ${quote(asText(msg))}`,
    });
  });
}
