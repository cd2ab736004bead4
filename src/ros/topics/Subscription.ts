import { messageOf, quote } from '../../base/text/messages.js';
import type { Connection } from '../Connection.js';
import type { ListenOptions } from '../ConnectorPort.js';
import type { TopicReader } from '../transports/Transport.js';

export interface Subscriber {
  readonly listener: (message: never, arrivedMs: number) => void;
  readonly type: string;
  readonly options: ListenOptions;
}

type Arrival = readonly [message: unknown, arrivedMs: number];

const USUALLY_LATCHED = /(^|\/)(tf_static|robot_description)$/;
const MAX_RETRY_MS = 60_000;

let delivering: string | undefined;

/** The topic whose listener is running now, if one is. */
export function topicBeingDelivered(): string | undefined {
  return delivering;
}

/** The one subscription to a topic that all its listeners share. The connector keeps it while it has any. */
export class Subscription {
  readonly subscribers = new Set<Subscriber>();
  private reader: TopicReader | undefined;
  /** The options that the bridge has now, as JSON. */
  private requested: string | undefined;
  private heard = false;
  private latched = false;
  /** For listeners that join later: a bridge sends a latched message once, and a rare one may not come for hours. */
  private newest: Arrival[] = [];
  /** The listeners that have yet to get those messages. */
  private readonly behind = new Map<Subscriber, readonly Arrival[]>();
  private silence: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly topic: string,
    /** The type that its oldest listener gave. */
    public type: string,
    private readonly timeoutMs: number,
  ) {}

  /** Whether a first state or description is still to come over this connection. */
  get awaitsMuch(): boolean {
    return !this.heard && this.type.endsWith('/String') && (this.latched || this.isExpected());
  }

  add(subscriber: Subscriber): void {
    this.subscribers.add(subscriber);
    this.request();
    if (!this.latched && !subscriber.options.replay) return;
    this.behind.set(subscriber, this.newest);
    queueMicrotask(() => this.catchUp());
  }

  remove(subscriber: Subscriber): void {
    if (this.subscribers.delete(subscriber) && this.subscribers.size > 0) this.request();
  }

  /** The connection came or went. A bridge forgets a client's subscriptions with its socket. */
  reset(): void {
    clearTimeout(this.silence);
    this.requested = undefined;
    this.heard = false;
    this.request();
  }

  dispose(): void {
    this.subscribers.clear();
    this.unsubscribe();
  }

  /** Asks for what suits all listeners, if that is news. */
  private request(): void {
    const { state, transport } = this.connection;
    if (state !== 'connected') return;
    const all = [...this.subscribers].map(({ options }) => options);
    // A fraction of a millisecond makes the bridge fail in silence.
    const throttleMs = Math.min(2 ** 31, ...all.map((options) => Math.round(options.throttleMs ?? 0) || 0));
    const { compression: first = 'none' } = all[0];
    const compression = all.every((options) => options.compression === first) ? first : 'none';
    const latched = all.some((options) => options.latched ?? USUALLY_LATCHED.test(this.topic));
    const [{ type }] = this.subscribers;
    // Only a new subscription gets the latched message, or another QoS or type.
    if ((latched && !this.latched) || type !== this.type) this.unsubscribe();
    if (latched && !this.latched) this.newest = [];
    this.latched = latched;
    this.type = type;
    const options = { throttleMs, compression, latched };
    if (JSON.stringify(options) === this.requested) return;
    if (!this.requested) this.awaitMessage(this.timeoutMs);
    this.requested = JSON.stringify(options);
    this.reader ??= transport.subscribe(this.topic, type, (message) => this.receive(message));
    this.reader.request(options);
  }

  private unsubscribe(): void {
    clearTimeout(this.silence);
    this.reader?.dispose();
    this.reader = this.requested = undefined;
  }

  /** A bridge says nothing when a subscription fails, so silence is all there is to go by. */
  private awaitMessage(waitMs: number, isFirst = true): void {
    clearTimeout(this.silence);
    if (waitMs >= 2 ** 31) return;
    this.silence = setTimeout(() => {
      // The message may be on its way, and asking again would queue a second copy behind it.
      if (this.connection.isHeldUp) return this.awaitMessage(waitMs, isFirst);
      if (this.latched) {
        // ROS 2 settles the QoS at subscribing, and gets it wrong if the publisher came later.
        this.unsubscribe();
        this.request();
        this.awaitMessage(Math.min(MAX_RETRY_MS, 2 * waitMs), false);
      }
      if (!isFirst || !this.isExpected()) return;
      const message = `Nothing has come on ${quote(this.topic)}. Check that it is published, and as ${this.type}.`;
      this.connection.report({ code: 'silent-topic', severity: 'warning', message });
    }, waitMs);
  }

  private isExpected(): boolean {
    return [...this.subscribers].some(({ options }) => !options.quiet);
  }

  private catchUp(): void {
    for (const [subscriber, arrivals] of this.behind) {
      this.behind.delete(subscriber);
      for (const arrival of arrivals) this.deliver(subscriber, arrival);
    }
  }

  private receive(message: unknown): void {
    const arrival: Arrival = [message, this.connection.clock.now()];
    this.heard = true;
    this.catchUp();
    clearTimeout(this.silence);
    // Each static tf message holds other tf frames. Of any other topic only the newest message counts.
    this.newest = [
      ...(this.latched && this.type.endsWith('/TFMessage') ? this.newest.slice(-99) : []),
      arrival,
    ];
    for (const subscriber of [...this.subscribers]) this.deliver(subscriber, arrival);
  }

  private deliver(subscriber: Subscriber, [received, arrivedMs]: Arrival): void {
    delivering = this.topic;
    try {
      if (this.subscribers.has(subscriber)) subscriber.listener(received as never, arrivedMs);
    } catch (error) {
      const message = `A listener on ${quote(this.topic)} threw: ${messageOf(error)}`;
      this.connection.report({ code: 'callback-failed', severity: 'error', message });
    }
    delivering = undefined;
  }
}
