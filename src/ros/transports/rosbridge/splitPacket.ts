import { uniqueId } from '../../spelling.js';
import type { Packet } from './Fragments.js';

/** Longer packets go in fragments. A ROS 2 bridge closes the connection at 10 MiB. */
const MAX_WHOLE_LENGTH = 1_000_000;
/** A third of a second on weak Wi-Fi, which is as long as a stop should wait. */
const PIECE_LENGTH = 32 * 1024;
/** About the length of a float in JSON. */
const NUMBER_LENGTH = 20;

/**
 * Gives a function for each `fragment` of a large packet, or nothing for a small one. Writing a file's megabytes as
 * JSON in one go would stall a frame, so each piece of a long string is written only when its function is called.
 */
export function splitPacket(packet: Packet): (() => Packet)[] | undefined {
  if (lengthOf(packet) <= MAX_WHOLE_LENGTH) return undefined;
  // A bridge keeps all its clients' fragments in one table.
  const id = uniqueId('fragments');
  const strings: string[] = [];
  const outline = JSON.stringify(packet, (_, value: unknown) =>
    typeof value === 'string' && value.length > PIECE_LENGTH && strings.push(value) ? id : value,
  );
  const pieces = outline
    .split(id)
    .flatMap((between, index) => [
      ...slice(escapeSurrogates(between), (text) => text),
      ...slice(strings[index] ?? '', (text) => JSON.stringify(text).slice(1, -1)),
    ]);
  return pieces.map((data, num) => () => ({ op: 'fragment', id, num, total: pieces.length, data: data() }));
}

function slice(text: string, write: (piece: string) => string): (() => string)[] {
  return Array.from(
    { length: Math.ceil(text.length / PIECE_LENGTH) },
    (_, index) => () => write(text.slice(index * PIECE_LENGTH, (index + 1) * PIECE_LENGTH)),
  );
}

/** Python would not join the halves of a character that two fragments share, but it joins their escapes. */
function escapeSurrogates(json: string): string {
  return json.replace(/[\ud800-\udfff]/g, (half) => `\\u${half.charCodeAt(0).toString(16)}`);
}

/** About how long a value is in JSON. */
function lengthOf(value: unknown): number {
  if (typeof value === 'string') return value.length;
  if (typeof value !== 'object' || value === null) return NUMBER_LENGTH;
  let length = 0;
  for (const item of Array.isArray(value) ? value : Object.entries(value)) length += lengthOf(item) + 1;
  return length;
}
