import { decode as decodeCbor } from 'cbor2';
import { decode as decodePng } from 'fast-png';
import { fromBase64 } from '../../base/text/base64.js';
import { asBytes } from '../../base/text/decodeText.js';
import { Fragments } from './Fragments.js';
import type { Frame } from '../types.js';

const STRING_OR_NON_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?Infinity|NaN/g;
const MIN_REMEMBERED_LENGTH = 2048;
const MAX_REMEMBERED = 8;
const MAX_PIXELS = 64 * 1024 * 1024;

/** `JSON.parse` that also takes bare `NaN` and `Infinity`, as `null`, which is how bridges send them elsewhere. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    if (!/NaN|Infinity/.test(text)) throw error;
    return JSON.parse(
      text.replace(STRING_OR_NON_NUMBER, (found) => (found.startsWith('"') ? found : 'null')),
    );
  }
}

/** Turns what one socket receives into frames: JSON, CBOR, PNG, and fragments of those. */
export class PacketReader {
  private readonly fragments: Fragments;
  /** The last large `std_msgs/String` of each topic. A cell repeats its whole state, megabytes of it, twice a second. */
  private readonly remembered = new Map<unknown, { readonly text: string; readonly data: string }>();

  constructor(onLostFragment: () => void) {
    this.fragments = new Fragments(onLostFragment);
  }

  /** Gives nothing for a fragment that is not the last. Throws for garbage. */
  read(received: unknown): Frame | undefined {
    this.fragments.dropExcess();
    let frame = typeof received === 'string' ? this.readText(received) : this.readBinary(received);
    if (frame.op === 'fragment') {
      const whole = this.fragments.add(frame);
      if (whole === undefined) return undefined;
      frame = this.readText(whole);
    }
    if (frame.op !== 'png') return frame;
    if (typeof frame.data !== 'string') throw new Error('a png lacks its data');
    return this.readText(textInPng(frame.data));
  }

  private readText(text: string): Frame {
    const isLarge = text.length >= MIN_REMEMBERED_LENGTH;
    for (const [topic, last] of isLarge ? this.remembered : []) {
      if (last.text === text) return { op: 'publish', topic, msg: { data: last.data } };
    }
    const frame = checkFrame(parseJson(text));
    const message = frame.msg as { data?: unknown } | undefined;
    if (
      isLarge &&
      frame.op === 'publish' &&
      typeof message?.data === 'string' &&
      Object.keys(message).length === 1
    ) {
      if (this.remembered.size >= MAX_REMEMBERED && !this.remembered.has(frame.topic))
        this.remembered.clear();
      this.remembered.set(frame.topic, { text, data: message.data });
    }
    return frame;
  }

  private readBinary(received: unknown): Frame {
    const bytes = asBytes(received) ?? new Uint8Array();
    // Some proxies pass text on as binary. No CBOR map starts with a brace.
    return bytes[0] === 0x7b ? this.readText(new TextDecoder().decode(bytes)) : checkFrame(decodeCbor(bytes));
  }
}

function checkFrame(value: unknown): Frame {
  const frame = value as Frame | null | undefined;
  if (typeof frame?.op !== 'string') throw new Error('it has no "op"');
  const isPublish = frame.op === 'publish';
  if (isPublish && (typeof frame.topic !== 'string' || typeof frame.msg !== 'object' || frame.msg === null)) {
    throw new Error('a publish lacks its topic or msg');
  }
  return frame;
}

/** The bridge stores JSON as the bytes of an RGB image, padded with line ends. */
function textInPng(base64: string): string {
  const png = fromBase64(base64);
  const header = new DataView(png.buffer);
  if (header.getUint32(16) * header.getUint32(20) > MAX_PIXELS) throw new Error('its image is too large');
  return new TextDecoder().decode(decodePng(png).data);
}
