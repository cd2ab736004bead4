import type { Transport } from './transports/Transport.js';

const MIN_INTERVAL_MS = 200;

interface Probe {
  readonly askedAtMs: number;
  readonly onAnswer: ((time: unknown) => void) | undefined;
  readonly stopListening: () => void;
}

/**
 * Asks the bridge for proof that what was sent has arrived; each `Connection` has one. A socket takes packets long
 * after the network has stopped carrying them, and `bufferedAmount` misses what the system holds, so only a reply tells.
 */
export class Prober {
  /** Oldest first. */
  private readonly open = new Set<Probe>();
  private lastAskedMs = -Infinity;
  /** A server that filters the probe out never answers, which says nothing about the connection. */
  private hasAnswered = false;

  constructor(private readonly transport: Transport) {}

  /** How long the oldest open probe has waited. */
  get lagMs(): number {
    const [oldest] = this.open;
    return oldest && this.hasAnswered ? performance.now() - oldest.askedAtMs : 0;
  }

  /** Asks, unless a probe is open or was sent a moment ago. */
  measure(): void {
    if (this.open.size === 0 && performance.now() - this.lastAskedMs >= MIN_INTERVAL_MS) this.ask();
  }

  /** @param onAnswer Called once all that was sent before has arrived, and never if the connection is lost first. */
  ask(onAnswer?: Probe['onAnswer']): void {
    const { transport, open } = this;
    if (!transport.isOpen) return;
    const stopListening = transport.probe((time) => {
      this.hasAnswered = true;
      for (const earlier of open) {
        earlier.stopListening();
        open.delete(earlier);
        earlier.onAnswer?.(time);
        if (earlier === probe) break;
      }
    });
    const probe: Probe = { askedAtMs: (this.lastAskedMs = performance.now()), onAnswer, stopListening };
    // Or the probes to a server that never answers would pile up.
    for (const old of open) if (!this.hasAnswered && !old.onAnswer && open.delete(old)) old.stopListening();
    open.add(probe);
  }

  /** Gives up the open probes, as their connection is gone. */
  forget(): void {
    for (const { stopListening } of this.open) stopListening();
    this.open.clear();
  }
}
