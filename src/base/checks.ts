/* Options are checked when they are given: a NaN would otherwise show only as a stream that gives no messages. */

/** `setTimeout` fires at once if it is given a longer delay than this. */
export const MAX_TIMER_MS = 2 ** 31 - 1;

export function checkNumber(name: string, value: number, fits: boolean, wanted: string): number {
  if (typeof value === 'number' && fits) return value;
  throw new RangeError(`${name} must be ${wanted}, and is ${String(value)}.`);
}

export function checkPositive(name: string, value: number): number {
  return checkNumber(name, value, value > 0 && value < Infinity, 'a finite number above 0');
}

export function checkNotNegative(name: string, value: number): number {
  return checkNumber(name, value, value >= 0, 'a number, 0 or more');
}

export function checkWhole(name: string, value: number, min: number): number {
  return checkNumber(name, value, Number.isInteger(value) && value >= min, `a whole number, ${min} or more`);
}

/** The milliseconds between two messages. */
export function periodOf(rateHz: number): number {
  return Math.min(MAX_TIMER_MS, 1000 / checkPositive('rateHz', rateHz));
}

/** A source is lazy, so a wrong one would otherwise fail only when it gets a listener. */
export function checkSource(source: unknown): void {
  if (typeof source !== 'function')
    throw new TypeError(
      'Expected a source, such as connector.source(topic, type), mux.source or gamepadSource().',
    );
}

export function checkOptions(owner: string, options: unknown, example: string): void {
  if (typeof options !== 'object' || options === null)
    throw new TypeError(`${owner} takes its options as an object, such as ${example}.`);
}
