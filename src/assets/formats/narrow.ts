/* A mesh is read from its bytes, since as one string a large file would not fit the heap. */
import { decodeInSlices, markedEncoding } from '../../base/text/decodeText.js';
import { concatenate } from '../../base/bytes.js';

export function isWide(bytes: Uint8Array): boolean {
  return (markedEncoding(bytes) ?? 'utf-8') !== 'utf-8';
}

/** The text with one byte to each ASCII character: UTF-16 and UTF-32 become UTF-8 with a byte-order mark. */
export function narrow(bytes: Uint8Array): Uint8Array {
  if (!isWide(bytes)) return bytes;
  const encoder = new TextEncoder();
  const slices = Array.from(decodeInSlices(bytes, markedEncoding(bytes)!), (text) => encoder.encode(text));
  return concatenate([encoder.encode('\ufeff'), ...slices]);
}

export function isLineEnd(byte: number): boolean {
  return byte === 0x0a || byte === 0x0d;
}
