import { decode as decodeCbor } from 'cbor2';
import { decode as decodePng } from 'fast-png';
import { fromBase64 } from '../../../base/text/base64.js';
import { asBytes } from '../../../base/text/decodeText.js';
import { parseJson } from '../../../base/text/parseJson.js';
import { Fragments, type Packet } from './Fragments.js';

const MIN_REMEMBERED_LENGTH = 2048;
const MAX_REMEMBERED = 8;
const MAX_PIXELS = 64 * 1024 * 1024;

/** Turns what a socket receives into packets: JSON, CBOR, PNG, and fragments of those. Each socket has one. */
export class PacketReader {
  private readonly fragments: Fragments;
  /** The last large `std_msgs/String` of each topic. A cell repeats its whole state, megabytes of it, twice a second. */
  private readonly remembered = new Map<unknown, { readonly text: string; readonly data: string }>();

  /** About how many bytes the last packet took. */
  size = 0;

  constructor(
    onLostFragment: () => void,
    private readonly onFragment?: (id: unknown, size: number) => void,
  ) {
    this.fragments = new Fragments(onLostFragment);
  }

  /** Gives nothing for a fragment that is not the last. Throws for garbage. */
  read(received: unknown): Packet | undefined {
    this.fragments.dropExcess();
    this.size = typeof received === 'string' ? received.length : (asBytes(received)?.length ?? 0);
    let packet = typeof received === 'string' ? this.readText(received) : this.readBinary(received);
    if (packet.op === 'fragment') {
      const whole = this.fragments.add(packet);
      this.onFragment?.(packet.id, this.size);
      if (whole === undefined) return undefined;
      this.size = whole.length;
      packet = this.readText(whole);
    }
    if (packet.op !== 'png') return packet;
    if (typeof packet.data !== 'string') throw new Error('a png lacks its data');
    return this.readText(textInPng(packet.data));
  }

  private readText(text: string): Packet {
    const isLarge = text.length >= MIN_REMEMBERED_LENGTH;
    for (const [topic, last] of isLarge ? this.remembered : []) {
      if (last.text === text) return { op: 'publish', topic, msg: { data: last.data } };
    }
    const packet = checkPacket(parseJson(text));
    const message = packet.msg as { data?: unknown } | undefined;
    const isString = typeof message?.data === 'string' && Object.keys(message).length === 1;
    if (isLarge && packet.op === 'publish' && isString) {
      if (this.remembered.size >= MAX_REMEMBERED && !this.remembered.has(packet.topic))
        this.remembered.clear();
      this.remembered.set(packet.topic, { text, data: message.data as string });
    }
    return packet;
  }

  private readBinary(received: unknown): Packet {
    const bytes = asBytes(received) ?? new Uint8Array();
    // Some proxies pass text on as binary. No CBOR map starts with a brace.
    return bytes[0] === 0x7b
      ? this.readText(new TextDecoder().decode(bytes))
      : checkPacket(decodeCbor(bytes));
  }
}

function checkPacket(value: unknown): Packet {
  const packet = value as Packet | null | undefined;
  if (typeof packet?.op !== 'string') throw new Error('it has no "op"');
  const isWhole = typeof packet.topic === 'string' && typeof packet.msg === 'object' && packet.msg !== null;
  if (packet.op === 'publish' && !isWhole) throw new Error('a publish lacks its topic or msg');
  return packet;
}

/** The bridge stores JSON as the bytes of an RGB image, padded with line ends. */
function textInPng(base64: string): string {
  const png = fromBase64(base64);
  const header = new DataView(png.buffer);
  if (header.getUint32(16) * header.getUint32(20) > MAX_PIXELS) throw new Error('its image is too large');
  return new TextDecoder().decode(decodePng(png).data);
}
