import { REAL_TIME, type Clock } from '../base/clock.js';
import { messageOf } from '../base/text/messages.js';
import { LingeringSockets } from './LingeringSockets.js';
import { Prober, type ProbeListener } from './Prober.js';
import { RosapiStatus } from './RosapiStatus.js';
import { bridgeUrl, INSECURE_CURE, showUrl } from './transports/bridgeUrl.js';
import type { CreateTransport, Transport } from './transports/Transport.js';
import type { ConnectionState, RosConnectorOptions, RosProblem } from './types.js';
import { Watchdog } from './Watchdog.js';

export interface ConnectionObserver {
  stateChanged(state: ConnectionState): void;
  report(problem: RosProblem): void;
  awaitsMuch(): boolean;
  mustWait(): boolean;
  /** The bridge has answered a probe. */
  answered: ProbeListener;
}

/** The back-off step to return to after a connection that opened and said nothing, as a proxy with no bridge does. */
const STEP_AFTER_MUTE_CONNECTION = 2;
const WAIT_FOR_APP_MS = 1000;

/** Keeps a transport connected, and knows how well. Each `RosConnector` owns one. */
export class Connection {
  readonly transport: Transport;
  readonly clock: Clock;
  readonly prober: Prober;
  /** One object for each stop that was sent and is not known to have arrived. Its sender takes it out again. */
  readonly unconfirmedStops = new Set<object>();
  /** What the probes' answers show of ROS and rosapi. */
  readonly rosapi = new RosapiStatus((problem) => this.report(problem));
  state: ConnectionState = 'connecting';
  /** The calls and goals under way that may block the bridge. */
  private readonly blocking = new Set<object>();
  private readonly lingering = new LingeringSockets((problem) => this.report(problem));
  /** Tells `lingering` that the socket which was open at `dispose()` has closed. */
  private lastSocketEnded: (() => void) | undefined;
  private readonly isOwn: boolean;
  /** When the newest command was sent, until a later probe is answered. */
  private unconfirmedSinceMs: number | undefined;
  private readonly url: string | undefined;
  private readonly watchdog: Watchdog;
  private failures = 0;
  private retry: ReturnType<typeof setTimeout> | undefined;

  /** @param ownUrl Undefined if the socket is the app's, and may be connected or connecting already. */
  constructor(
    createTransport: CreateTransport,
    ownUrl: string | undefined,
    private readonly options: RosConnectorOptions,
    private readonly observer: ConnectionObserver,
  ) {
    this.url = ownUrl ?? options.url;
    this.isOwn = ownUrl !== undefined;
    this.transport = createTransport({
      opened: () => this.isDisposed() || this.opened(),
      closed: () => (this.isDisposed() ? this.lastSocketEnded?.() : this.closed()),
      sawLife: () => this.sawLife(),
      report: (problem) => this.report(problem),
    });
    this.clock = this.transport.clock ?? REAL_TIME;
    this.prober = new Prober(this.transport, (time, roundTripMs, failure) => {
      if (performance.now() - roundTripMs > (this.unconfirmedSinceMs ?? Infinity))
        this.unconfirmedSinceMs = undefined;
      this.sawAnswer();
      this.rosapi.note(time, failure);
      observer.answered(time, roundTripMs);
    });
    this.watchdog = new Watchdog(options.silenceTimeoutMs ?? 6000, {
      probe: () => {
        const { isWaiting } = this.prober;
        this.prober.ask();
        return isWaiting;
      },
      awaitsMuch: () => this.state === 'connected' && observer.awaitsMuch(),
      mustWait: () => this.state === 'connected' && observer.mustWait(),
      mayBeBlocked: () => this.blocking.size > 0,
      awaitsStop: () => this.unconfirmedStops.size > 0,
      giveUp: (cause) => this.giveUp(cause),
    });
    if (this.transport.isOpen) {
      this.state = 'connected';
      this.watchdog.start();
    }
    // Later, so that the app can first listen for what goes wrong.
    else if (this.isOwn) queueMicrotask(() => void this.connect());
    // roslib does not tell of an attempt that it has only just begun, and a second one would open a second socket.
    else if (this.url !== undefined) this.retry = setTimeout(() => void this.connect(), WAIT_FOR_APP_MS);
  }

  /** Whether what is sent now is known to arrive late, if at all. */
  get isStalled(): boolean {
    return this.watchdog.isHeldUp || this.watchdog.isUnanswered || this.prober.isOverdue;
  }

  /**
   * The one gate for all that can move a robot: a command goes now or never. Returns why not, if it did not go.
   * @param isStop A stop goes into a stalled connection too, since a late stop is better than none.
   */
  send(write: () => void, isStop = false): string | undefined {
    if (this.state !== 'connected' || !this.transport.isOpen) return 'there is no connection to the bridge';
    if (this.isStalled && !isStop) return 'the bridge or its rosapi does not answer in time';
    write();
    this.unconfirmedSinceMs = performance.now();
    return undefined;
  }

  /** A call or a goal begins, during which a bridge may answer no probe. Returns the function to call at its end. */
  expectBlock(): () => void {
    const block = {};
    // What is sent into a stall cannot be the cause of that stall.
    if (!this.isStalled) this.blocking.add(block);
    return () => {
      if (this.blocking.delete(block)) this.prober.excuse();
    };
  }

  /** A reply, or a piece of one, shows that the bridge reads our requests. */
  sawAnswer(): void {
    this.watchdog.sawAnswer();
  }

  report(problem: RosProblem): void {
    this.observer.report(problem);
  }

  dispose(): void {
    if (this.isDisposed()) return;
    clearTimeout(this.retry);
    this.watchdog.stop();
    const isUnconfirmed = this.state === 'connected' && this.unconfirmedSinceMs !== undefined;
    this.setState('disposed');
    // Closing, even cleanly, makes a bridge drop what it has not handled yet, and the last command is often a stop.
    if (this.isOwn && isUnconfirmed)
      this.lingering.add(this.unconfirmedStops.size > 0 && this.prober.hasAnswered, (ended) => {
        this.prober.ask((this.lastSocketEnded = ended));
        return ended;
      });
    this.lingering.dispose(() => {
      this.prober.forget();
      this.transport.dispose();
    });
  }

  private async connect(): Promise<void> {
    if (this.url === undefined || this.state === 'disposed' || this.state === 'connected') return;
    try {
      const url = bridgeUrl(this.url);
      this.watchdog.start();
      await this.transport.open(url);
    } catch (error) {
      if (this.isDisposed()) return;
      this.watchdog.stop();
      const message =
        error instanceof Error && error.name === 'SecurityError' ? INSECURE_CURE : messageOf(error);
      this.report({ code: 'connection-failed', severity: 'error', message });
      this.setState('failed');
    }
  }

  private sawLife(): void {
    this.watchdog.sawLife();
    this.failures = 0;
    // An app's own socket is not closed when it goes silent, and so may come back as it is.
    if (this.state === 'reconnecting' && this.transport.isOpen) this.opened();
  }

  private opened(): void {
    clearTimeout(this.retry);
    this.failures = Math.min(this.failures, STEP_AFTER_MUTE_CONNECTION);
    this.watchdog.start();
    this.setState('connected');
  }

  private giveUp(cause: string): void {
    const hasCommands = this.unconfirmedSinceMs !== undefined;
    this.goOffline(cause);
    if (this.isDisposed() || this.url === undefined) return;
    this.watchdog.stop();
    const { transport, lingering, unconfirmedStops } = this;
    const isKept =
      hasCommands && lingering.add(unconfirmedStops.size > 0, (ended) => transport.abandon?.(ended));
    if (!isKept) transport.close();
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
      const { server } = this.transport;
      const message = `No connection to ${bridge}. Check the address, and that ${server} is running. ${next}`;
      this.report({ code: 'connection-failed', severity: 'error', message });
    } else if (before === 'connected') {
      this.report({
        code: 'connection-lost',
        severity: 'warning',
        message: `The connection to ${bridge} ${cause}. ${next}`,
      });
    }
  }

  private isDisposed(): boolean {
    return this.state === 'disposed';
  }

  private setState(state: ConnectionState): void {
    if (state === this.state || this.isDisposed()) return;
    this.state = state;
    this.unconfirmedSinceMs = undefined;
    this.prober.forget();
    this.rosapi.forget();
    this.observer.stateChanged(state);
  }
}
