import type { ConnectorPort } from '../ConnectorPort.js';
import { secondsIn } from '../spelling.js';
import type { GoalProtocol } from './GoalProtocol.js';

/** The bridge has this long to answer before a goal, and as long again to confirm the goal. */
const MAX_DELAY_MS = 1500;
/** After a stall of the page, a timer can run before an answer that came in time is read. */
const GRACE_MS = 100;

export interface DeliveryListener {
  /** Nothing was sent. */
  notSent(isStalled: boolean): void;
  /** The goal was sent, and may arrive at any later time. */
  late(): void;
}

/**
 * Sees to it that a goal arrives now, or that its `Goal`, which owns it, is told. A stall takes seconds to notice, so the
 * bridge must answer a probe just before the goal goes, and another that travels with it.
 */
export class Delivery {
  state: 'unsent' | 'asking' | 'sent' | 'arrived' = 'unsent';
  /** Whether the bridge has read all up to the goal, in time or not. */
  private isReached = false;
  private endBlock: (() => void) | undefined;
  private readonly patience = new AbortController();
  private timer: ReturnType<typeof setTimeout> | undefined;
  private isStopped = false;

  /** @param patienceMs How long a bridge that the goal blocks may be altogether silent. */
  constructor(
    private readonly port: ConnectorPort,
    private readonly protocol: GoalProtocol,
    private readonly listener: DeliveryListener,
    private readonly patienceMs: number,
  ) {
    this.watchConnection();
  }

  get isSent(): boolean {
    return this.state === 'sent' || this.state === 'arrived';
  }

  /** Whether the bridge has read all up to the goal and nothing since, as Humble's does by default. */
  get isBlocking(): boolean {
    return this.isReached && this.endBlock !== undefined;
  }

  /** Sends the goal once the bridge has answered. A later call sends it again, and that must arrive in time too. */
  start(): void {
    const { port } = this;
    if (this.isStopped || this.state === 'asking') return;
    if (this.isSent) return this.resend();
    this.state = 'asking';
    port.prober.ask((time) => this.send(secondsIn(time)));
    this.wait(() => (this.isLagging() ? this.listener.notSent(true) : this.send(undefined)));
  }

  confirm(): void {
    if (this.state !== 'sent') return;
    this.state = 'arrived';
    clearTimeout(this.timer);
  }

  /** The goal's feedback shows that the connection lives, so its silence would show that it does not. */
  endPatience(): void {
    this.patience.abort();
  }

  /** The goal must not be sent, or sent again. */
  stop(): void {
    this.isStopped = true;
    clearTimeout(this.timer);
  }

  /** The goal is no longer a reason for the bridge not to answer. */
  unblock(): void {
    this.endPatience();
    this.endBlock?.();
    this.endBlock = undefined;
  }

  /** A server that has never answered a probe has no lag, and is not held to them. */
  private isLagging(): boolean {
    return this.port.prober.lagMs > 0;
  }

  /** A ROS 1 goal first waits to hear from its server, and must not wait out a stall that way. */
  private watchConnection(): void {
    let isAnswered = false;
    this.port.prober.ask(() => (isAnswered = true));
    this.wait(() => (!isAnswered && this.isLagging() ? this.listener.notSent(true) : this.watchConnection()));
  }

  private send(robotSeconds: number | undefined): void {
    const { port, protocol } = this;
    if (this.isStopped || this.state !== 'asking') return;
    // Humble answers nothing behind a goal. A probe just ahead of it travels with it, and has to stand in.
    if (protocol.mayBlock) port.prober.ask((_, roundTripMs) => this.answered(roundTripMs));
    if (!protocol.send(robotSeconds)) return this.listener.notSent(port.isStalled());
    if (protocol.mayBlock) this.endBlock = port.expectBlock();
    this.awaitArrival();
  }

  private resend(): void {
    // While the last copy is still on its way, it is not lost.
    if ((this.state === 'sent' && this.isLagging()) || !this.protocol.send(undefined)) return;
    this.awaitArrival();
  }

  private awaitArrival(): void {
    this.state = 'sent';
    this.port.prober.ask((_, roundTripMs) => {
      this.unblock();
      this.answered(roundTripMs);
    });
    this.wait(() => this.isLagging() && this.listener.late());
  }

  private answered(roundTripMs: number): void {
    this.isReached = true;
    if (this.state !== 'sent' || this.isStopped) return;
    if (roundTripMs > MAX_DELAY_MS + GRACE_MS) return this.listener.late();
    this.confirm();
    // While a request with a time-out is open, a silent connection is not replaced.
    const patiently = { timeoutMs: this.patienceMs, signal: this.patience.signal };
    if (this.isBlocking) this.port.askTime(patiently).catch(() => undefined);
  }

  private wait(then: () => unknown): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => (this.timer = setTimeout(then, GRACE_MS)), MAX_DELAY_MS);
  }
}
