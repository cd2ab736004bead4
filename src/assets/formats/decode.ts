/* The entry to all mesh decoders. The worker imports it; the page does so on demand, for glTF or without a worker. */
import { joined } from '../../base/bytes.js';
import { finishMesh } from './finishMesh.js';
import { decodeCollada } from './collada.js';
import { decodeObj } from './obj.js';
import { decodeStl } from './stl.js';
import type { DecodeContext, DrawablePart, MeshData } from '../mesh.js';
import type { BuiltInFormat, DecodeRequest } from '../workerProtocol.js';

export { finishMesh };
export { decodeGltf } from './gltf.js';

type Decoder = (bytes: Uint8Array, maxBytes: number, context: DecodeContext) => MeshData | Promise<MeshData>;

/** By file extension. A new format gets an entry here and in `BUILT_IN_FORMATS`. */
const DECODERS: Record<BuiltInFormat, Decoder> = { stl: decodeStl, dae: decodeCollada, obj: decodeObj };

export async function decodeBuiltIn(
  { format, pieces, address, maxBytes }: DecodeRequest,
  loadFile: DecodeContext['loadFile'],
): Promise<DrawablePart[]> {
  return finishMesh(await DECODERS[format](joined(pieces), maxBytes, { address, loadFile }));
}
