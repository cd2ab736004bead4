/* Takes glTF and GLB files apart and puts one GLB together. What the data means is for the engine's loader. */
import { fromBase64 } from '../../base/text/base64.js';
import { decodeText } from '../../base/text/decodeText.js';
import { unescapeUri } from '../load/address.js';
import { concatenate } from '../../base/bytes.js';
import type { DecodeContext } from '../mesh.js';

interface BufferRange {
  buffer: number;
  byteOffset?: number;
  byteLength: number;
}

export interface GltfTextureInfo {
  index: number;
  texCoord?: number;
  extensions?: { KHR_texture_transform?: { offset?: number[]; scale?: number[]; rotation?: number } };
}

export interface GltfMaterial {
  name?: string;
  alphaMode?: string;
  doubleSided?: boolean;
  pbrMetallicRoughness?: { baseColorFactor?: number[]; baseColorTexture?: GltfTextureInfo };
  extensions?: {
    KHR_materials_pbrSpecularGlossiness?: { diffuseFactor?: number[]; diffuseTexture?: GltfTextureInfo };
  };
}

/** The fields that we read. */
export interface GltfJson {
  asset?: { version?: string };
  extensionsUsed?: string[];
  extensionsRequired?: string[];
  buffers?: { uri?: string; byteLength: number }[];
  bufferViews?: (BufferRange & { extensions?: Record<string, Partial<BufferRange>> })[];
  materials?: GltfMaterial[];
  meshes?: { primitives: { attributes: Record<string, number | undefined>; material?: number }[] }[];
  scenes?: unknown[];
  textures?: { source?: number; extensions?: Record<string, { source?: number }> }[];
  images?: { uri?: string; bufferView?: number }[];
}

const MAGIC = 0x46546c67;
const JSON_CHUNK = 0x4e4f534a;
const BINARY_CHUNK = 0x004e4942;

/** Gives the JSON and all its buffers as one, with the buffer views moved to match. */
export async function unpackGltf(
  bytes: Uint8Array,
  { loadFile }: DecodeContext,
): Promise<{ json: GltfJson; binary: Uint8Array }> {
  const [jsonBytes, ownBuffer] = isGlb(bytes) ? chunksOf(bytes) : [bytes];
  const json = parseJson(decodeText(jsonBytes).text);
  const listed = json.buffers ?? [];
  const buffers = await Promise.all(
    listed.map(async ({ uri }, index) => {
      if (uri === undefined) return index === 0 ? ownBuffer : undefined;
      return bytesOfDataUri(uri) ?? loadFile(unescapeUri(uri));
    }),
  );
  const pieces = buffers.map((buffer) => padded(buffer ?? new Uint8Array(), 0));
  let size = 0;
  const starts = pieces.map(({ length }) => (size += length) - length);
  for (const view of json.bufferViews ?? []) {
    for (const range of [view, ...Object.values(view.extensions ?? {})]) {
      if (range.buffer === undefined) continue;
      // A meshopt-compressed file lists a fallback buffer with no data. That stays in the list, after the joined buffer.
      const buffer = buffers[range.buffer];
      const start = range.byteOffset ?? 0;
      if (buffer && start + (range.byteLength ?? 0) > buffer.length)
        throw new Error('Its data is cut off. Export it again.');
      Object.assign(
        range,
        buffer ? { buffer: 0, byteOffset: starts[range.buffer] + start } : { buffer: range.buffer + 1 },
      );
    }
  }
  json.buffers = [{ byteLength: size }, ...listed.map((buffer) => ({ ...buffer, uri: undefined }))];
  return { json, binary: concatenate(pieces) };
}

export function packGlb(json: object, binary: Uint8Array): Uint8Array<ArrayBuffer> {
  const text = padded(new TextEncoder().encode(JSON.stringify(json)), 0x20);
  const words = (...values: number[]): Uint8Array => new Uint8Array(new Uint32Array(values).buffer);
  const header = words(MAGIC, 2, 28 + text.length + binary.length, text.length, JSON_CHUNK);
  return concatenate([header, text, words(binary.length, BINARY_CHUNK), binary]);
}

/** Decoded here, because fetching a `data:` address is what a content security policy forbids. */
export function bytesOfDataUri(uri: string): Uint8Array | undefined {
  if (!/^data:/i.test(uri)) return undefined;
  return fromBase64(uri.slice(uri.indexOf(',') + 1));
}

function wordAt(bytes: Uint8Array, at: number): number {
  return new DataView(bytes.buffer, bytes.byteOffset).getUint32(at, true);
}

function isGlb(bytes: Uint8Array): boolean {
  return bytes.length >= 20 && wordAt(bytes, 0) === MAGIC;
}

function chunksOf(glb: Uint8Array): [Uint8Array, Uint8Array?] {
  const jsonEnd = 20 + wordAt(glb, 12);
  return [glb.subarray(20, jsonEnd), jsonEnd + 8 <= glb.length ? glb.subarray(jsonEnd + 8) : undefined];
}

function parseJson(text: string): GltfJson {
  try {
    const json = JSON.parse(text) as GltfJson;
    if (json.asset?.version?.startsWith('2')) return json;
  } catch {
    // Broken JSON gets the same message below as a wrong glTF version.
  }
  throw new Error('It is cut off or not glTF 2. Export it again.');
}

function padded(bytes: Uint8Array, filler: number): Uint8Array {
  return bytes.length % 4 === 0
    ? bytes
    : concatenate([bytes, new Uint8Array(4 - (bytes.length % 4)).fill(filler)]);
}
