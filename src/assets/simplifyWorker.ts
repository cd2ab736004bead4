/* A second worker, so that only a page with a triangle budget loads meshoptimizer. It stays beside LevelLibrary.ts. */
import type { FromSimplifier } from './levels/protocol.js';
import { simplify } from './levels/simplify.js';
import { buffersOf, type GeometryData } from './mesh.js';

function answer(message: FromSimplifier, transfer: Transferable[] = []): void {
  self.postMessage(message, { transfer });
}

self.onmessage = ({ data }: MessageEvent<GeometryData>): void => {
  simplify(data).then(
    (levels) => answer({ kind: 'done', levels }, buffersOf(levels)),
    (error: unknown) => answer({ kind: 'failed', message: String(error) }),
  );
};
answer({ kind: 'ready' });
