/* All mesh decoding. The page imports this on demand, and most pages leave it to the worker. */
import { joined } from '../load/concatenate.js';
import { finishMesh } from './finishMesh.js';
import { decodeCollada } from './collada.js';
import { decodeObj } from './obj.js';
import { decodeStl } from './stl.js';
import type { DecodeContext, DrawablePart } from '../mesh.js';
import type { DecodeRequest } from '../workerProtocol.js';

export { finishMesh };
export { decodeGltf } from './gltf.js';

export async function decodeBuiltIn(
  { format, pieces, address, maxBytes }: DecodeRequest,
  loadFile: DecodeContext['loadFile'],
): Promise<DrawablePart[]> {
  const bytes = joined(pieces);
  if (format === 'stl') return finishMesh(decodeStl(bytes));
  if (format === 'dae') return finishMesh(decodeCollada(bytes, maxBytes));
  return finishMesh(await decodeObj(bytes, { address, loadFile }, maxBytes));
}
