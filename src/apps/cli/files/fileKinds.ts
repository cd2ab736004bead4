import { realpath, stat } from 'node:fs/promises';
import { extname } from 'node:path';

/** The only kinds of file that are served from a package. SVG is left out, as it can hold scripts. */
const CONTENT_TYPES = new Map(
  Object.entries({
    urdf: 'application/xml',
    stl: 'model/stl',
    dae: 'model/vnd.collada+xml',
    obj: 'model/obj',
    mtl: 'model/mtl',
    gltf: 'model/gltf+json',
    glb: 'model/gltf-binary',
    bin: 'application/octet-stream',
    ply: 'application/octet-stream',
    png: 'image/png',
    jpg: 'image/jpeg',
    jpeg: 'image/jpeg',
    webp: 'image/webp',
    gif: 'image/gif',
    bmp: 'image/bmp',
    tga: 'image/x-tga',
    tif: 'image/tiff',
    tiff: 'image/tiff',
  }),
);

/** Undefined for a kind of file that is not served. */
export function contentTypeOf(path: string): string | undefined {
  return CONTENT_TYPES.get(extname(path).slice(1).toLowerCase());
}

/** A symlink may lead anywhere, as colcon's do, but its target too must be of a kind that is served. */
export async function isServable(path: string): Promise<boolean> {
  if (!contentTypeOf(path)) return false;
  try {
    const target = await realpath(path);
    return contentTypeOf(target) !== undefined && (await stat(target)).isFile();
  } catch {
    return false;
  }
}

/** Whether any server, on any system and after any number of decodings, could read a `..` in this path. */
export function hasTraversal(path: string): boolean {
  let decoded = path;
  for (let round = 0; /%[\da-f]{2}/i.test(decoded); round++) {
    if (round === 4) return true;
    decoded = decoded.replace(/(%[\da-f]{2})+/gi, (run) =>
      Buffer.from(run.replaceAll('%', ''), 'hex').toString(),
    );
  }
  // The replacement character stands for bytes that are no UTF-8, such as an overlong dot.
  return /(^|[/\\])\s*\.\.[\s.]*([/\\;?#]|$)|[\p{Cc}\ufffd]|%u[\da-f]{4}/iu.test(decoded.normalize('NFKC'));
}
