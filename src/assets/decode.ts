/* All mesh decoding. The page imports this on demand, and most pages leave it to the worker. */
import { joined } from './concatenate.js';
import { finishMesh } from './finishMesh.js';
import { decodeCollada } from './formats/collada.js';
import { decodeObj } from './formats/obj.js';
import { decodeStl } from './formats/stl.js';
import type { DecodeContext, DrawablePart } from './mesh.js';
import type { DecodeRequest } from './workerProtocol.js';

export { finishMesh };
export { decodeGltf } from './formats/gltf.js';

export async function decodeBuiltIn(
  { format, pieces, address, maxBytes }: DecodeRequest,
  loadFile: DecodeContext['loadFile'],
): Promise<DrawablePart[]> {
  const bytes = joined(pieces);
  if (format === 'stl') return finishMesh(decodeStl(bytes));
  if (format === 'dae') return finishMesh(decodeCollada(bytes, maxBytes));
  return finishMesh(await decodeObj(bytes, { address, loadFile }, maxBytes));
}
