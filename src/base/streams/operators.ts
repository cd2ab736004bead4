/* What topic_tools does, on the client. Each listener of a result has its own count, clock and subscription. */
import {
  checkNotNegative,
  checkNumber,
  checkPositive,
  checkSource,
  checkWhole,
  MAX_TIMER_MS,
  periodOf,
} from '../checks.js';
import type { Source } from './Source.js';

/** A limit on messages, or on bytes. */
export type ThrottleOptions<Message> =
  | {
      /** A message passes once 1 / `rateHz` seconds have gone by since the last one that passed. */
      readonly rateHz: number;
    }
  | {
      /** A message passes while fewer bytes than this have passed within the window. */
      readonly bytes: number;
      /** Default 1,000. */
      readonly windowMs?: number;
      /** Default: its length as JSON in UTF-8, with typed arrays at their own size. */
      readonly sizeOf?: (message: Message) => number;
    };

/** Drops what comes too fast. Nothing is held back for later. */
export function throttle<Message>(
  source: Source<Message>,
  options: ThrottleOptions<Message>,
): Source<Message> {
  if (typeof options !== 'object' || 'rateHz' in options === 'bytes' in options)
    throw new TypeError('throttle needs either { rateHz } or { bytes, windowMs }.');
  if ('rateHz' in options) {
    const periodMs = periodOf(options.rateHz);
    return filter(source, () => {
      let lastMs = -Infinity;
      return () => {
        const now = performance.now();
        if (now - lastMs < periodMs) return false;
        lastMs = now;
        return true;
      };
    });
  }
  const limit = checkPositive('bytes', options.bytes);
  const windowMs = checkPositive('windowMs', options.windowMs ?? 1000);
  const { sizeOf = sizeAsJson } = options;
  return filter(source, () => {
    const passed: { readonly atMs: number; readonly size: number }[] = [];
    let total = 0;
    return (message) => {
      const now = performance.now();
      while (passed.length > 0 && now - passed[0].atMs >= windowMs) total -= passed.shift()!.size;
      if (total >= limit) return false;
      const size = sizeOf(message);
      total += checkNumber('What sizeOf gives', size, size >= 0 && size < Infinity, 'a number of bytes');
      passed.push({ atMs: now, size });
      return true;
    };
  });
}

/** Drops the first `x` of each `y` messages. */
export function drop<Message>(source: Source<Message>, x: number, y: number): Source<Message> {
  checkWhole('x', x, 0);
  checkWhole('y', y, Math.max(1, x));
  return filter(source, () => {
    let count = 0;
    return () => count++ % y >= x;
  });
}

/** Gives each message so many milliseconds later, in order. What is still waiting goes with its listener. */
export function delay<Message>(source: Source<Message>, delayMs: number): Source<Message> {
  checkSource(source);
  checkNotNegative('delayMs', delayMs);
  checkNumber('delayMs', delayMs, delayMs <= MAX_TIMER_MS, 'under 24 days');
  return (listener) => {
    const timers = new Set<ReturnType<typeof setTimeout>>();
    const unsubscribe = source((message) => {
      const timer = setTimeout(() => {
        timers.delete(timer);
        listener(message);
      }, delayMs);
      timers.add(timer);
    });
    return () => {
      // Unsubscribe first: a source may emit a last message as it stops, which would start another timer.
      unsubscribe();
      for (const timer of timers) clearTimeout(timer);
      timers.clear();
    };
  };
}

/** Gives what `change` makes of each message, such as one of its fields. A result of `undefined` is left out. */
export function transform<Message, Result>(
  source: Source<Message>,
  change: (message: Message) => Result | undefined,
): Source<Result> {
  checkSource(source);
  if (typeof change !== 'function')
    throw new TypeError('transform needs a function, such as (message) => message.data.');
  return (listener) =>
    source((message) => {
      const result = change(message);
      if (result !== undefined) listener(result);
    });
}

/**
 * Publishes each message of a source, on the same connection or another.
 * @returns The function that stops. It leaves the publisher to its owner.
 */
export function relay<Message>(
  source: Source<Message>,
  publisher: { publish(message: Message): unknown },
): () => void {
  checkSource(source);
  if (typeof publisher?.publish !== 'function')
    throw new TypeError('relay needs a publisher, such as createPublisher(connector, topic, type).');
  return source((message) => void publisher.publish(message));
}

function filter<Message>(
  source: Source<Message>,
  newTest: () => (message: Message) => boolean,
): Source<Message> {
  checkSource(source);
  return (listener) => {
    const passes = newTest();
    return source((message) => {
      if (passes(message)) listener(message);
    });
  };
}

/** About what a message took on the wire. Typed arrays came as CBOR, and so count at their own size. */
function sizeAsJson(message: unknown): number {
  let binary = 0;
  const json = JSON.stringify(message, function (this: Record<string, unknown>, key, value: unknown) {
    // Not `value`, which for Node's Buffer is already an array.
    const original = this[key];
    if (!ArrayBuffer.isView(original)) return typeof value === 'bigint' ? Number(value) : value;
    binary += original.byteLength;
    return undefined;
  });
  return binary + new TextEncoder().encode(json).length;
}
