import { VertexBuffer } from '@babylonjs/core/Buffers/buffer.js';
import '@babylonjs/core/Engines/Extensions/engine.dynamicTexture.js';
import { StandardMaterial } from '@babylonjs/core/Materials/standardMaterial.js';
import { DynamicTexture } from '@babylonjs/core/Materials/Textures/dynamicTexture.js';
import { Matrix as BabylonMatrix } from '@babylonjs/core/Maths/math.vector.js';
import { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import type { Scene } from '@babylonjs/core/scene.js';
import {
  POINT_PIXELS,
  type Matrix,
  type ScenePanel,
  type ScenePoints,
  type Vec3,
} from '../../sync/SceneAdapter.js';
import type { DrawingHost } from './drawing.js';

function unlitMesh(name: string, scene: Scene, color: Vec3): [Mesh, StandardMaterial] {
  const material = new StandardMaterial(name, scene);
  material.disableLighting = true;
  material.emissiveColor.set(...color);
  const mesh = Object.assign(new Mesh(name, scene), {
    material,
    applyFog: false,
    isPickable: false,
    alwaysSelectAsActiveMesh: true,
  });
  mesh.setEnabled(false);
  return [mesh, material];
}

/** A canvas on a square in a Babylon scene. Whoever called `createPanel` owns it. */
export class BabylonPanel implements ScenePanel {
  private readonly mesh: Mesh;
  private readonly material: StandardMaterial;
  private readonly texture: DynamicTexture;
  private readonly world = BabylonMatrix.Identity();

  constructor(
    canvas: OffscreenCanvas,
    private readonly host: DrawingHost,
  ) {
    const name = 'urdf-sync panel';
    [this.mesh, this.material] = unlitMesh(name, host.scene, [1, 1, 1]);
    this.texture = new DynamicTexture(name, canvas, host.scene, true);
    this.texture.hasAlpha = true;
    Object.assign(this.material, {
      diffuseTexture: this.texture,
      useAlphaFromDiffuseTexture: true,
      backFaceCulling: false,
    });
    this.mesh.setVerticesData(
      VertexBuffer.PositionKind,
      [-0.5, -0.5, 0, 0.5, -0.5, 0, 0.5, 0.5, 0, -0.5, 0.5, 0],
    );
    this.mesh.setVerticesData(VertexBuffer.UVKind, [0, 0, 1, 0, 1, 1, 0, 1]);
    this.mesh.setIndices([0, 1, 2, 0, 2, 3]);
  }

  refresh(): void {
    this.texture.update();
  }

  place(matrix: Readonly<Matrix> | undefined): void {
    const { mesh, world } = this;
    if (mesh.isDisposed()) return;
    mesh.setEnabled(matrix !== undefined);
    if (!matrix) return;
    mesh.freezeWorldMatrix(BabylonMatrix.FromArrayToRef(matrix, 0, world));
    mesh.getBoundingInfo().update(world);
  }

  isIntact(): boolean {
    return this.host.isLive(this.mesh) && this.mesh.material !== null;
  }

  dispose(): void {
    if (!this.mesh.isDisposed()) this.mesh.dispose();
    this.material.dispose();
    this.texture.dispose();
  }
}

/** Points in a Babylon scene. Whoever called `createPoints` owns them. */
export class BabylonPoints implements ScenePoints {
  private readonly mesh: Mesh;
  private readonly material: StandardMaterial;
  private capacity = 0;

  constructor(parent: TransformNode, color: Vec3) {
    [this.mesh, this.material] = unlitMesh('urdf-sync points', parent.getScene(), color);
    Object.assign(this.material, { pointsCloud: true, pointSize: POINT_PIXELS });
    Object.assign(this.mesh, { parent, isUnIndexed: true });
  }

  setColor(color: Vec3): void {
    this.material.emissiveColor.set(...color);
  }

  set(positions: Float32Array): void {
    const { mesh } = this;
    if (mesh.isDisposed()) return;
    mesh.setEnabled(positions.length > 0);
    if (positions.length === 0) return;
    if (positions.length > this.capacity)
      mesh.setVerticesData(VertexBuffer.PositionKind, positions.slice(), true);
    this.capacity = Math.max(this.capacity, positions.length);
    const padded = new Float32Array(this.capacity);
    padded.set(positions);
    mesh.updateVerticesData(VertexBuffer.PositionKind, padded);
    mesh.subMeshes[0].verticesCount = positions.length / 3;
  }

  dispose(): void {
    if (!this.mesh.isDisposed()) this.mesh.dispose();
    this.material.dispose();
  }
}
