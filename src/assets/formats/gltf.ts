import { identityMatrix, multiplyMatrices, type Matrix } from '../../base/math/matrix.js';
import { messageOf } from '../../base/text/messages.js';
import { unescapeUri } from '../load/address.js';
import type { DecodeContext, MeshData, MeshMaterial, MeshPart } from '../mesh.js';
import {
  bytesOfDataUri,
  packGlb,
  unpackGltf,
  type GltfJson,
  type GltfMaterial,
  type GltfTextureInfo,
} from './gltfContainer.js';
import { toBytes } from './PartBuilder.js';
import { transformPart } from './transformPart.js';

/** Triangles as an engine's glTF loader gives them, in glTF's own axes and conventions. */
export interface GltfPrimitive {
  readonly positions: Float32Array;
  readonly indices: Uint32Array | undefined;
  readonly normals: Float32Array | undefined;
  readonly uvs: Float32Array | undefined;
  /** Linear, three or four numbers to a vertex. */
  readonly colors: Float32Array | undefined;
  /** From the primitive to the file's scene: 16 numbers with the translation at 12, 13 and 14. */
  readonly matrix: ArrayLike<number>;
  readonly materialName: string | undefined;
}

/** Reads a GLB that refers to no other file and holds no image. */
export type GltfLoader = (glb: Uint8Array<ArrayBuffer>) => Promise<GltfPrimitive[]>;

const Y_UP_TO_Z_UP: Matrix = [1, 0, 0, 0, 0, 0, 1, 0, 0, -1, 0, 0, 0, 0, 0, 1];
const GEOMETRY_EXTENSIONS = /draco|meshopt|quantization|gpu_instancing/;

/**
 * The engine's loader gets the geometry alone. Side files and images go our own way, so that they come through
 * `loadAsset`, are shared, and look the same in both engines.
 */
export async function decodeGltf(
  bytes: Uint8Array,
  context: DecodeContext,
  load: GltfLoader,
  yUp: boolean,
): Promise<MeshData> {
  const { json, binary } = await unpackGltf(bytes, context);
  const images = json.images?.map((image) => imageOf(image, json, binary)) ?? [];
  if (!json.scenes?.length) throw new Error('It has no scene to show. Export it again.');
  // Only the base colour texture is drawn, so the uv set that it uses becomes set 0.
  for (const { attributes, material = -1 } of json.meshes?.flatMap(({ primitives }) => primitives) ?? []) {
    const set = baseTextureOf(json.materials?.[material])?.texCoord;
    if (set) attributes.TEXCOORD_0 = attributes[`TEXCOORD_${set}`];
  }
  const geometryOnly = {
    ...json,
    ...{ images: undefined, textures: undefined, samplers: undefined, animations: undefined },
    materials: json.materials?.map((_, index) => ({ name: String(index) })),
    extensionsUsed: json.extensionsUsed?.filter((name) => GEOMETRY_EXTENSIONS.test(name)),
    extensionsRequired: json.extensionsRequired?.filter((name) => GEOMETRY_EXTENSIONS.test(name)),
  };
  const primitives = await load(packGlb(geometryOnly, binary)).catch((cause: unknown) => {
    throw new Error(`The engine's glTF loader refused it: ${messageOf(cause)}`, { cause });
  });
  return {
    parts: primitives.map((primitive) => {
      const matrix = Array.from(primitive.matrix);
      const part = partOf(primitive, json, images);
      return transformPart(part, multiplyMatrices(matrix, yUp ? Y_UP_TO_Z_UP : identityMatrix(), matrix));
    }),
  };
}

function partOf(
  primitive: GltfPrimitive,
  json: GltfJson,
  images: readonly MeshMaterial['texture'][],
): MeshPart {
  const { positions, indices, normals, uvs, colors, materialName } = primitive;
  const part = {
    positions,
    indices,
    normals,
    uvs,
    colors: colors && srgbBytes(colors, positions.length / 3),
  };
  const source = materialName ? json.materials?.[Number(materialName)] : undefined;
  if (!source) return part;

  const older = source.extensions?.KHR_materials_pbrSpecularGlossiness;
  const [red, green, blue, alpha] = older?.diffuseFactor ??
    source.pbrMetallicRoughness?.baseColorFactor ?? [1, 1, 1, 1];
  const info = baseTextureOf(source);
  const texture = info && json.textures?.[info.index];
  const image = texture?.source ?? Object.values(texture?.extensions ?? {}).at(0)?.source;
  return {
    ...part,
    uvs: uvs && info ? transformUvs(uvs, info) : uvs,
    material: {
      color: [toSrgb(red), toSrgb(green), toSrgb(blue), source.alphaMode === 'BLEND' ? alpha : 1],
      texture: image === undefined ? undefined : images[image],
      doubleSided: source.doubleSided,
      cutout:
        image !== undefined && (source.alphaMode === 'MASK' || (source.alphaMode === 'BLEND' && alpha === 1)),
    },
  };
}

function baseTextureOf(material: GltfMaterial | undefined): GltfTextureInfo | undefined {
  return (
    material?.extensions?.KHR_materials_pbrSpecularGlossiness?.diffuseTexture ??
    material?.pbrMetallicRoughness?.baseColorTexture
  );
}

function imageOf(
  image: { uri?: string; bufferView?: number },
  json: GltfJson,
  binary: Uint8Array,
): MeshMaterial['texture'] {
  if (image.uri !== undefined) return bytesOfDataUri(image.uri) ?? unescapeUri(image.uri);
  const view = json.bufferViews?.[image.bufferView ?? -1];
  return view && binary.slice(view.byteOffset, (view.byteOffset ?? 0) + view.byteLength);
}

function transformUvs(uvs: Float32Array, info: GltfTextureInfo): Float32Array {
  if (!info.extensions?.KHR_texture_transform) return uvs;
  const { offset = [0, 0], scale = [1, 1], rotation = 0 } = info.extensions.KHR_texture_transform;
  const [sine, cosine] = [Math.sin(rotation), Math.cos(rotation)];
  return uvs.map((_, i) => {
    const u = scale[0] * uvs[i - (i % 2)];
    const v = scale[1] * uvs[i - (i % 2) + 1];
    return i % 2 === 0 ? offset[0] + cosine * u + sine * v : offset[1] - sine * u + cosine * v;
  });
}

function srgbBytes(linear: Float32Array, vertices: number): Uint8Array {
  const stride = linear.length / vertices;
  return toBytes(
    new Float32Array(4 * vertices).map((_, i) =>
      i % 4 === 3 ? 1 : toSrgb(linear[(i >> 2) * stride + (i % 4)]),
    ),
  );
}

function toSrgb(linear: number): number {
  return linear <= 0.0031308 ? 12.92 * linear : 1.055 * linear ** (1 / 2.4) - 0.055;
}
