import { Ros, type RosbridgeMessage } from 'roslib';
import { messageOf } from '../base/text/messages.js';
import { BridgeSocket, webSocketClass, type SocketObserver } from './transports/BridgeSocket.js';
import { bridgeUrl, INSECURE_CURE, showUrl } from './transports/bridgeUrl.js';
import type { ConnectionState, Frame, RosConnectorOptions, RosProblem, Wire } from './types.js';
import { Watchdog } from './Watchdog.js';

export interface ConnectionObserver {
  stateChanged(state: ConnectionState): void;
  report(problem: RosProblem): void;
  awaitsMuch(): boolean;
  mustWait(): boolean;
}

/** Another protocol than rosbridge's, which its socket translates. */
export interface Dialect {
  /** Its server's name, for messages. */
  readonly server: string;
  readonly isReadOnly: boolean;
  wrap(socket: WebSocket, observer: SocketObserver): BridgeSocket;
}

export interface ConnectionOptions extends RosConnectorOptions {
  readonly dialect?: Dialect;
}

/** A bridge always lets rosapi through its filters, and where there is no rosapi the error shows life too. */
export const PROBE = { op: 'call_service', service: '/rosapi/get_time', args: {} };
/** The back-off step to return to after a link that opened and said nothing, as a proxy with no bridge does. */
const STEP_AFTER_MUTE_LINK = 2;

const WAIT_FOR_APP_MS = 1000;
/** Only `ws` reads this. It compresses later, so a last message before closing would be lost. */
const UNCOMPRESSED = [[], { perMessageDeflate: false }] as unknown as [];

/** Keeps a roslib `Ros` connected. */
export class Connection implements Wire {
  readonly ros: Ros;
  state: ConnectionState = 'connecting';
  private readonly url: string | undefined;
  private readonly owned: boolean;
  private readonly watchdog: Watchdog;
  private readonly stops: (() => void)[] = [];
  private readonly idPrefix = Math.random().toString(36).slice(2, 10);
  private idsGiven = 0;
  private socket: BridgeSocket | undefined;
  private failures = 0;
  private retry: ReturnType<typeof setTimeout> | undefined;

  constructor(
    target: string | Ros,
    private readonly options: ConnectionOptions,
    private readonly observer: ConnectionObserver,
  ) {
    this.owned = typeof target === 'string';
    this.url = typeof target === 'string' ? target : options.url;
    this.ros =
      typeof target === 'string' ? new Ros({ transportFactory: (url) => this.openSocket(url) }) : target;
    const probeId = this.newId('probe');
    this.watchdog = new Watchdog(options.silenceTimeoutMs ?? 6000, {
      probe: () => this.write({ ...PROBE, id: probeId }),
      awaitsMuch: () => this.state === 'connected' && observer.awaitsMuch(),
      mustWait: () => this.state === 'connected' && observer.mustWait(),
      giveUp: () => this.giveUp(),
    });
    this.stops.push(
      this.listen(probeId, () => undefined),
      this.on('connection', () => this.ros.isConnected && this.opened()),
      this.on('close', () => this.ros.isConnected || this.closed()),
    );
    if (this.ros.isConnected) {
      this.state = 'connected';
      this.watchdog.start();
    }
    // Later, so that the app can first listen for what goes wrong.
    else if (this.owned) queueMicrotask(() => void this.connect());
    // roslib does not tell of an attempt that it has only just begun, and a second one would open a second socket.
    else if (this.url !== undefined) this.retry = setTimeout(() => void this.connect(), WAIT_FOR_APP_MS);
  }

  get isHeldUp(): boolean {
    return this.watchdog.isHeldUp;
  }

  get isReadOnly(): boolean {
    return this.options.dialect?.isReadOnly ?? false;
  }

  send(frame: Frame): void {
    // An app's own socket may come back from silence, and must not then hold what we have let go of.
    if (this.state === 'connected' || frame.op === 'unsubscribe' || frame.op === 'unadvertise')
      this.write(frame);
  }

  listen(name: string, listener: (frame: Frame) => void): () => void {
    return this.on(name, (frame) => {
      if (typeof frame?.op !== 'string') return;
      // Our own socket tells of life itself, and a dialect's may answer a call with no help from the network.
      if (!this.owned) this.sawLife();
      listener(frame as Frame);
    });
  }

  newId(purpose: string): string {
    return `${purpose}:${this.idPrefix}:${++this.idsGiven}`;
  }

  report(problem: RosProblem): void {
    this.observer.report(problem);
  }

  dispose(): void {
    clearTimeout(this.retry);
    this.watchdog.stop();
    for (const stop of this.stops) stop();
    this.setState('disposed');
    this.socket?.close();
  }

  private write(frame: Frame): void {
    // roslib would queue a frame while offline and send it later, when a robot must no longer act on it.
    if (this.ros.isConnected) this.ros.callOnConnection(frame as unknown as RosbridgeMessage);
  }

  private on(event: string, listener: (frame: Partial<Frame> | undefined) => void): () => void {
    this.ros.on(event, listener as (message: unknown) => void);
    return () => void this.ros.off(event, listener as (message: unknown) => void);
  }

  private async connect(): Promise<void> {
    if (this.url === undefined || this.state === 'disposed' || this.state === 'connected') return;
    try {
      const url = bridgeUrl(this.url);
      this.watchdog.start();
      await this.ros.connect(url);
    } catch (error) {
      if (this.isDisposed()) return;
      this.watchdog.stop();
      const message =
        error instanceof Error && error.name === 'SecurityError' ? INSECURE_CURE : messageOf(error);
      this.report({ code: 'connection-failed', severity: 'error', message });
      this.setState('failed');
    }
  }

  private async openSocket(url: string): Promise<BridgeSocket> {
    const Socket = await webSocketClass();
    if (this.isDisposed()) throw new Error('The connector was disposed.');
    const socket = new Socket(url, ...UNCOMPRESSED);
    return (this.socket = this.options.dialect?.wrap(socket, this) ?? new BridgeSocket(socket, this));
  }

  sawLife(): void {
    this.watchdog.sawLife();
    this.failures = 0;
    // An app's own socket is not closed when it goes silent, and so may come back as it is.
    if (this.state === 'reconnecting' && this.ros.isConnected) this.opened();
  }

  private opened(): void {
    clearTimeout(this.retry);
    this.failures = Math.min(this.failures, STEP_AFTER_MUTE_LINK);
    this.watchdog.start();
    this.setState('connected');
  }

  private giveUp(): void {
    this.goOffline('went silent');
    if (this.isDisposed() || this.url === undefined) return;
    this.watchdog.stop();
    if (this.owned) this.socket?.close();
    else this.ros.close();
  }

  private closed(): void {
    this.watchdog.stop();
    clearTimeout(this.retry);
    const { reconnectDelayMs = 200, maxReconnectDelayMs = 5000 } = this.options;
    const delay = Math.min(maxReconnectDelayMs, reconnectDelayMs * 2 ** Math.min(this.failures++, 30));
    // The jitter keeps a room of headsets from all coming back in the same instant.
    if (this.url !== undefined)
      this.retry = setTimeout(() => void this.connect(), delay * (0.5 + Math.random() / 2));
    this.goOffline('was closed');
  }

  private goOffline(cause: string): void {
    const bridge = this.url === undefined ? 'the bridge' : showUrl(this.url);
    const next = this.url === undefined ? 'It is up to the app to reconnect.' : 'Attempts go on.';
    const before = this.state;
    this.setState('reconnecting');
    if (before === 'connecting') {
      const server = this.options.dialect?.server ?? 'rosbridge';
      const message = `No connection to ${bridge}. Check the address, and that ${server} is running. ${next}`;
      this.report({ code: 'connection-failed', severity: 'error', message });
    } else if (before === 'connected') {
      this.report({
        code: 'connection-lost',
        severity: 'warning',
        message: `The link to ${bridge} ${cause}. ${next}`,
      });
    }
  }

  private isDisposed(): boolean {
    return this.state === 'disposed';
  }

  private setState(state: ConnectionState): void {
    if (state === this.state || this.isDisposed()) return;
    this.state = state;
    this.observer.stateChanged(state);
  }
}
