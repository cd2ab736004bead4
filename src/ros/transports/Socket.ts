import { messageOf } from '../../base/text/messages.js';
import type { TransportHost } from './Transport.js';

/** Only `ws` reads this. It compresses later, so a last packet before closing would be lost. */
const UNCOMPRESSED = [[], { perMessageDeflate: false }] as unknown as [];
/** A bridge can lose a reply, and would then go on sending its topics to an abandoned socket. */
const ASK_AGAIN_MS = 5000;

type SocketState = 'connecting' | 'open' | 'closed';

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
  /** What the listener has last been told. */
  private told: SocketState = 'connecting';
  private readonly socket: WebSocket;
  private abandoned:
    { readonly asking: ReturnType<typeof setInterval>; readonly ended: () => void } | undefined;

  constructor(
    Class: typeof WebSocket,
    url: string,
    private readonly listener: SocketListener,
  ) {
    const socket = (this.socket = new Class(url, ...UNCOMPRESSED));
    socket.binaryType = 'arraybuffer';
    socket.onopen = () => {
      this.told = 'open';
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
    socket.onerror = (event) => this.told === 'closed' || listener.failed?.(event);
    socket.onclose = () => this.close();
  }

  /** A WebSocket drops what it is given from the start of the closing handshake, and tells of the close only at its end. */
  get state(): SocketState {
    return this.told === 'open' && this.socket.readyState !== this.socket.OPEN ? 'closed' : this.told;
  }

  send(packet: unknown): void {
    if (this.state === 'open') this.socket.send(JSON.stringify(packet));
  }

  /** Counts as closed at once: on a dead connection the closing handshake would take minutes. */
  close(): void {
    const { abandoned } = this;
    this.abandoned = undefined;
    clearInterval(abandoned?.asking);
    this.socket.onopen = this.socket.onmessage = this.socket.onclose = null;
    this.socket.close();
    // Only `ws` has this. It would otherwise keep Node running until its own time-out.
    (this.socket as { terminate?: () => void }).terminate?.();
    this.tellClosed();
    abandoned?.ended();
  }

  /** Counts as closed at once, but stays open until the server has answered a last request. */
  abandon(request: { readonly id: string; readonly [field: string]: unknown }, ended: () => void): void {
    const { socket } = this;
    const ask = (): unknown => socket.readyState === socket.OPEN && socket.send(JSON.stringify(request));
    socket.onmessage = ({ data }) => typeof data === 'string' && data.includes(request.id) && this.close();
    ask();
    this.abandoned = { asking: setInterval(ask, ASK_AGAIN_MS), ended };
    this.tellClosed();
  }

  private tellClosed(): void {
    if (this.told === 'closed') return;
    this.told = 'closed';
    this.listener.closed();
  }
}

export function reportDropped(host: Pick<TransportHost, 'report'>, cause: string): void {
  const message = `A message from the bridge is dropped, as ${cause}. Later ones are not affected.`;
  host.report({ code: 'bad-message', severity: 'warning', message });
}
