import type { Arrivals } from './Arrivals.js';

/** A glide takes a little longer than a message does to come, so that a late one causes no halt. */
const INTERVALS_PER_GLIDE = 1.3;
/** However slow the data, the twin is never further behind it than this. */
const MAX_GLIDE_MS = 500;

/**
 * Moves one joint or tf frame, which owns it, from what is shown to the newest value. It needs no stamps, whose
 * clock is not ours, and cannot run ahead of the data.
 */
export class Glide<Value> {
  private from: Value;
  private startMs = 0;
  private durationMs = 0;

  constructor(
    public target: Value,
    private readonly blend: (from: Value, to: Value, fraction: number) => Value,
  ) {
    this.from = target;
  }

  headFor(target: Value, { changedMs, intervalMs }: Arrivals): void {
    this.from = this.valueAt(changedMs);
    this.target = target;
    this.startMs = changedMs;
    this.durationMs = Math.min(MAX_GLIDE_MS, INTERVALS_PER_GLIDE * intervalMs);
  }

  isMovingAt(nowMs: number): boolean {
    return nowMs < this.startMs + this.durationMs && this.from !== this.target;
  }

  valueAt(nowMs: number): Value {
    if (!this.isMovingAt(nowMs) || this.durationMs === 0) return this.target;
    return this.blend(this.from, this.target, Math.max(0, nowMs - this.startMs) / this.durationMs);
  }
}

export function blendNumbers(from: number, to: number, fraction: number): number {
  return from + fraction * (to - from);
}

/** The short way round. It is measured back from `to`, so that it ends on the very value that was sent. */
export function blendAngles(from: number, to: number, fraction: number): number {
  const turns = Math.round((to - from) / (2 * Math.PI));
  return blendNumbers(from + 2 * Math.PI * turns, to, fraction);
}
