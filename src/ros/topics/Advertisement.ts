import { quote } from '../../base/text/messages.js';
import type { Connection } from '../Connection.js';
import { findNull, spellMessage } from '../spelling.js';
import type { TopicWriter } from '../transports/Transport.js';
import type { AdvertiseOptions, Publisher } from '../types.js';

/** One publisher, which its connector advertises again over each new connection. */
export class Advertisement<Message> implements Publisher<Message> {
  private writer: TopicWriter | undefined;
  /** The last message, if the topic is latched. */
  private latch: unknown;
  private dropReported = false;
  private isDisposed = false;

  constructor(
    private readonly connection: Connection,
    private readonly topic: string,
    private readonly type: string,
    private readonly options: AdvertiseOptions,
    private readonly onDispose: () => void,
  ) {
    this.reset();
  }

  /** The connection came or went. */
  reset(): void {
    const { transport, state } = this.connection;
    this.writer?.dispose();
    this.writer =
      state === 'connected' ? transport.advertise?.(this.topic, this.type, this.options) : undefined;
    if (this.writer) this.dropReported = false;
    if (this.latch !== undefined) this.writer?.write(this.latch);
  }

  publish(message: Message): boolean {
    if (this.isDisposed) return false;
    if (!this.connection.transport.advertise)
      return this.drop('as this connection is read-only. Publish through rosbridge');
    const spelled = spellMessage(message);
    this.warnOfNull(spelled);
    if (this.options.latched) this.latch = spelled;
    this.writer?.write(spelled);
    return (
      !!this.writer ||
      (!this.options.latched && this.drop('while there is no connection, and not sent later'))
    );
  }

  dispose(): void {
    this.isDisposed = true;
    this.writer?.dispose();
    this.writer = undefined;
    this.onDispose();
  }

  /** Still sent, as another server may take it. A scan that is relayed has a `null` for each miss. */
  private warnOfNull(spelled: unknown): void {
    const field = findNull(spelled)?.join('.');
    if (field === undefined) return;
    const message = `A message for ${quote(this.topic)} has null, NaN or an infinity in ${quote(field)}, so rosbridge will drop it. Put a finite number there.`;
    this.connection.report({ code: 'invalid-argument', severity: 'warning', message });
  }

  private drop(cause: string): false {
    if (this.dropReported) return false;
    this.dropReported = true;
    const message = `Messages for ${quote(this.topic)} are dropped ${cause}.`;
    this.connection.report({ code: 'publish-dropped', severity: 'warning', message });
    return false;
  }
}
