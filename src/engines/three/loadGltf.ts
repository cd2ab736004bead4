import { InstancedMesh, Matrix4, Mesh, type BufferGeometry, type Material } from 'three';
import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';
import type { GltfPrimitive } from '../../sync/SceneAdapter.js';

export async function loadGltf(
  glb: Uint8Array<ArrayBuffer>,
  loader: Pick<GLTFLoader, 'parseAsync'> = new GLTFLoader(),
): Promise<GltfPrimitive[]> {
  const { scene } = await loader.parseAsync(glb.buffer, '');
  const primitives: GltfPrimitive[] = [];
  scene.updateMatrixWorld();
  scene.traverse((node) => {
    if (!(node instanceof Mesh)) return;
    const { geometry, material } = node as Mesh<BufferGeometry, Material>;
    const primitive = {
      positions: floatsOf(geometry, 'position') ?? new Float32Array(),
      indices: geometry.index ? Uint32Array.from(geometry.index.array) : undefined,
      normals: floatsOf(geometry, 'normal'),
      uvs: floatsOf(geometry, 'uv'),
      colors: floatsOf(geometry, 'color'),
      materialName: material.name,
    };
    const instanced = node instanceof InstancedMesh ? node : undefined;
    for (let copy = 0; copy < (instanced?.count ?? 1); copy++) {
      const matrix = new Matrix4();
      instanced?.getMatrixAt(copy, matrix);
      primitives.push({ ...primitive, matrix: matrix.premultiply(node.matrixWorld).elements });
    }
  });
  return primitives;
}

/** Read by component, since an attribute may be interleaved or quantised. */
function floatsOf(geometry: BufferGeometry, name: string): Float32Array | undefined {
  if (!geometry.hasAttribute(name)) return undefined;
  const attribute = geometry.getAttribute(name);
  const { count, itemSize } = attribute;
  const floats = new Float32Array(count * itemSize);
  for (let i = 0; i < floats.length; i++)
    floats[i] = attribute.getComponent(Math.floor(i / itemSize), i % itemSize);
  return floats;
}
