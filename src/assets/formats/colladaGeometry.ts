import { childOf, childrenOf, type XmlElement } from '../../base/text/xml.js';
import type { MeshPart } from '../mesh.js';
import type { ColladaDocument } from './ColladaDocument.js';
import { checkCorners, PartBuilder, type Channel } from './PartBuilder.js';

export interface ColladaPrimitive {
  readonly part: MeshPart;
  /** The name by which each instance of the geometry binds a material. */
  readonly symbol: string | undefined;
}

interface Input extends Channel {
  /** Which of a corner's numbers refers to this input. */
  readonly offset: number;
}

const SURFACES = /^(triangles|polylist|polygons|tristrips|trifans)$/;

export function readGeometry(document: ColladaDocument, geometry: XmlElement): ColladaPrimitive[] {
  const surfaces =
    childOf(geometry, 'mesh')?.children.filter((child) => SURFACES.test(child.tag) && hasFaces(child)) ?? [];
  return surfaces.map((surface) => ({
    part: readSurface(document, surface),
    symbol: surface.attributes.material,
  }));
}

function hasFaces({ children }: XmlElement): boolean {
  return children.some(({ tag, text }) => tag === 'ph' || (tag === 'p' && text !== ''));
}

function readSurface(document: ColladaDocument, surface: XmlElement): MeshPart {
  document.budget.addPart();
  const { inputs, width } = readInputs(document, surface);
  const [positions, normals, uvs, colors] = ['POSITION', 'NORMAL', 'TEXCOORD', 'COLOR'].map((name) =>
    inputs.get(name),
  );
  if (!positions)
    throw new Error(`A <${surface.tag}> has no positions, so the file is damaged. Export it again.`);
  const builder = new PartBuilder(
    { positions, normals, uvs, colors },
    document.budget,
    document.numbers(childOf(surface, 'p')).length / width / 3,
  );

  const cornerAt = (list: Float64Array, corner: number): number => {
    const at = corner * width;
    return builder.corner(
      list[at + positions.offset],
      normals ? list[at + normals.offset] : -1,
      uvs ? list[at + uvs.offset] : -1,
      colors ? list[at + colors.offset] : -1,
    );
  };
  const addTriangle = (list: Float64Array, a: number, b: number, c: number): void =>
    builder.addTriangle(cornerAt(list, a), cornerAt(list, b), cornerAt(list, c));
  const cornersOf = (list: Float64Array, first = 0, count = Math.floor(list.length / width)): number[] => {
    checkCorners(Math.min(count, list.length));
    const corners: number[] = [];
    for (let i = 0; i < count; i++) corners.push(cornerAt(list, first + i));
    return corners;
  };

  for (const element of childrenOf(surface, 'p')) {
    const list = document.numbers(element);
    const count = Math.floor(list.length / width);
    if (surface.tag === 'polygons') builder.addPolygon(cornersOf(list));
    else if (surface.tag === 'triangles')
      for (let i = 2; i < count; i += 3) addTriangle(list, i - 2, i - 1, i);
    else if (surface.tag === 'trifans') for (let i = 2; i < count; i++) addTriangle(list, 0, i - 1, i);
    else if (surface.tag === 'tristrips') {
      for (let i = 2; i < count; i++) addTriangle(list, i - 2 + (i % 2), i - 1 - (i % 2), i);
    } else {
      let first = 0;
      for (const size of document.numbers(childOf(surface, 'vcount'))) {
        if (size === 3) addTriangle(list, first, first + 1, first + 2);
        else builder.addPolygon(cornersOf(list, first, size));
        if (size > 0) first += size;
      }
    }
  }
  for (const holed of childrenOf(surface, 'ph')) {
    const lists = holed.children.map((ring) => document.numbers(ring));
    checkCorners(lists.reduce((sum, { length }) => sum + length / width, 0));
    const rings = lists.map((list) => cornersOf(list)).filter((ring) => ring.length > 2);
    let end = 0;
    builder.addPolygon(rings.flat(), rings.map((ring) => (end += ring.length)).slice(0, -1));
  }
  return builder.finish();
}

/** The first input of each semantic, and how many indices each corner has. */
function readInputs(
  document: ColladaDocument,
  surface: XmlElement,
): { inputs: Map<string, Input>; width: number } {
  const inputs = new Map<string, Input>();
  let width = 1;
  for (const input of childrenOf(surface, 'input')) {
    const offset = Math.max(0, Math.floor(Number(input.attributes.offset)) || 0);
    width = Math.max(width, offset + 1);
    const isVertex = input.attributes.semantic === 'VERTEX';
    const members = isVertex
      ? childrenOf(document.find('vertices', input.attributes.source), 'input')
      : [input];
    for (const { attributes } of members) {
      const source = document.find('source', attributes.source);
      if (!source || !attributes.semantic || inputs.has(attributes.semantic)) continue;
      const accessor = childOf(childOf(source, 'technique_common'), 'accessor')?.attributes;
      const array = document.find('float_array', accessor?.source) ?? childOf(source, 'float_array');
      inputs.set(attributes.semantic, {
        values: document.numbers(array).subarray(Number(accessor?.offset) || 0),
        stride:
          Math.max(0, Math.floor(Number(accessor?.stride))) || (attributes.semantic === 'TEXCOORD' ? 2 : 3),
        offset,
      });
    }
  }
  return { inputs, width };
}
