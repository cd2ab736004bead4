import { AbstractTransport } from 'roslib';
import { messageOf } from '../../../base/text/messages.js';
import type { TransportHost } from '../Transport.js';
import type { Packet } from './Fragments.js';

/** roslib emits a packet under its topic or id, so a packet with one of these could pass for a change of state. */
const ROSLIB_EVENTS: readonly unknown[] = ['connection', 'close', 'error'];

/** Where roslib's packets go. */
export interface PacketSink {
  readonly state: 'connecting' | 'open' | 'closed';
  send(packet: Packet): void;
  close(): void;
}

/** What a roslib `Ros` takes for its socket, so that we can read what roslib's own loses. That `Ros` owns it. */
export class RoslibSocket extends AbstractTransport {
  constructor(
    private readonly sink: PacketSink,
    private readonly report: TransportHost['report'],
  ) {
    super();
  }

  send = (packet: object): void => this.sink.send(packet as Packet);
  close = (): void => this.sink.close();
  isConnecting = (): boolean => this.sink.state === 'connecting';
  isOpen = (): boolean => this.sink.state === 'open';
  isClosing = (): boolean => false;
  isClosed = (): boolean => this.sink.state === 'closed';

  deliver(packet: Packet): void {
    const names = [packet.topic, packet.id, packet.service, packet.action];
    if (!names.some((name) => ROSLIB_EVENTS.includes(name))) this.tell('message', packet);
  }

  /** An app's own roslib listeners run inside this. */
  tell(event: 'open' | 'close' | 'error' | 'message', value: object = {}): void {
    try {
      this.emit(event, value);
    } catch (error) {
      const message = `A roslib listener threw: ${messageOf(error)}`;
      this.report({ code: 'callback-failed', severity: 'error', message });
    }
  }
}
