import { decodeText } from '../../base/text/decodeText.js';
import type { MeshData } from '../mesh.js';
import { isLineEnd, isWide, narrow } from './narrow.js';
import { scanNumbers } from './numbers.js';

const HEADER_BYTES = 84;
const TRIANGLE_BYTES = 50;
const MAX_NAME_LENGTH = 1024;
const FACET = /\bouter\s+loop\b/i;
const SPACE = 0x20;
const LOWER_CASE = 0x20;

/** The stored normals are not read: many are zero or wrong, and a facet's normal follows from its corners. */
export function decodeStl(bytes: Uint8Array): MeshData {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const claimed = bytes.length >= HEADER_BYTES ? view.getUint32(80, true) : Infinity;
  const present = Math.floor((bytes.length - HEADER_BYTES) / TRIANGLE_BYTES);
  // Binary headers start with "solid" too. But text read as a count claims millions of triangles, and so
  // only a binary file has as many as it claims, unless the text is UTF-16 or UTF-32.
  // Writers that stream leave the count at zero.
  const hasFacet = (): boolean => FACET.test(decodeText(bytes.subarray(0, 8 * MAX_NAME_LENGTH)).text);
  if (claimed <= present && !(isWide(bytes) && hasFacet()))
    return { parts: [{ positions: readBinary(view, claimed || present) }] };

  const text = narrow(bytes);
  if (hasFacet() || /\bendsolid\b/i.test(endingOf(text))) return { parts: [{ positions: readAscii(text) }] };
  const cause =
    present < 0 ? 'It is too short to be an STL file' : `It claims ${claimed} triangles and holds ${present}`;
  throw new Error(`${cause}, so it is cut off or not STL. Export it again.`);
}

function readBinary(view: DataView, triangles: number): Float32Array {
  const positions = new Float32Array(9 * triangles);
  for (let triangle = 0; triangle < triangles; triangle++) {
    const firstCorner = HEADER_BYTES + triangle * TRIANGLE_BYTES + 12;
    for (let i = 0; i < 9; i++) positions[9 * triangle + i] = view.getFloat32(firstCorner + 4 * i, true);
  }
  return positions;
}

/** Picks out the three words after each `vertex`, and scans those as one list. */
function readAscii(bytes: Uint8Array): Float32Array {
  const list = new Uint8Array(bytes.length + 1);
  let [size, wanted] = [0, 0];
  for (let at = bytes[0] === 0xef ? 3 : 0; at < bytes.length; at++) {
    const start = at;
    while (at < bytes.length && bytes[at] > SPACE) at++;
    if (at === start) continue;
    if (wanted > 0) {
      for (let from = start; from < at; from++) list[size++] = bytes[from];
      list[size++] = SPACE;
      wanted--;
    } else if (isWord(bytes, start, at, 'vertex')) wanted = 3;
    else if (isWord(bytes, start, at, 'solid') || isWord(bytes, start, at, 'endsolid')) {
      // A solid's name runs to the end of its line, and may hold any word. But some files are all one line.
      let end = at;
      while (end < bytes.length && end < at + MAX_NAME_LENGTH && !isLineEnd(bytes[end])) end++;
      if (!FACET.test(new TextDecoder().decode(bytes.subarray(at, end)))) at = end;
    }
  }
  const positions = scanNumbers(list.subarray(0, size));
  if (positions.length % 9 !== 0 || !/\bend\s*(solid|facet$)/i.test(endingOf(bytes)))
    throw new Error('It ends inside a facet, or has one without three vertices. Export it again.');
  return new Float32Array(positions);
}

function isWord(bytes: Uint8Array, from: number, to: number, word: string): boolean {
  if (to - from !== word.length) return false;
  for (let i = 0; i < word.length; i++)
    if ((bytes[from + i] | LOWER_CASE) !== word.charCodeAt(i)) return false;
  return true;
}

function endingOf(bytes: Uint8Array): string {
  let end = bytes.length;
  while (bytes[end - 1] <= SPACE) end--;
  return new TextDecoder().decode(bytes.subarray(Math.max(0, end - MAX_NAME_LENGTH), end));
}
