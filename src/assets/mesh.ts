import type { Box } from '../base/math/matrix.js';

/** A mesh file's own material. */
export interface MeshMaterial {
  /** Red, green, blue in sRGB, and alpha; each from 0 to 1. Default white. */
  readonly color?: readonly [number, number, number, number];
  /** An image's address relative to the mesh file, or its bytes (PNG, JPEG or WebP). */
  readonly texture?: string | Uint8Array;
  readonly doubleSided?: boolean;
  /** Leaves holes where the texture is transparent. */
  readonly cutout?: boolean;
}

/** Triangles with one material, in metres and the file's own right-handed axes. */
export interface MeshPart {
  /** Three numbers to a vertex. */
  readonly positions: Float32Array;
  /** Three to a triangle, counter-clockwise from outside. Default: the vertices in order. */
  readonly indices?: Uint32Array | Uint16Array;
  /** Three numbers to a vertex. Default: flat shading. */
  readonly normals?: Float32Array;
  /** Two numbers to a vertex; (0, 0) is the image's top left corner. */
  readonly uvs?: Float32Array;
  /** Four bytes to a vertex: sRGB, and one that is ignored. */
  readonly colors?: Uint8Array;
  /** Without it or `colors`, the part takes the URDF's material. */
  readonly material?: MeshMaterial;
}

/** What a decoder makes of a file. */
export interface MeshData {
  readonly parts: readonly MeshPart[];
}

export interface DecodeContext {
  /** The file's address. */
  readonly address: string;
  /** Loads a file that this one names, the same way that this one came. */
  readonly loadFile: (relativeAddress: string) => Promise<Uint8Array>;
}

/** Turns a file's bytes into triangles, or throws an error that says what is wrong with them. */
export type MeshDecoder = (bytes: Uint8Array, context: DecodeContext) => MeshData | Promise<MeshData>;

/** Checked vertex data, ready for an engine. The fields mean what they do in {@link MeshPart}. */
export interface GeometryData {
  readonly positions: Float32Array;
  readonly indices: Uint32Array | Uint16Array;
  readonly normals: Float32Array;
  readonly uvs: Float32Array | undefined;
  readonly colors: Uint8Array | undefined;
  readonly bounds: Readonly<Box>;
}

/** What is drawn in one call. */
export interface DrawablePart {
  readonly geometry: GeometryData;
  readonly material: MeshMaterial | undefined;
}

/** Copies the values of the chosen vertices into a new array. Each vertex has `size` values. */
export function gather<Values extends Float32Array | Uint8Array>(
  values: ArrayLike<number>,
  size: number,
  chosen: ArrayLike<number>,
  Kind: new (length: number) => Values,
): Values {
  const out = new Kind(size * chosen.length);
  for (let vertex = 0; vertex < chosen.length; vertex++) {
    for (let i = 0; i < size; i++) out[size * vertex + i] = values[size * chosen[vertex] + i];
  }
  return out;
}

/** The memory behind the geometries, for a worker to transfer to the page without a copy. */
export function buffersOf(holders: readonly { readonly geometry: GeometryData }[]): Transferable[] {
  const arrays = holders.flatMap(({ geometry: g }) => [g.positions, g.indices, g.normals, g.uvs, g.colors]);
  return [...new Set(arrays.flatMap((array) => array?.buffer ?? []))];
}
