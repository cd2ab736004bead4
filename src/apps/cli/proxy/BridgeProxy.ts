import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import { WebSocket, WebSocketServer } from 'ws';
import { refuseUpgrade } from '../server/replies.js';
import { messageOf } from '../terminal.js';
import { filterPacket } from './readOnly.js';

export interface ProxyOptions {
  readonly target: URL;
  readonly allowControl: boolean;
  readonly notice: (line: string) => void;
}

const MIB = 1024 * 1024;
/** Backpressure: while one side has this much unsent, nothing more is read from the other side. */
const MAX_BUFFERED_BYTES = MIB;
/** Enough for the largest asset that the library loads, in base64. */
const MAX_PACKET_BYTES = 350 * MIB;
const MAX_READ_REQUEST_BYTES = MIB;
const MAX_CLIENTS = 64;
/** While we do not read, the backlog grows in the bridge. A client that stays stuck is cut off, and can reconnect. */
const MAX_STALL_MS = 60_000;
const KEEP_ALIVE_MS = 30_000;
const CONNECT_TIMEOUT_MS = 4000;

/** Gives each client its own connection to the rosbridge that the command line names. `ViewerRoutes` owns it. */
export class BridgeProxy {
  private readonly server: WebSocketServer;
  private readonly upstreams = new Set<WebSocket>();

  constructor(private readonly options: ProxyOptions) {
    const maxPayload = options.allowControl ? MAX_PACKET_BYTES : MAX_READ_REQUEST_BYTES;
    this.server = new WebSocketServer({ noServer: true, maxPayload, autoPong: false });
  }

  /** The client's connection opens only after the bridge's has, so that a viewer never shows "connected" falsely. */
  accept(request: IncomingMessage, socket: Duplex, head: Buffer): void {
    const { target, notice } = this.options;
    if (this.upstreams.size >= MAX_CLIENTS)
      return refuseUpgrade(socket, [503, `${MAX_CLIENTS} clients are connected. Close one.`]);
    const upstream = new WebSocket(target, {
      handshakeTimeout: CONNECT_TIMEOUT_MS,
      maxPayload: MAX_PACKET_BYTES,
      perMessageDeflate: false,
    });
    let client: WebSocket | undefined;
    this.upstreams.add(upstream);
    // Without keep-alive, a headset that left while its topics were quiet would count against MAX_CLIENTS for ever.
    request.socket.setKeepAlive(true, KEEP_ALIVE_MS);
    socket.on('close', () => (client ? upstream.close() : upstream.terminate()));
    upstream.on('close', () => {
      this.upstreams.delete(upstream);
      client?.close(1011, 'The bridge closed the connection.');
    });
    upstream.on('error', (error: NodeJS.ErrnoException) => {
      if (client || socket.destroyed) return;
      const reason = `rosbridge at ${target.host} is not reached (${error.code ?? messageOf(error)}). Check that it runs.`;
      notice(reason);
      refuseUpgrade(socket, [502, reason]);
    });
    upstream.on('open', () =>
      this.server.handleUpgrade(request, socket, head, (opened) => this.join((client = opened), upstream)),
    );
  }

  private join(client: WebSocket, upstream: WebSocket): void {
    const { allowControl, notice } = this.options;
    let stall: ReturnType<typeof setTimeout> | undefined;
    const isFull = (socket: WebSocket): boolean => socket.bufferedAmount > MAX_BUFFERED_BYTES;
    const hold = (socket: WebSocket, held: boolean): void => {
      if (held !== socket.isPaused) socket[held ? 'pause' : 'resume']();
    };
    /** Bytes of unsent refusals and pongs. Unsent robot data must not pause the client, or its stop would wait. */
    let unreadReplies = 0;
    const regulate = (): void => {
      hold(upstream, isFull(client));
      hold(client, isFull(upstream) || unreadReplies > MAX_BUFFERED_BYTES);
      if (upstream.isPaused || client.isPaused) stall ??= setTimeout(cutOff, MAX_STALL_MS).unref();
      else stall = void clearTimeout(stall);
    };
    const cutOff = (): void => {
      client.terminate();
      upstream.terminate();
    };
    const send = (to: WebSocket, data: Buffer | string, binary: boolean): void => {
      to.send(data, { binary }, regulate);
      regulate();
    };
    const countReply = (bytes: number): (() => void) => {
      // An empty pong takes memory too.
      const cost = bytes + 256;
      unreadReplies += cost;
      regulate();
      return () => {
        unreadReplies -= cost;
        regulate();
      };
    };

    upstream.on('message', (data: Buffer, isBinary) => send(client, data, isBinary));
    client.on('message', (data: Buffer, isBinary) => {
      if (allowControl) return send(upstream, data, isBinary);
      const verdict = filterPacket(data, isBinary);
      if ('pass' in verdict) return send(upstream, verdict.pass, false);
      notice(verdict.reason);
      client.send(verdict.reply, countReply(verdict.reply.length));
    });
    client.on('ping', (data) => client.pong(data, false, countReply(data.length)));
    client.on('error', cutOff);
    client.on('close', () => {
      clearTimeout(stall);
      // A paused connection would never read the bridge's closing handshake.
      upstream.resume();
    });
  }
}
