/** About one for each pixel of a plot's width. */
const BUCKETS = 400;

/** The samples of one short span. Its extremes are kept, so that a spike of one sample stays visible. */
export interface Bucket {
  /** When its first sample came, on the clock of `performance.now()`. */
  readonly timeMs: number;
  readonly first: number;
  readonly last: number;
  readonly min: number;
  readonly max: number;
  /** Whether the line breaks before it. */
  readonly afterGap: boolean;
}

/** One line of a plot. */
export interface Series {
  /** The newest value, or null after a gap. */
  readonly current: number | null;
  /** Oldest first. There are never many more than 400, whatever the rate. */
  readonly buckets: readonly Bucket[];
}

/** Gathers the samples of one line of a plot into buckets. A `PanelData` owns it. */
export class TimeSeries implements Series {
  current: number | null = null;
  readonly buckets: { -readonly [Field in keyof Bucket]: Bucket[Field] }[] = [];
  private broken = true;

  add(value: number | null, timeMs: number, windowMs: number): void {
    const { buckets } = this;
    // One bucket from before the window stays, for the line to come in from.
    while (buckets.length > 1 && buckets[1].timeMs < timeMs - windowMs) buckets.shift();
    this.current = value;
    if (value === null) return this.interrupt();
    const open = buckets.at(-1);
    if (open && timeMs - open.timeMs < windowMs / BUCKETS) {
      open.last = value;
      open.min = Math.min(open.min, value);
      open.max = Math.max(open.max, value);
      return;
    }
    buckets.push({ timeMs, first: value, last: value, min: value, max: value, afterGap: this.broken });
    this.broken = false;
  }

  /** Breaks the line before the next bucket. */
  interrupt(): void {
    this.broken = true;
  }
}
