import { messageOf } from '../../base/text/messages.js';
import type { TransportHost } from './Transport.js';

/** Only `ws` reads this. It compresses later, so a last packet before closing would be lost. */
const UNCOMPRESSED = [[], { perMessageDeflate: false }] as unknown as [];
const MAX_ABANDONED_MS = 30_000;

export interface SocketListener extends TransportHost {
  /** Throws for garbage, which costs that packet alone. */
  read(data: unknown): void;
  failed?(event: Event): void;
}

/** The browser's WebSocket, or that of `ws` in a Node that has none. */
export async function webSocketClass(): Promise<typeof WebSocket> {
  if (typeof WebSocket === 'function') return WebSocket;
  return (await import('ws')).WebSocket as unknown as typeof WebSocket;
}

/** One WebSocket that can be dropped without a handshake. A transport makes one for each attempt to connect. */
export class Socket {
  state: 'connecting' | 'open' | 'closed' = 'connecting';
  private readonly socket: WebSocket;
  private abandoned: ReturnType<typeof setTimeout> | undefined;

  constructor(
    Class: typeof WebSocket,
    url: string,
    private readonly listener: SocketListener,
  ) {
    const socket = (this.socket = new Class(url, ...UNCOMPRESSED));
    socket.binaryType = 'arraybuffer';
    socket.onopen = () => {
      this.state = 'open';
      listener.opened();
    };
    socket.onmessage = ({ data }) => {
      listener.sawLife();
      try {
        listener.read(data);
      } catch (error) {
        reportDropped(listener, error instanceof SyntaxError ? 'it is not JSON' : messageOf(error));
      }
    };
    socket.onerror = (event) => this.state === 'closed' || listener.failed?.(event);
    socket.onclose = () => this.close();
  }

  send(packet: unknown): void {
    if (this.state === 'open') this.socket.send(JSON.stringify(packet));
  }

  /** Counts as closed at once: on a dead connection the closing handshake would take minutes. */
  close(): void {
    clearTimeout(this.abandoned);
    this.socket.onopen = this.socket.onmessage = this.socket.onclose = null;
    this.socket.close();
    // Only `ws` has this. It would otherwise keep Node running until its own time-out.
    (this.socket as { terminate?: () => void }).terminate?.();
    this.tellClosed();
  }

  /** Counts as closed at once, but stays open until a packet with this text arrives, or for half a minute. */
  abandon(awaited: string): void {
    this.socket.onmessage = ({ data }) => typeof data === 'string' && data.includes(awaited) && this.close();
    this.abandoned = setTimeout(() => this.close(), MAX_ABANDONED_MS);
    this.tellClosed();
  }

  private tellClosed(): void {
    if (this.state === 'closed') return;
    this.state = 'closed';
    this.listener.closed();
  }
}

export function reportDropped(host: Pick<TransportHost, 'report'>, cause: string): void {
  const message = `A message from the bridge is dropped, as ${cause}. Later ones are not affected.`;
  host.report({ code: 'bad-message', severity: 'warning', message });
}
