import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import { WebSocket, WebSocketServer } from 'ws';
import { refuseUpgrade } from '../server/replies.js';
import { messageOf } from '../terminal.js';
import { PageConnection, type Relay } from './PageConnection.js';
import { rosboardRelay } from './rosboardRelay.js';
import { MAX_PACKET_BYTES, RosbridgeRelay } from './RosbridgeRelay.js';
import { StaticTransforms } from './StaticTransforms.js';
import { StopGuard } from './stop/StopGuard.js';

export interface ProxyOptions {
  readonly target: URL;
  readonly allowControl: boolean;
  readonly notice: (line: string) => void;
}

export interface BridgeProxyOptions extends ProxyOptions {
  readonly isRosboard?: boolean;
  readonly cmdVel?: string;
  readonly rosapi?: string;
}

const MAX_READ_REQUEST_BYTES = 1024 * 1024;
const MAX_CLIENTS = 64;
const PAGE_KEEP_ALIVE_MS = 30_000;
/** A robot that was switched off and on closes an old connection only when something is sent on it. */
const BRIDGE_KEEP_ALIVE_MS = 5000;
const CONNECT_TIMEOUT_MS = 4000;

/** Gives each page its own connection to the rosbridge or rosboard that the command line names. `serve` owns it. */
export class BridgeProxy {
  /** Present when pages may drive. */
  readonly guard: StopGuard | undefined;
  private readonly server: WebSocketServer;
  private readonly upstreams = new Set<WebSocket>();
  private readonly statics = new StaticTransforms();

  constructor(private readonly options: BridgeProxyOptions) {
    const { allowControl, cmdVel = '/cmd_vel', rosapi = '/rosapi', notice } = options;
    const maxPayload = allowControl ? MAX_PACKET_BYTES : MAX_READ_REQUEST_BYTES;
    this.server = new WebSocketServer({ noServer: true, maxPayload, autoPong: false });
    if (allowControl) this.guard = new StopGuard({ cmdVel, rosapi, notice, dial: () => this.dial() });
  }

  /** The page's connection opens only after the bridge's has, so that a viewer never shows "connected" falsely. */
  accept(request: IncomingMessage, socket: Duplex, head: Buffer): void {
    const { target, notice, isRosboard } = this.options;
    if (this.upstreams.size >= MAX_CLIENTS)
      return refuseUpgrade(socket, [503, `${MAX_CLIENTS} clients are connected. Close one.`]);
    const upstream = this.dial();
    let connection: PageConnection | undefined;
    this.upstreams.add(upstream);
    // Without keep-alive, a headset that left while its topics were quiet would count against MAX_CLIENTS for ever.
    request.socket.setKeepAlive(true, PAGE_KEEP_ALIVE_MS);
    socket.on('close', () => connection || upstream.terminate());
    upstream.on('close', () => this.upstreams.delete(upstream));
    upstream.on('error', (error: NodeJS.ErrnoException) => {
      if (connection || socket.destroyed) return;
      const server = `${isRosboard ? 'rosboard' : 'rosbridge'} at ${target.host}`;
      const reason = `${server} is not reached (${error.code ?? messageOf(error)}). Check that it runs.`;
      notice(reason);
      refuseUpgrade(socket, [502, reason]);
    });
    upstream.on('open', () =>
      this.server.handleUpgrade(request, socket, head, (page) => {
        connection = new PageConnection(page, upstream, notice, (joined) => this.createRelay(joined));
      }),
    );
  }

  private createRelay(connection: PageConnection): Relay {
    const { guard, statics } = this;
    const { isRosboard, rosapi } = this.options;
    return isRosboard
      ? rosboardRelay(connection)
      : new RosbridgeRelay(connection, { guard, statics, rosapi });
  }

  /** The request has no Origin header, which is why rosboard accepts it. */
  private dial(): WebSocket {
    const limits = { handshakeTimeout: CONNECT_TIMEOUT_MS, maxPayload: MAX_PACKET_BYTES };
    return new WebSocket(this.options.target, { ...limits, perMessageDeflate: false }).on(
      'upgrade',
      ({ socket }) => socket.setKeepAlive(true, BRIDGE_KEEP_ALIVE_MS),
    );
  }
}
