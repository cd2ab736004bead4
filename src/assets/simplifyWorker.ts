/* A worker of its own, so that only a page with a triangle budget loads meshoptimizer. */
import type { FromSimplifier } from './levels/protocol.js';
import { simplify } from './levels/simplify.js';
import type { GeometryData } from './mesh.js';

function answer(message: FromSimplifier, transfer: Transferable[] = []): void {
  self.postMessage(message, { transfer });
}

self.onmessage = ({ data }: MessageEvent<GeometryData>): void => {
  simplify(data).then(
    (levels) => {
      const arrays = levels.flatMap(({ geometry: g }) => [
        g.positions,
        g.indices,
        g.normals,
        g.uvs,
        g.colors,
      ]);
      answer(
        { kind: 'done', levels },
        arrays.flatMap((array) => array?.buffer ?? []),
      );
    },
    (error: unknown) => answer({ kind: 'failed', message: String(error) }),
  );
};
answer({ kind: 'ready' });
