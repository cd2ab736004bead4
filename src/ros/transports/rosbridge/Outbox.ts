import type { Packet } from './Fragments.js';
import { splitPacket } from './splitPacket.js';

/** A burst of fragments is sized to hold up what follows it for no more than this. */
const MAX_HOLD_UP_MS = 100;
const MAX_BURST = 16;
const ASK_AGAIN_MS = 1000;

export interface Wire {
  write(packet: Packet): void;
  /** Asks for an answer that comes behind all that was written. Returns the function that stops listening. */
  probe(answer: () => void): () => void;
}

/**
 * Sends a `RosbridgeTransport`'s packets, the large ones in fragments. A socket takes megabytes at once, and a stop or a
 * probe would wait behind them all. So a call's fragments go in short bursts, each after the bridge has got the last.
 */
export class Outbox {
  /** The unsent fragments of each large call, oldest call first. */
  private readonly calls = new Set<(() => Packet)[]>();
  private burst = 0;
  private bestRoundTripMs = Infinity;
  private stopWaiting: (() => void) | undefined;

  constructor(private readonly wire: Wire) {}

  /** Returns the function that drops what is still unsent, which a call's owner must use when its connection ends. */
  send(packet: Packet): () => void {
    const fragments = splitPacket(packet);
    if (!fragments) this.wire.write(packet);
    // A message or a goal is a command. It goes now, and its own stop must not overtake it.
    else if (packet.op !== 'call_service') for (const fragment of fragments) this.wire.write(fragment());
    else if (this.calls.add(fragments).size === 1) {
      [this.burst, this.bestRoundTripMs] = [0, Infinity];
      // This first round trip carries no fragment, so later ones show how long their fragments took.
      this.awaitBridge();
    }
    return () => {
      if (fragments && this.calls.delete(fragments) && this.calls.size === 0) this.stopWaiting?.();
    };
  }

  private sendBurst(): void {
    const [fragments] = this.calls;
    this.stopWaiting?.();
    for (const fragment of fragments.splice(0, Math.max(1, this.burst))) this.wire.write(fragment());
    if (fragments.length === 0) this.calls.delete(fragments);
    if (this.calls.size > 0) this.awaitBridge();
  }

  private awaitBridge(): void {
    const sentAtMs = performance.now();
    const answered = (): void => {
      const roundTripMs = performance.now() - sentAtMs;
      this.bestRoundTripMs = Math.min(this.bestRoundTripMs, roundTripMs);
      const heldUpMs = roundTripMs - this.bestRoundTripMs;
      if (heldUpMs < MAX_HOLD_UP_MS / 2) this.burst = Math.min(MAX_BURST, Math.max(1, 2 * this.burst));
      else if (heldUpMs > MAX_HOLD_UP_MS) this.burst = Math.ceil(this.burst / 2);
      this.sendBurst();
    };
    const stops = [this.wire.probe(answered)];
    const timer = setInterval(() => {
      // The answer may be lost. A server that has never answered gets a fragment at each try, or it would get no more.
      if (this.bestRoundTripMs < Infinity) stops.push(this.wire.probe(answered));
      else this.sendBurst();
    }, ASK_AGAIN_MS);
    this.stopWaiting = () => {
      clearInterval(timer);
      for (const stop of stops.splice(0)) stop();
    };
  }
}
