import { quote } from '../../base/text/messages.js';
import type { Connection } from '../Connection.js';
import { findNull, spellMessage, spellType } from '../spelling.js';
import type { TopicWriter } from '../transports/Transport.js';
import type { AdvertiseOptions } from '../types.js';

/** A server that has not told the topic's type by then is taken not to know it. */
const WAIT_FOR_TYPE_MS = 500;
/** A type that is unknown or clashes may be another client's guess, or that of a node which has yet to start. */
const ASK_AGAIN_MS = 2000;

export interface AdvertisementOptions extends AdvertiseOptions {
  /** Told which of its types the topic has turned out to take. */
  readonly onType?: (type: string) => void;
}

/** The connector, as its advertisements see it. */
export interface AdvertisementHost {
  readonly connection: Connection;
  typeOf(topic: string, signal: AbortSignal): Promise<string | undefined>;
  forget(advertisement: Advertisement): void;
}

/**
 * One publisher, which its connector advertises again over each new connection. It asks for the topic's type first,
 * because a bridge drops a message of another type and says so only in its own log.
 */
export class Advertisement {
  /** The one of its types that it sends now. */
  type: string;
  /** Whether the topic's type is still being waited for. */
  isAsking = false;
  private writer: TopicWriter | undefined;
  private wasAdvertised = false;
  /** Whether it has a choice of types, no node had declared one, and the user has not been told. */
  private isGuess = false;
  /** The topic's type, if it is none of ours. */
  private clash: string | undefined;
  /** The last message, if the topic is latched, and whether the bridge has yet to get it. */
  private latch: unknown;
  private isLatchDue = false;
  private asking: AbortController | undefined;
  private timer: ReturnType<typeof setTimeout> | undefined;
  private reportedDrop: string | undefined;
  private isDisposed = false;

  /** @param types Those that its owner can send. The first is used where the topic has none. */
  constructor(
    private readonly host: AdvertisementHost,
    readonly topic: string,
    private readonly types: readonly string[],
    private readonly options: AdvertisementOptions,
  ) {
    this.type = types[0];
    this.reset();
  }

  /** The connection came or went. */
  reset(): void {
    this.stop();
    const { state, transport } = this.host.connection;
    if (state !== 'connected' || !transport.advertise) return;
    const { signal } = (this.asking = new AbortController());
    this.reportedDrop = undefined;
    this.isLatchDue = this.latch !== undefined;
    if (this.wasAdvertised && !this.clash) {
      this.advertise();
      // A stop that is owed must go before any call, which could block the bridge.
      return queueMicrotask(() => void this.ask(signal));
    }
    this.isAsking = true;
    this.timer = setTimeout(() => this.settle(this.clash ?? this.type), WAIT_FOR_TYPE_MS);
    void this.ask(signal);
  }

  /** @param isStop Whether the message stops something. It then goes even into a stalled connection. */
  publish(message: unknown, isStop = false): boolean {
    const { connection } = this.host;
    if (this.isDisposed) return false;
    if (!connection.transport.advertise)
      return this.drop('as this connection is read-only. Publish through rosbridge');
    const spelled = spellMessage(message);
    this.warnOfNull(spelled);
    if (this.options.latched) this.latch = spelled;
    this.isLatchDue = false;
    const refusal = this.clash ?? connection.send(() => this.advertise().write(spelled), isStop);
    if (!refusal && !isStop) this.warnOfGuess();
    if (!refusal) this.reportedDrop = undefined;
    else if (this.options.latched) this.isLatchDue = true;
    else if (!this.clash) this.drop(`while ${refusal}, and not sent later`);
    return !refusal;
  }

  /** The bridge answers in good time. A latched message stands for a state, so one that a stall held back goes now. */
  resume(): void {
    if (this.isLatchDue && this.writer) this.advertise();
  }

  dispose(): void {
    this.isDisposed = true;
    this.stop();
    this.host.forget(this);
  }

  private stop(): void {
    this.asking?.abort();
    clearTimeout(this.timer);
    this.writer?.dispose();
    this.writer = undefined;
    this.isAsking = false;
  }

  private async ask(signal: AbortSignal): Promise<void> {
    // With no rosapi, nothing speaks against our own type.
    const type = await this.host.typeOf(this.topic, signal).catch(() => this.type);
    if (signal.aborted) return;
    this.settle(type && spellType(type));
    if (!this.writer) this.timer = setTimeout(() => void this.ask(signal), ASK_AGAIN_MS);
  }

  private settle(type: string | undefined): void {
    const clashed = this.clash;
    clearTimeout(this.timer);
    this.isAsking = false;
    // A bridge may hold on to a guess that was advertised, whatever is declared later.
    if (type === undefined || !this.wasAdvertised) this.isGuess = type === undefined && this.types.length > 1;
    this.clash = type === undefined || this.types.includes(type) ? undefined : type;
    if (type !== undefined && type !== this.type) {
      this.writer?.dispose();
      this.writer = undefined;
      if (!this.clash) this.options.onType?.((this.type = type));
    }
    if (this.clash && this.clash !== clashed) {
      const cause = `Nothing is published on ${quote(this.topic)}, as its type is ${quote(this.clash)} and not ${this.types.join(' or ')}.`;
      const message = `${cause} Publish that type, or use another topic.`;
      this.host.connection.report({ code: 'publish-dropped', severity: 'error', message });
    }
    // With a choice of types and none known, advertising would fix a guess for the node that starts later.
    if (!this.clash && !this.isDisposed && (type !== undefined || this.types.length === 1)) this.advertise();
  }

  private advertise(): TopicWriter {
    this.wasAdvertised = true;
    const writer = (this.writer ??= this.host.connection.transport.advertise!(
      this.topic,
      this.type,
      this.options,
    ));
    if (this.isLatchDue) this.host.connection.send(() => writer.write(this.latch), true);
    this.isLatchDue = false;
    return writer;
  }

  private warnOfGuess(): void {
    if (!this.isGuess) return;
    this.isGuess = false;
    const [guess, other] = this.types;
    const cause = `No node had declared ${quote(this.topic)}, so ${guess} is a guess, and a node that takes ${other} may get nothing.`;
    const message = `${cause} Start that node first, or give the "stamped" option.`;
    this.host.connection.report({ code: 'bridge-status', severity: 'warning', message });
  }

  /** Still sent, as another server may take it. A scan that is relayed has a `null` for each miss. */
  private warnOfNull(spelled: unknown): void {
    const field = findNull(spelled)?.join('.');
    if (field === undefined) return;
    const message = `A message for ${quote(this.topic)} has null, NaN or an infinity in ${quote(field)}, so rosbridge will drop it. Put a finite number there.`;
    this.host.connection.report({ code: 'invalid-argument', severity: 'warning', message });
  }

  private drop(cause: string): false {
    const message = `Messages for ${quote(this.topic)} are dropped ${cause}.`;
    const isNews = cause !== this.reportedDrop;
    this.reportedDrop = cause;
    if (isNews) this.host.connection.report({ code: 'publish-dropped', severity: 'warning', message });
    return false;
  }
}
