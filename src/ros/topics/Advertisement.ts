import { quote } from '../../base/text/messages.js';
import { findNull, LATCHED_QOS, spellMessage } from '../spelling.js';
import { listenForStatus } from './Subscription.js';
import type { AdvertiseOptions, Publisher, Wire } from '../types.js';

/** A bridge refuses a profile with no history and no depth. */
const USUAL_QOS = { durability: 'volatile', reliability: 'reliable', history: 'keep_last', depth: 10 };

/** One publisher. A bridge counts a client's publishers of a topic by their ids. */
export class Advertisement<Message> implements Publisher<Message> {
  private readonly id: string;
  private readonly latched: boolean;
  private stop: (() => void) | undefined;
  private last: unknown;
  private dropReported = false;

  constructor(
    private readonly wire: Wire,
    private readonly topic: string,
    private readonly type: string,
    private readonly options: AdvertiseOptions,
    private readonly onDispose: () => void,
  ) {
    this.id = wire.newId('advertise');
    this.latched = options.latched ?? false;
    this.stop = listenForStatus(wire, this.id);
    this.advertise();
  }

  /** To be called with each new link. */
  advertise(): void {
    const { id, topic, type, latched } = this;
    const { qos } = this.options;
    this.dropReported = false;
    this.wire.send({
      op: 'advertise',
      id,
      topic,
      type,
      latch: latched,
      ...((latched || qos) && { qos: { ...(latched ? LATCHED_QOS : USUAL_QOS), ...qos } }),
    });
    if (this.last !== undefined) this.send(this.last);
  }

  publish(message: Message): boolean {
    if (!this.stop) return false;
    if (this.wire.isReadOnly) return this.drop('as this connection is read-only. Publish through rosbridge');
    const spelled = spellMessage(message);
    this.warnOfNull(spelled);
    if (this.latched) this.last = spelled;
    if (this.wire.state === 'connected') {
      this.send(spelled);
      return true;
    }
    return this.latched ? false : this.drop('while there is no link, and not sent later');
  }

  dispose(): void {
    if (!this.stop) return;
    this.stop();
    this.stop = undefined;
    this.wire.send({ op: 'unadvertise', id: this.id, topic: this.topic });
    this.onDispose();
  }

  /** Still sent, as another server may take it. A scan that is relayed has a `null` for each miss. */
  private warnOfNull(spelled: unknown): void {
    const field = findNull(spelled)?.join('.');
    if (field === undefined) return;
    const message = `A message for ${quote(this.topic)} has null, NaN or an infinity in ${quote(field)}, so rosbridge will drop it. Put a finite number there.`;
    this.wire.report({ code: 'invalid-argument', severity: 'warning', message });
  }

  private drop(cause: string): false {
    if (this.dropReported) return false;
    this.dropReported = true;
    const message = `Messages for ${quote(this.topic)} are dropped ${cause}.`;
    this.wire.report({ code: 'publish-dropped', severity: 'warning', message });
    return false;
  }

  private send(msg: unknown): void {
    this.wire.send({ op: 'publish', id: this.id, topic: this.topic, msg, latch: this.latched });
  }
}
