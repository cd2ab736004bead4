/** A longer gap is a pause or an outage, and says nothing of the rate. */
const MAX_INTERVAL_MS = 1000;
/** A value that was repeated for longer than this was at rest, and not merely slow to be updated. */
const MAX_REPEAT_MS = 250;
/** Messages this close came in one batch, as Wi-Fi likes to deliver them. */
const BATCH_MS = 8;

/** When one joint or tf frame last came, and how often it changes. Each of those keeps one. */
export class Arrivals {
  lastMs = -Infinity;
  changedMs = -Infinity;
  /** A running mean, or 0 while unknown. */
  intervalMs = 0;
  private batchMs = -Infinity;

  note(nowMs: number, changed: boolean): void {
    const wasRepeated = this.lastMs - this.changedMs > BATCH_MS;
    const sinceLast = nowMs - this.lastMs;
    this.lastMs = nowMs;
    if (!changed) return;
    this.changedMs = nowMs;
    const sinceBatch = nowMs - this.batchMs;
    if (sinceBatch < BATCH_MS) return;
    this.batchMs = nowMs;
    const gap = wasRepeated && sinceBatch > MAX_REPEAT_MS ? sinceLast : sinceBatch;
    if (gap <= MAX_INTERVAL_MS)
      this.intervalMs += (gap - this.intervalMs) * (this.intervalMs === 0 ? 1 : 0.15);
  }
}
