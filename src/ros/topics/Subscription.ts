import { messageOf, quote } from '../../base/text/messages.js';
import type { Connection } from '../Connection.js';
import type { TopicReader } from '../transports/Transport.js';
import type { SubscribeOptions } from '../types.js';
import type { Thinnable, Thinner } from './Thinner.js';
import { Traffic } from './Traffic.js';

export interface ListenOptions extends SubscribeOptions {
  /** Whether a listener that joins a topic gets its newest message, even if the topic is not latched. */
  readonly replay?: boolean;
}

export interface Subscriber {
  readonly listener: (message: never, arrivedMs: number) => void;
  readonly type: string;
  readonly options: ListenOptions;
}

type Arrival = readonly [message: unknown, arrivedMs: number];

const USUALLY_LATCHED = /(^|\/)(tf_static|robot_description)$/;
const MAX_RETRY_MS = 60_000;
/** Thinned, a topic still comes at about the rate of a display if its messages are small, and now and then if they are huge. */
const THINNED_INTERVAL_MS = { min: 33, max: 5000 };

let delivering: string | undefined;

/** The topic whose listener is running now, if one is. */
export function topicBeingDelivered(): string | undefined {
  return delivering;
}

/** The one subscription to a topic that all its listeners share. The connector keeps it while it has any. */
export class Subscription implements Thinnable {
  traffic = new Traffic();
  readonly subscribers = new Set<Subscriber>();
  private reader: TopicReader | undefined;
  /** The options that the bridge has now, as JSON. */
  private requested: string | undefined;
  private heard = false;
  private latched = false;
  /** ROS 2 matches a request for the latched message with no publisher that is not latched, so every other retry leaves it out. */
  private asksForLatch = true;
  private thinnedMs = 0;
  /** For listeners that join later: a bridge sends a latched message once, and a rare one may not come for hours. */
  private newest: Arrival[] = [];
  /** The listeners that have yet to get those messages. */
  private readonly behind = new Map<Subscriber, readonly Arrival[]>();
  private silence: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly thinner: Thinner,
    private readonly topic: string,
    /** The type that its oldest listener gave. */
    public type: string,
    private readonly timeoutMs: number,
  ) {}

  /** Whether a first state or description is still to come over this connection. */
  get awaitsMuch(): boolean {
    return !this.heard && this.type.endsWith('/String') && (this.latched || this.isExpected());
  }

  get mayBeThinned(): boolean {
    for (const { options } of this.subscribers) if (options.lossless) return false;
    return !this.latched;
  }

  thin(bytesPerSecond: number | undefined): void {
    const { min, max } = THINNED_INTERVAL_MS;
    const intervalMs =
      bytesPerSecond && Math.min(max, Math.max(min, (1000 * this.traffic.size) / bytesPerSecond));
    this.thinnedMs = Math.round(intervalMs ?? 0);
    if (this.subscribers.size > 0) this.request();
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
    this.asksForLatch = true;
    this.thinnedMs = 0;
    this.traffic = new Traffic();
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
    const options = {
      throttleMs: Math.max(throttleMs, this.mayBeThinned ? this.thinnedMs : 0),
      compression,
      latched: latched && this.asksForLatch,
    };
    if (JSON.stringify(options) === this.requested) return;
    if (!this.requested) this.awaitMessage(this.timeoutMs);
    this.requested = JSON.stringify(options);
    this.reader ??= transport.subscribe(this.topic, type, this.receive.bind(this));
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
      if (this.connection.isStalled) return this.awaitMessage(waitMs, isFirst);
      if (this.latched) {
        // ROS 2 settles the QoS at subscribing, and gets it wrong if the publisher came later.
        this.unsubscribe();
        this.asksForLatch = !this.asksForLatch;
        this.request();
        this.awaitMessage(Math.min(MAX_RETRY_MS, 2 * waitMs), false);
      }
      if (!isFirst || !this.isExpected()) return;
      const cure = `Check that it is published, as ${this.type}, and that the bridge's topics_glob lets it through.`;
      const message = `Nothing has come on ${quote(this.topic)}. ${this.connection.rosapi.fault ?? cure}`;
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

  private receive(message: unknown, size = 0): void {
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
    if (!this.mayBeThinned) return;
    this.traffic.note(message as Record<string, unknown>, size);
    this.thinner.heard(this);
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
