/* Reads packets well enough to sort them. What is passed on is the packet as it came. */
import { decode as decodeCbor } from 'cbor2';
import { decode as decodePng } from 'fast-png';

export type Packet = Readonly<Record<string, unknown>>;

/** Python writes these bare, which `JSON.parse` refuses. */
const NON_NUMBER = /(?<=[[,:] ?)-?(NaN|Infinity|Inf)(?=[,\]}])/g;
const OPENING_BRACE = 0x7b;

export function isObject(value: unknown): value is Packet {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The value if it is an object, and else an object with no fields. */
export function fieldsOf(value: unknown): Packet {
  return isObject(value) ? value : {};
}

/** Gives `undefined` for what is not JSON. */
export function readJson(text: string): unknown {
  return (
    attempt((): unknown => JSON.parse(text)) ??
    attempt((): unknown => JSON.parse(text.replace(NON_NUMBER, 'null')))
  );
}

/** Gives `undefined` for a value that is nested too deeply to be written. */
export function writeJson(value: unknown): string | undefined {
  return attempt(() => JSON.stringify(value));
}

/** Reads what rosbridge sends: JSON, CBOR, or JSON in a PNG. What cannot be read has no fields. */
export function readBridgePacket(data: Buffer | string, isBinary: boolean): Packet {
  if (isBinary && typeof data !== 'string' && data[0] !== OPENING_BRACE)
    return fieldsOf(attempt(() => decodeCbor(new Uint8Array(data))));
  const packet = fieldsOf(readJson(data.toString()));
  if (packet.op !== 'png') return packet;
  const pixels = attempt(() => decodePng(Buffer.from(packet.data as string, 'base64')).data);
  return fieldsOf(readJson(new TextDecoder().decode(pixels)));
}

/** Tells a topic's publishers apart, which no bridge does, by the joints, tf frames or markers that a message names. */
export function publisherOf(message: unknown): string {
  const { transforms, markers } = fieldsOf(message);
  const subjects = [transforms ?? markers ?? message].flat().map((item) => {
    const { header, name, child_frame_id, ns, id, action } = fieldsOf(item);
    return [fieldsOf(header).frame_id, name, child_frame_id, ns === undefined ? [] : [ns, id, action]];
  });
  return writeJson(subjects) ?? '';
}

export function withSlash(name: string): string {
  return name.replace(/^\/?/, '/');
}

/** For messages. */
export function show(value: unknown): string {
  return (writeJson(value) ?? 'with no name').slice(0, 200);
}

function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
