import { PROBE } from '../Connection.js';
import type { Wire } from '../types.js';

const ASK_EVERY_MS = 200;

/** A server that filters the call out never answers, which says nothing about the link. These have answered. */
const answering = new WeakSet<Wire>();

/**
 * Finds out whether what is sent now would arrive late. A socket takes messages long after the network has
 * stopped carrying them, and `bufferedAmount` does not count what the system holds, so only a reply can tell.
 */
export class LagMeter {
  /** The open questions, oldest first. */
  private readonly open = new Set<{ readonly askedAtMs: number; readonly stopListening: () => void }>();
  private lastAskedMs = -Infinity;

  constructor(private readonly wire: Wire) {}

  /** How long the oldest open question has waited. A link that is known to have stalled needs no asking. */
  get lagMs(): number {
    if (this.wire.isHeldUp) return Infinity;
    if (!answering.has(this.wire)) return 0;
    const [oldest] = this.open;
    return oldest ? performance.now() - oldest.askedAtMs : 0;
  }

  /** Asks, unless a question is open or was asked a moment ago. */
  measure(): void {
    if (this.open.size === 0 && performance.now() - this.lastAskedMs >= ASK_EVERY_MS) this.ask();
  }

  /** @param onAnswer Called once all that was sent before is known to have arrived. */
  confirm(onAnswer: () => void): void {
    // Or the questions to a server that never answers would pile up.
    if (!answering.has(this.wire)) this.forget();
    this.ask(onAnswer);
  }

  /** Gives up the open questions, as their link is gone. */
  forget(): void {
    for (const { stopListening } of this.open) stopListening();
    this.open.clear();
  }

  private ask(onAnswer?: () => void): void {
    const { wire, open } = this;
    if (wire.state !== 'connected') return;
    const id = wire.newId('lag');
    const question = {
      askedAtMs: (this.lastAskedMs = performance.now()),
      stopListening: wire.listen(id, () => {
        answering.add(wire);
        for (const earlier of open) {
          earlier.stopListening();
          open.delete(earlier);
          if (earlier === question) break;
        }
        onAnswer?.();
      }),
    };
    open.add(question);
    wire.send({ ...PROBE, id });
  }
}
