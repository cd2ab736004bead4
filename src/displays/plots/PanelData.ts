import { asBytes } from '../../base/text/decodeText.js';
import { asText } from '../../base/text/messages.js';
import { asSample, MAX_SERIES } from './fields.js';
import { isImageText, type PanelImage } from './images.js';
import { TimeSeries, type Series } from './TimeSeries.js';

/**
 * A number, or numbers by the name of their line, where null leaves a gap; an image; or a text. A string that
 * is a PNG or JPEG in base64 counts as an image.
 */
export type PanelValue =
  | number
  | null
  | Readonly<Record<string, number | null>>
  | ReadonlyMap<string, number | null>
  | ArrayBuffer
  | PanelImage;

export type PanelContent =
  | { readonly kind: 'plot'; readonly series: ReadonlyMap<string, Series> }
  | { readonly kind: 'image'; readonly image: PanelImage }
  | { readonly kind: 'text'; readonly text: string };

/** More than fits on a panel. */
const MAX_TEXT_LENGTH = 1000;
/** A shorter pause in the data never breaks the line. */
const MIN_SILENCE_MS = 2000;

/** The data that its `TagPanel` has been given. Its memory is bounded, however much data comes. */
export class PanelData {
  content: PanelContent | undefined;
  /** What is wrong with the newest data. */
  error: string | undefined;
  /** Grows whenever the picture would change. */
  version = 0;
  /** Grows with each `clear`. */
  epoch = 0;
  lastMs = -Infinity;
  /** About the time between values, or 0. */
  intervalMs = 0;
  private series = new Map<string, TimeSeries>();

  /** @param asImage Whether a string is base64 whatever it looks like. */
  add(value: PanelValue, nowMs: number, windowMs: number, asImage = false): void {
    const before = this.content;
    const gap = nowMs - this.lastMs;
    // A line through a silent spell would be data that never came.
    if (this.intervalMs > 0 && gap > Math.max(MIN_SILENCE_MS, 3 * this.intervalMs)) this.interrupt();
    // One long gap is a pause, and only several make a slow topic.
    this.intervalMs = before ? Math.min(gap, 2 * this.intervalMs || gap) : 0;
    this.lastMs = nowMs;
    const image = imageIn(value, asImage);
    // Repeating a still image or a text is common, and needs no new picture.
    if (typeof image === 'string' && before?.kind === 'image' && before.image === image) return;
    if (image !== undefined) this.content = { kind: 'image', image };
    else if (typeof value === 'string') {
      // Joining makes a copy, where a slice would keep a huge string alive.
      const text = ` ${value.slice(0, MAX_TEXT_LENGTH)}`.slice(1);
      if (before?.kind === 'text' && before.text === text && this.error === undefined) return;
      this.content = { kind: 'text', text };
    } else if (!this.addNumbers(value, windowMs)) return this.fail('That is no number, image or text.');
    // An image's fault is known only once it is decoded.
    if (image === undefined || before?.kind !== 'image') this.error = undefined;
    this.version++;
  }

  fail(error: string | undefined): void {
    if (error !== this.error) this.version++;
    this.error = error;
  }

  /** Leaves a gap for a time in which nobody listened. */
  interrupt(): void {
    for (const series of this.series.values()) series.interrupt();
  }

  clear(): void {
    this.content = this.error = undefined;
    this.series = new Map();
    this.lastMs = -Infinity;
    this.epoch++;
    this.version++;
  }

  private addNumbers(value: unknown, windowMs: number): boolean {
    const given: Iterable<[unknown, unknown]> =
      value instanceof Map
        ? value
        : typeof value === 'object' && value !== null
          ? Object.entries(value)
          : [['', value]];
    let added = false;
    for (const [key, number] of given) {
      const name = asText(key);
      const sample = asSample(number);
      if (sample === undefined) continue;
      added = true;
      const series = this.series.get(name) ?? this.newSeries(name, windowMs);
      series?.add(sample, this.lastMs, windowMs);
    }
    if (added && this.content?.kind !== 'plot') this.content = { kind: 'plot', series: this.series };
    return added;
  }

  /** When the plot is full, a new line replaces a line whose samples have all left the time window. */
  private newSeries(name: string, windowMs: number): TimeSeries | undefined {
    for (const [other, { buckets }] of this.series) {
      const isOver = (buckets.at(-1)?.timeMs ?? Infinity) < this.lastMs - windowMs;
      if (isOver && this.series.size >= MAX_SERIES) this.series.delete(other);
    }
    return this.series.size < MAX_SERIES ? this.series.set(name, new TimeSeries()).get(name) : undefined;
  }
}

function imageIn(value: PanelValue, asImage: boolean): PanelImage | undefined {
  if (typeof value === 'string') return asImage || isImageText(value) ? value : undefined;
  if (typeof value !== 'object' || value instanceof Map) return undefined;
  if (ArrayBuffer.isView(value)) return value instanceof Uint8Array ? value : undefined;
  const isDecoded = /^\[object (ImageBitmap|ImageData|HTMLCanvasElement|OffscreenCanvas)]$/.test(
    Object.prototype.toString.call(value),
  );
  return isDecoded ? (value as PanelImage) : asBytes(value);
}
