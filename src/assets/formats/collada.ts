import {
  identityMatrix,
  matrixFromPose,
  multiplyMatrices,
  scalingMatrix,
  type Matrix,
} from '../../base/math/matrix.js';
import { normalize } from '../../base/math/pose.js';
import { childOf, childrenOf, type XmlElement } from '../../base/text/xml.js';
import type { MeshData, MeshPart } from '../mesh.js';
import { ColladaDocument } from './ColladaDocument.js';
import { readGeometry, type ColladaPrimitive } from './colladaGeometry.js';
import { readMaterial } from './colladaMaterial.js';
import { readNumber } from './numbers.js';
import { transformPart } from './transformPart.js';

const MAX_NODE_DEPTH = 512;

/** `up_axis` is ignored, as rviz ignores it: a URDF's origins are written to fit the vertices as stored. */
export function decodeCollada(bytes: Uint8Array, maxBytes: number): MeshData {
  const document = new ColladaDocument(bytes, maxBytes);
  const { root, budget } = document;
  const parts: MeshPart[] = [];
  const geometries = new Map<XmlElement, ColladaPrimitive[]>();
  const path = new Set<XmlElement>();

  const addGeometry = (geometry: XmlElement | undefined, matrix: Matrix, instance?: XmlElement): void => {
    if (!geometry) return;
    const isRepeat = geometries.has(geometry);
    if (!isRepeat) geometries.set(geometry, readGeometry(document, geometry));
    const bindings = childrenOf(
      childOf(childOf(instance, 'bind_material'), 'technique_common'),
      'instance_material',
    );
    for (const { part, symbol } of geometries.get(geometry)!) {
      // `readGeometry` has already charged the budget for the geometry's first use.
      if (isRepeat) {
        budget.addPart();
        budget.spend(2 * part.positions.byteLength + (part.indices?.byteLength ?? 0));
      }
      const target =
        bindings.find(({ attributes }) => attributes.symbol === symbol)?.attributes.target ?? symbol;
      const material = readMaterial(document, document.find('material', target), part.colors !== undefined);
      parts.push({ ...transformPart(part, matrix), material });
    }
  };

  const addNode = (node: XmlElement | undefined, parentMatrix: Matrix): void => {
    if (!node) return;
    if (path.has(node) || path.size > MAX_NODE_DEPTH)
      throw new Error('A node contains itself. Export it again.');
    budget.addNode();
    path.add(node);
    let matrix = parentMatrix;
    for (const child of node.children) matrix = after(matrix, readTransform(document, child.tag, child));
    for (const child of node.children) {
      const { url } = child.attributes;
      if (child.tag === 'node') addNode(child, matrix);
      else if (child.tag === 'instance_node') addNode(document.find('node', url), matrix);
      else if (child.tag === 'instance_geometry') addGeometry(document.find('geometry', url), matrix, child);
      else if (child.tag === 'instance_controller') {
        // A skinned mesh is drawn as it was bound.
        const skin = childOf(document.find('controller', url), 'skin');
        const bindShape = childOf(skin, 'bind_shape_matrix');
        const bound = after(matrix, bindShape && readTransform(document, 'matrix', bindShape));
        addGeometry(document.find('geometry', skin?.attributes.source), bound, child);
      }
    }
    path.delete(node);
  };

  const meter = readNumber(childOf(childOf(root, 'asset'), 'unit')?.attributes.meter);
  const toMetres = meter > 0 ? scalingMatrix([meter, meter, meter]) : identityMatrix();
  const scene =
    document.find('visual_scene', childOf(childOf(root, 'scene'), 'instance_visual_scene')?.attributes.url) ??
    childOf(childOf(root, 'library_visual_scenes'), 'visual_scene');
  if (scene) addNode(scene, toMetres);
  else
    for (const geometry of childrenOf(childOf(root, 'library_geometries'), 'geometry'))
      addGeometry(geometry, toMetres);
  return { parts };
}

function after(outer: Matrix, inner: Matrix | undefined): Matrix {
  return inner ? multiplyMatrices(identityMatrix(), outer, inner) : outer;
}

function readTransform(document: ColladaDocument, kind: string, element: XmlElement): Matrix | undefined {
  if (!/^(matrix|translate|rotate|scale)$/.test(kind)) return undefined;
  const numbers = document.numbers(element);
  const [x, y, z, degrees] = numbers;
  // Collada writes a matrix row by row.
  if (kind === 'matrix')
    return identityMatrix().map((last, i) => (i % 4 === 3 ? last : numbers[4 * (i % 4) + (i >> 2)]));
  if (kind === 'scale') return scalingMatrix([x, y, z]);
  if (kind === 'translate') return matrixFromPose(identityMatrix(), [x, y, z, 0, 0, 0, 1]);
  const axis = normalize([x, y, z]);
  const half = (degrees * Math.PI) / 360;
  if (!axis) return undefined;
  const [qx, qy, qz] = axis.map((part) => part * Math.sin(half));
  return matrixFromPose(identityMatrix(), [0, 0, 0, qx, qy, qz, Math.cos(half)]);
}
