import { extensionOf, unescapeUri } from '../../assets/load/address.js';
import { decodeText } from '../../base/text/decodeText.js';

const GLB_JSON_AT = 20;
const MAP_OPTIONS = /^(?:-\w+(?:\s+(?:[-+]?[\d.]+|on|off|[rgbmlz]|sphere|cube_\w+)(?=\s))*\s+)+/i;
const XML_ESCAPES: Readonly<Record<string, string>> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

/**
 * The materials, images and buffers that a file names, relative to itself. The decoders are no help here: they
 * read only what is drawn, and rviz or Gazebo may want more.
 */
export function filesNamedIn(address: string, bytes: Uint8Array): string[] {
  const found = (pattern: RegExp, text = decodeText(bytes).text): string[] =>
    [...text.matchAll(pattern)].map(([, name]) => name.trim());
  const unquoted = (name: string): string => name.replaceAll('"', '');
  switch (extensionOf(address)) {
    case 'obj':
      return found(/^[ \t]*mtllib[ \t]+(.+)/gim).flatMap((line) => unquoted(line).split(/(?<=\.mtl)\s+/i));
    case 'mtl':
      return found(/^[ \t]*(?:map_\w+|bump|disp|decal|norm|refl)[ \t]+(.+)/gim).map((line) =>
        unquoted(line.replace(MAP_OPTIONS, '')),
      );
    case 'dae':
      return found(/<image\b[^>]*(?<!\/)>([^]*?)<\/image>/g)
        .flatMap((image) => found(/<(?:init_from|ref)\b[^>]*>([^<]+)</g, image))
        .filter(Boolean)
        .map((name) =>
          unescapeUri(name.replace(/&(amp|lt|gt|quot|apos);/g, (_, entity: string) => XML_ESCAPES[entity])),
        );
    case 'gltf':
      return filesOfGltf(bytes);
    case 'glb': {
      const length =
        bytes.length < GLB_JSON_AT ? 0 : new DataView(bytes.buffer, bytes.byteOffset).getUint32(12, true);
      return filesOfGltf(bytes.subarray(GLB_JSON_AT, GLB_JSON_AT + length));
    }
    default:
      return [];
  }
}

function filesOfGltf(json: Uint8Array): string[] {
  const { buffers = [], images = [] } = JSON.parse(decodeText(json).text) as Record<
    string,
    { uri?: string }[] | undefined
  >;
  return [...buffers, ...images].flatMap(({ uri }) =>
    uri && !uri.startsWith('data:') ? [unescapeUri(uri)] : [],
  );
}
