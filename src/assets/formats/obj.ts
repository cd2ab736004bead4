import { copyString } from '../../base/text/decodeText.js';
import type { DecodeContext, MeshData, MeshMaterial, MeshPart } from '../mesh.js';
import { SizeBudget, CORNER_BYTES, VERTEX_BYTES } from './SizeBudget.js';
import { readMtl } from './mtl.js';
import { isLineEnd, narrow } from './narrow.js';
import { NumberList } from './NumberList.js';
import { readNumber } from './numbers.js';
import { checkCorners, PartBuilder, wholeOrNone, type Channels } from './PartBuilder.js';
import { statementsOf } from './statements.js';

/** Limits the MTL files of one OBJ file, so that it cannot make us send requests without end. */
const MAX_MTL_FILES = 16;
const MAX_NAME_LENGTH = 1024;

interface ObjFile {
  readonly channels: Channels;
  /** By material. Each face is its number of corners, and then each corner's position, normal and uv. */
  readonly faces: ReadonlyMap<string, NumberList<Int32Array>>;
  readonly libraries: readonly string[];
}

export async function decodeObj(
  bytes: Uint8Array,
  maxBytes: number,
  { loadFile }: DecodeContext,
): Promise<MeshData> {
  const budget = new SizeBudget(maxBytes, bytes.length);
  const { channels, faces, libraries } = readObj(narrow(bytes), budget);
  const materials = new Map<string, MeshMaterial>();
  // Without its MTL the mesh is still drawn. Whoever loads the files reports the one that is missing.
  for (const [index, file] of (await Promise.allSettled(libraries.map(loadFile))).entries()) {
    if (file.status === 'fulfilled') readMtl(file.value, libraries[index], new Set(faces.keys()), materials);
  }
  return {
    // Faces come last, because some files list them before their vertices.
    parts: [...faces].map(([name, { values }]) => {
      const part = buildPart(values, channels, budget);
      const material = materials.get(name);
      // 3D scanners write a placeholder material beside their vertex colours, and it must not tint them.
      const color =
        part.colors && material?.color ? ([1, 1, 1, material.color[3]] as const) : material?.color;
      return { ...part, material: material && { ...material, color } };
    }),
  };
}

function readObj(bytes: Uint8Array, budget: SizeBudget): ObjFile {
  // Counts the "f" lines first, to refuse a file with far too many faces quickly. Each corner is charged as a vertex.
  const faceBytes = 3 * (VERTEX_BYTES + CORNER_BYTES);
  for (let at = 1, size = 0; at < bytes.length; at++)
    if (bytes[at] === 0x66 && isLineEnd(bytes[at - 1])) budget.check((size += faceBytes));

  const [positions, normals, uvs, colors] = [0, 1, 2, 3].map(
    () => new NumberList<Float32Array>(Float32Array),
  );
  const faces = new Map<string, NumberList<Int32Array>>();
  const libraries = new Set<string>();
  let material = '';
  let [colored, cornerCount] = [false, 0];

  /** Numbers count from 1, or back from the newest if negative. */
  const indexIn = (count: number, word: string | undefined): number => {
    const number = word ? Number(word) : 0;
    return wholeOrNone(number < 0 ? count + number : number - 1);
  };

  for (const [keyword, rest] of statementsOf(bytes)) {
    if (keyword === 'usemtl') material = rest.normalize();
    else if (keyword === 'mtllib') {
      for (const path of rest.split(/(?<=\.mtl)\s+/i))
        if (libraries.size < MAX_MTL_FILES) libraries.add(path);
    } else if (keyword === 'f') {
      if (!faces.has(material)) {
        budget.addPart(Math.max(1, material.length / MAX_NAME_LENGTH));
        faces.set(copyString(material), new NumberList<Int32Array>(Int32Array));
      }
      const list = faces.get(material)!;
      const words = wordsOf(rest);
      checkCorners(words.length);
      budget.check((cornerCount += words.length) * (faceBytes / 3));
      list.push(words.length);
      for (const word of words) {
        const [position, uv, normal] = word.split('/');
        list.pushThree(
          indexIn(positions.length / 3, position),
          indexIn(normals.length / 3, normal),
          indexIn(uvs.length / 2, uv),
        );
      }
    } else if (keyword === 'v' || keyword === 'vn' || keyword === 'vt') {
      const numbers = wordsOf(rest).map(readNumber);
      const [x = NaN, y = NaN, z = NaN] = numbers;
      if (keyword === 'vt') for (const part of [x, y || 0]) uvs.push(part);
      else (keyword === 'v' ? positions : normals).pushThree(x, y, z);
      if (keyword !== 'v') continue;
      if (numbers.length < 6) colors.pushThree(1, 1, 1);
      else colors.pushThree(numbers[3], numbers[4], numbers[5]);
      colored ||= numbers.length >= 6;
    }
  }
  const channels = {
    positions: { values: positions.values, stride: 3 },
    normals: { values: normals.values, stride: 3 },
    uvs: { values: uvs.values, stride: 2 },
    colors: colored ? { values: asFractions(colors.values), stride: 3 } : undefined,
  };
  return { channels, faces, libraries: [...libraries] };
}

function asFractions(colors: Float32Array): Float32Array {
  return colors.some((part) => part > 2) ? colors.map((part) => part / 255) : colors;
}

function buildPart(faces: Int32Array, channels: Channels, budget: SizeBudget): MeshPart {
  const builder = new PartBuilder(channels, budget);
  for (let at = 0; at < faces.length;) {
    const vertices: number[] = [];
    for (let corners = faces[at++]; corners > 0; corners--, at += 3)
      vertices.push(
        builder.corner(faces[at], faces[at + 1], faces[at + 2], channels.colors ? faces[at] : -1),
      );
    builder.addPolygon(vertices);
  }
  return builder.finish();
}

function wordsOf(rest: string): string[] {
  return rest.split('#', 1)[0].trimEnd().split(/\s+/);
}
