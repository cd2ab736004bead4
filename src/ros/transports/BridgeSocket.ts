import { AbstractTransport, type RosbridgeMessage } from 'roslib';
import { messageOf } from '../../base/text/messages.js';
import { PacketReader } from './PacketReader.js';
import type { Frame, RosProblem } from '../types.js';

export interface SocketObserver {
  /** Something arrived, readable or not. */
  sawLife(): void;
  report(problem: RosProblem): void;
}

/** roslib emits a frame under its topic or id, so a frame with one of these could pass for a change of state. */
const ROSLIB_EVENTS: readonly unknown[] = ['connection', 'close', 'error'];

/** The browser's own, or that of `ws` in a Node that has none. */
export async function webSocketClass(): Promise<typeof WebSocket> {
  return typeof WebSocket === 'function'
    ? WebSocket
    : ((await import('ws')).WebSocket as unknown as typeof WebSocket);
}

/** Our transport under roslib, which reads what roslib's own loses, and can be dropped without a handshake. */
export class BridgeSocket extends AbstractTransport {
  private readonly reader: PacketReader;
  private closed = false;

  constructor(
    private readonly socket: WebSocket,
    private readonly observer: SocketObserver,
  ) {
    super();
    this.reader = new PacketReader(() => this.reportBad('one of its fragments was lost'));
    socket.binaryType = 'arraybuffer';
    socket.onopen = (event) => this.tell('open', event);
    socket.onmessage = ({ data }) => this.receive(data);
    socket.onerror = (event) => this.closed || this.tell('error', event);
    socket.onclose = () => this.close();
  }

  send(frame: RosbridgeMessage): void {
    this.write(frame);
  }

  /** Counts as closed at once: on a dead link the closing handshake would take minutes. */
  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.socket.onopen = this.socket.onmessage = this.socket.onclose = null;
    this.socket.close();
    // Only `ws` has this. It would otherwise keep Node running until its own time-out.
    (this.socket as { terminate?: () => void }).terminate?.();
    this.tell('close', {});
  }

  isConnecting(): boolean {
    return !this.closed && this.socket.readyState === this.socket.CONNECTING;
  }

  isOpen(): boolean {
    return !this.closed && this.socket.readyState === this.socket.OPEN;
  }

  isClosing(): boolean {
    return false;
  }

  isClosed(): boolean {
    return this.closed;
  }

  protected write(value: unknown): void {
    if (this.isOpen()) this.socket.send(JSON.stringify(value));
  }

  /** Throws for garbage. */
  protected read(data: unknown): void {
    const frame = this.reader.read(data);
    if (frame) this.deliver(frame);
  }

  protected deliver(frame: Frame): void {
    const names = [frame.topic, frame.id, frame.service, frame.action];
    if (!names.some((name) => ROSLIB_EVENTS.includes(name))) this.tell('message', frame);
  }

  private receive(data: unknown): void {
    this.observer.sawLife();
    try {
      this.read(data);
    } catch (error) {
      this.reportBad(error instanceof SyntaxError ? 'it is not JSON' : messageOf(error));
    }
  }

  /** An app's own roslib listeners run inside this. */
  private tell(event: 'open' | 'close' | 'error' | 'message', value: object): void {
    try {
      this.emit(event, value);
    } catch (error) {
      this.observer.report({
        code: 'callback-failed',
        severity: 'error',
        message: `A roslib listener threw: ${messageOf(error)}`,
      });
    }
  }

  private reportBad(cause: string): void {
    const message = `A message from the bridge is dropped, as ${cause}. Later ones are not affected.`;
    this.observer.report({ code: 'bad-message', severity: 'warning', message });
  }
}
