import type { WebSocket } from 'ws';
import type { Outgoing } from './Lane.js';
import { Outbox } from './Outbox.js';

/** What the proxy does with the packets of one protocol, for one page. */
export interface Relay {
  fromPage(data: Buffer, isBinary: boolean): void;
  fromBridge(data: Buffer, isBinary: boolean): void;
  /** The page or the bridge has gone. */
  end?(): void;
}

/** The page is not read while this much of its packets, or of our answers to them, is unsent. */
const MAX_BUFFERED_BYTES = 1024 * 1024;
const MAX_PAUSE_MS = 60_000;

/**
 * A page's connection, joined to the one that the proxy has opened to the bridge for it. `BridgeProxy` makes it, and
 * it lasts as long as both. The bridge is always read, since a bridge that cannot write holds up its other clients.
 */
export class PageConnection {
  private readonly outbox: Outbox;
  private readonly relay: Relay;
  /** Bytes of unsent refusals and pongs. Unsent robot data must not pause the page, or its stop would wait. */
  private answerBytes = 0;
  private pauseTimer: ReturnType<typeof setTimeout> | undefined;
  private isEnded = false;

  constructor(
    private readonly page: WebSocket,
    private readonly upstream: WebSocket,
    readonly notice: (line: string) => void,
    createRelay: (connection: PageConnection) => Relay,
  ) {
    this.outbox = new Outbox(page, (reason) => this.cutOff(reason));
    this.relay = createRelay(this);
    upstream.on('message', (data: Buffer, isBinary) => this.isEnded || this.relay.fromBridge(data, isBinary));
    page.on('message', (data: Buffer, isBinary) => this.isEnded || this.relay.fromPage(data, isBinary));
    page.on('ping', (data) => page.pong(data, false, this.countAnswer(data.length)));
    page.on('error', () => page.terminate());
    for (const socket of [page, upstream]) socket.on('close', () => this.end());
  }

  toBridge(data: Buffer | string, binary = false): void {
    this.upstream.send(data, { binary }, () => this.regulate());
    this.regulate();
  }

  toPage(lane: string, packet: Outgoing): void {
    this.outbox.add(lane, packet);
  }

  /** Sends the page a packet of the proxy's own, ahead of all that waits. */
  answer(text: string): void {
    this.page.send(text, this.countAnswer(text.length));
  }

  private countAnswer(bytes: number): () => void {
    // An empty pong takes memory too.
    const cost = bytes + 256;
    this.answerBytes += cost;
    this.regulate();
    return () => {
      this.answerBytes -= cost;
      this.regulate();
    };
  }

  private regulate(): void {
    const isFull =
      !this.isEnded && Math.max(this.upstream.bufferedAmount, this.answerBytes) > MAX_BUFFERED_BYTES;
    if (isFull === this.page.isPaused) return;
    this.page[isFull ? 'pause' : 'resume']();
    clearTimeout(this.pauseTimer);
    if (isFull)
      this.pauseTimer = setTimeout(
        () => this.cutOff('its packets were stuck for a minute'),
        MAX_PAUSE_MS,
      ).unref();
  }

  private cutOff(reason: string): void {
    this.notice(`A page was cut off, as ${reason}. It can connect again.`);
    this.page.terminate();
    this.upstream.terminate();
    this.end();
  }

  private end(): void {
    if (this.isEnded) return;
    this.isEnded = true;
    this.relay.end?.();
    this.regulate();
    this.page.close(1011, 'The bridge closed the connection.');
    this.upstream.close();
  }
}
