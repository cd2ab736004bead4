import type { ConnectorPort } from '../ConnectorPort.js';

/** A probe that takes longer than this has waited behind other packets, and so has what tells the robot's time. */
const MAX_PROMPT_ROUND_TRIP_MS = 500;

/** What a connection shows about the age of all its messages. A commander's `Motion` owns one for all its sources. */
export class Reception {
  /** Grows with each new connection. */
  connections = 0;
  /** Undefined while there is no connection. */
  connectedAtMs: number | undefined;
  /** The newest probe's. It outlasts a reconnect until the next answer, so that a reconnect hides no delay. */
  roundTripMs = 0;
  /** Whether this connection's newest probe was answered at once. */
  isPrompt = false;
  /** How far our clock is ahead of the robot's, as last seen with no backlog. NaN until that is known. */
  skewMs = NaN;
  /** Whether a prompt probe vouches for the skew. Simulated time comes on a topic, and is as late as the others. */
  isSkewSure = false;
  private stopUsingClock: (() => void) | undefined;

  constructor(private readonly port: ConnectorPort) {
    this.connectionChanged();
  }

  /** The cause and the cure, while the bridge is cut off from the robot's nodes. */
  get fault(): string | undefined {
    return this.port.rosapi.fault;
  }

  connectionChanged(): void {
    const isConnected = this.port.isConnected();
    this.connectedAtMs = isConnected ? this.port.clock.now() : undefined;
    if (isConnected) this.connections++;
  }

  /** To be called before each message is noted, and before sources are judged. */
  update(): void {
    const { prober, robotClock, clock } = this.port;
    const hasAnswered = prober.bestRoundTripMs < Infinity;
    if (hasAnswered) this.roundTripMs = prober.roundTripMs;
    const isSlow = this.roundTripMs > MAX_PROMPT_ROUND_TRIP_MS;
    this.isPrompt = hasAnswered && !isSlow;
    const seconds = isSlow ? undefined : robotClock.now();
    if (seconds === undefined) return;
    this.skewMs = clock.now() - 1000 * seconds;
    this.isSkewSure = hasAnswered;
  }

  /** Asks for the robot's time and the round trip now, since a source's verdict hangs on them. */
  measure(): void {
    this.port.prober.measure();
  }

  /** Subscribes to `/clock` from now on, as only simulated time could explain some source's stamps. */
  followSimulatedTime(): void {
    this.stopUsingClock ??= this.port.robotClock.use();
  }

  dispose(): void {
    this.stopUsingClock?.();
  }
}
