import { VertexBuffer } from '@babylonjs/core/Buffers/buffer.js';
import { LoadAssetContainerAsync } from '@babylonjs/core/Loading/sceneLoader.js';
import { Material } from '@babylonjs/core/Materials/material.js';
import { Matrix } from '@babylonjs/core/Maths/math.vector.js';
import { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import { Scene } from '@babylonjs/core/scene.js';
// Not the Draco and meshopt extensions, which fetch their decoders from a CDN unless an app sets them up.
import '@babylonjs/loaders/glTF/2.0/Extensions/EXT_mesh_gpu_instancing.js';
import '@babylonjs/loaders/glTF/2.0/Extensions/KHR_mesh_quantization.js';
import '@babylonjs/loaders/glTF/2.0/glTFLoader.js';
import type { GltfPrimitive } from '../../sync/SceneAdapter.js';

export async function loadGltf(glb: Uint8Array, host: Scene): Promise<GltfPrimitive[]> {
  // A scene of its own is right-handed like glTF, and keeps the loader's leftovers out of the app's.
  const scene = new Scene(host.getEngine(), { virtual: true });
  scene.useRightHandedSystem = true;
  try {
    const container = await LoadAssetContainerAsync(glb, scene, {
      pluginExtension: '.glb',
      pluginOptions: { gltf: { createInstances: false } },
    });
    const primitives = container.meshes.flatMap((mesh) => (mesh instanceof Mesh ? primitivesOf(mesh) : []));
    container.dispose();
    return primitives;
  } finally {
    scene.dispose();
  }
}

function primitivesOf(mesh: Mesh): GltfPrimitive[] {
  const floatsOf = (kind: string): Float32Array | undefined => {
    const values = mesh.getVerticesData(kind);
    return values ? Float32Array.from(values) : undefined;
  };
  const positions = floatsOf(VertexBuffer.PositionKind);
  const indices = positions && trianglesOf(mesh, positions.length / 3);
  if (!positions || !indices) return [];
  const primitive = {
    positions,
    indices,
    normals: floatsOf(VertexBuffer.NormalKind),
    uvs: floatsOf(VertexBuffer.UVKind),
    colors: floatsOf(VertexBuffer.ColorKind),
    materialName: mesh.material?.name,
  };
  const world = mesh.computeWorldMatrix(true);
  const copies = mesh.hasThinInstances ? mesh.thinInstanceGetWorldMatrices() : [Matrix.Identity()];
  return copies.map((copy) => ({ ...primitive, matrix: copy.multiply(world).asArray() }));
}

/** Babylon keeps strips and fans as they are. Points and lines give nothing. */
function trianglesOf(mesh: Mesh, vertices: number): Uint32Array | undefined {
  const listed = mesh.isUnIndexed ? null : mesh.getIndices();
  const corners = listed ? Uint32Array.from(listed) : new Uint32Array(vertices).map((_, i) => i);
  const mode = mesh.material?.fillMode ?? Material.TriangleFillMode;
  if (mode === Material.TriangleFillMode) return corners;
  if (mode !== Material.TriangleStripDrawMode && mode !== Material.TriangleFanDrawMode) return undefined;
  const triangles: number[] = [];
  for (let i = 2; i < corners.length; i++) {
    const [first, second] =
      mode === Material.TriangleFanDrawMode ? [0, i - 1] : [i - 2 + (i % 2), i - 1 - (i % 2)];
    triangles.push(corners[first], corners[second], corners[i]);
  }
  return new Uint32Array(triangles);
}
