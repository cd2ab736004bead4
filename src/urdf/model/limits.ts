import { countMarkup, MAX_MARKUP } from '../../base/text/scanXml.js';
import { quote } from '../../base/text/messages.js';
import type { Steps } from '../../base/steps.js';
import { UrdfError } from './UrdfError.js';

/** How large a description may be. */
export interface UrdfLimits {
  /** The size of the text in UTF-8, or of the bytes given. Default 16 MiB. */
  readonly urdfBytes: number;
  /** Links in one robot. Default 20,000. */
  readonly links: number;
  /** Links from the root to a tip. Default 1,000. */
  readonly chainLength: number;
  /** Nested XML elements. Default 100. */
  readonly xmlDepth: number;
}

export const DEFAULT_URDF_LIMITS: UrdfLimits = {
  urdfBytes: 16 * 1024 * 1024,
  links: 20_000,
  chainLength: 1000,
  xmlDepth: 100,
};

export const NO_URDF_LIMITS: UrdfLimits = {
  urdfBytes: Infinity,
  links: Infinity,
  chainLength: Infinity,
  xmlDepth: Infinity,
};

const SLICE_LENGTH = 64 * 1024;

/** Fills in the limits that were left out. A limit that could never be met is a programming error. */
export function withDefaults<T extends { [Name in keyof T]: number }>(
  defaults: T,
  given: Partial<T> = {},
): T {
  const limits = { ...defaults };
  for (const name in defaults) {
    limits[name] = given[name] ?? defaults[name];
    if (!(limits[name] > 0)) throw new RangeError(`limits.${name} must be a number above 0.`);
  }
  return limits;
}

export function checkSize(source: string | Uint8Array, { urdfBytes }: UrdfLimits): void {
  // A UTF-16 unit takes one to three bytes, so only a text near the limit has to be measured.
  const mustMeasure =
    typeof source === 'string' && source.length <= urdfBytes && source.length * 3 > urdfBytes;
  if ((mustMeasure ? new TextEncoder().encode(source) : source).length <= urdfBytes) return;
  const message = `The URDF is larger than ${urdfBytes} bytes. Send a smaller one, or raise limits.urdfBytes.`;
  throw new UrdfError('limit-exceeded', message);
}

/** A text of nothing but tiny tags would take many times the memory of a robot of its size. */
export function* checkMarkup(text: string, { urdfBytes }: UrdfLimits): Steps {
  const maxMarkup = Math.floor(MAX_MARKUP * Math.max(1, urdfBytes / DEFAULT_URDF_LIMITS.urdfBytes));
  // No tag or attribute is shorter than "<a/>", so a short text cannot be over the limit.
  if (text.length <= 4 * maxMarkup) return;
  for (let at = 0, count = 0; at < text.length; at += SLICE_LENGTH) {
    count += countMarkup(text, at, Math.min(text.length, at + SLICE_LENGTH));
    if (count > maxMarkup) {
      const message = `The URDF has more than ${maxMarkup} tags and attributes. Remove some, or raise limits.urdfBytes.`;
      throw new UrdfError('limit-exceeded', message);
    }
    yield;
  }
}

export function tooManyLinks(limit: number): string {
  return `The robot has more than ${limit} links. Split it, or raise limits.links.`;
}

export function tooLongAChain(link: string, limit: number): string {
  return `Link ${quote(link)} ends a chain of more than ${limit} links. Shorten it, or raise limits.chainLength.`;
}
