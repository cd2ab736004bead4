import { Buffer, VertexBuffer } from '@babylonjs/core/Buffers/buffer.js';
import type { DataBuffer } from '@babylonjs/core/Buffers/dataBuffer.js';
import { BoundingInfo } from '@babylonjs/core/Culling/boundingInfo.js';
import { Constants } from '@babylonjs/core/Engines/constants.js';
import { Material } from '@babylonjs/core/Materials/material.js';
import { StandardMaterial } from '@babylonjs/core/Materials/standardMaterial.js';
import { Texture } from '@babylonjs/core/Materials/Textures/texture.js';
import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { Geometry } from '@babylonjs/core/Meshes/geometry.js';
import { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import '@babylonjs/core/Meshes/thinInstanceMesh.js';
import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import type { Scene } from '@babylonjs/core/scene.js';
import type {
  Box,
  GeometryData,
  Look,
  SceneBatch,
  SceneGeometry,
  SceneTexture,
} from '../../sync/SceneAdapter.js';
import { DEPTH_OFFSET, EDGE_ATTRIBUTES, edgesOf, isUnlit, type Pass } from '../../sync/draw/edges.js';
import { OutlinePlugin } from './OutlinePlugin.js';

export interface DrawingHost {
  readonly scene: Scene;
  readonly isLive: (mesh: Mesh) => boolean;
}

interface Channel {
  readonly kind: string;
  readonly buffer: Buffer;
  readonly size: number;
}

const NAME = 'urdf-sync batch';

/** An image as a Babylon texture. `Batches` keeps it while some batch shows it. */
export class BabylonTexture implements SceneTexture {
  readonly texture: Texture;
  private disposed = false;

  constructor(image: ImageBitmap | undefined, scene: Scene) {
    // Babylon shares textures by address, so each gets one of its own.
    const address = image ? `data:urdf-sync-${scene.getUniqueId()}` : null;
    this.texture = new Texture(address, scene, {
      buffer: image,
      invertY: false,
      samplingMode: Texture.TRILINEAR_SAMPLINGMODE,
    });
    // A material's transparency mode decides whether the alpha is used.
    this.texture.hasAlpha = true;
    this.texture.onDisposeObservable.add(() => (this.disposed = true));
  }

  isIntact(): boolean {
    return !this.disposed;
  }

  dispose(): void {
    if (!this.disposed) this.texture.dispose();
  }
}

/** The vertex buffers of one mesh, kept by `Batches` and shared by every batch that draws the mesh. */
export class BabylonGeometry implements SceneGeometry<TransformNode> {
  private readonly channels: Channel[] = [];
  private edgeChannels: Channel[] | undefined;

  constructor(
    private readonly data: GeometryData,
    private readonly host: DrawingHost,
  ) {
    const add = (kind: string, values: Float32Array | Uint8Array | undefined, size: number): void => {
      if (values) this.channels.push(this.upload(kind, values, size));
    };
    add(VertexBuffer.PositionKind, data.positions, 3);
    add(VertexBuffer.NormalKind, data.normals, 3);
    add(VertexBuffer.UVKind, data.uvs, 2);
    add(VertexBuffer.ColorKind, data.colors, 4);
  }

  createBatch(look: Look<BabylonTexture>, mirrored: boolean): SceneBatch<TransformNode> {
    const { data, host } = this;
    const mesh = new Mesh(NAME, host.scene);
    // Thin instances are stored in a mesh's `Geometry`, so each batch needs its own.
    const geometry = new Geometry(Geometry.RandomId(), host.scene);
    // Given its bounds, Babylon does not go through all vertices to find them.
    geometry.useBoundingInfoFromGeometry = true;
    geometry._boundingInfo = boundingInfoOf(data);
    this.fill(geometry, look.pass);
    geometry.applyToMesh(mesh);
    mesh.rawBoundingInfo = boundingInfoOf(data);
    mesh.scaling.x = mirrored ? -1 : 1;
    return new BabylonBatch(mesh, look, host);
  }

  fill(geometry: Geometry, pass: Pass): void {
    const { host } = this;
    const { channels, vertexCount, indices } = this.buffersFor(pass);
    for (const { kind, buffer, size } of channels) {
      const bytes = kind === VertexBuffer.ColorKind;
      const layout = {
        size,
        stride: size,
        type: bytes ? VertexBuffer.UNSIGNED_BYTE : VertexBuffer.FLOAT,
        normalized: bytes,
      };
      geometry.setVerticesBuffer(new VertexBuffer(host.scene.getEngine(), buffer, kind, layout), vertexCount);
    }
    geometry.setIndices(indices);
  }

  dispose(): void {
    for (const { buffer } of [...this.channels, ...(this.edgeChannels ?? [])]) buffer.dispose();
  }

  private buffersFor(pass: Pass): {
    channels: Channel[];
    vertexCount: number;
    indices: GeometryData['indices'];
  } {
    const { data, channels } = this;
    if (pass !== 'edges') return { channels, vertexCount: data.positions.length / 3, indices: data.indices };
    const lines = edgesOf(data);
    const vertexCount = lines.positions.length / 3;
    this.edgeChannels ??= [
      this.upload(VertexBuffer.PositionKind, lines.positions, 3),
      ...EDGE_ATTRIBUTES.map((name) => this.upload(name, lines[name], 3)),
    ];
    return {
      channels: this.edgeChannels,
      vertexCount,
      indices: new Uint32Array(vertexCount).map((_, i) => i),
    };
  }

  private upload(kind: string, values: Float32Array | Uint8Array, size: number): Channel {
    return { kind, size, buffer: new Buffer(this.host.scene.getEngine(), values, false) };
  }
}

function boundingInfoOf({ bounds }: GeometryData): BoundingInfo {
  return new BoundingInfo(Vector3.FromArray(bounds), Vector3.FromArray(bounds, 3));
}

/** Draws one `Batch`, which owns it, as a mesh with thin instances. */
class BabylonBatch implements SceneBatch<TransformNode> {
  private readonly material: StandardMaterial;
  private readonly pass: Pass;
  private readonly min = new Vector3();
  private readonly max = new Vector3();
  private matrices: Float32Array | undefined;
  private readonly restoring: { remove(): void };

  constructor(
    readonly mesh: Mesh,
    look: Look<BabylonTexture>,
    private readonly host: DrawingHost,
  ) {
    const material = (this.material = mesh.material = new StandardMaterial(NAME, host.scene));
    material.specularColor.set(0.12, 0.12, 0.12);
    material.specularPower = 32;
    const pass = (this.pass = look.pass);
    material.disableLighting = look.shading !== 'lit' || isUnlit(pass);
    if (look.shading === 'overlay' || pass === 'x-ray') material.depthFunction = Constants.ALWAYS;
    if (pass === 'depth') {
      material.disableColorWrite = true;
      material.zOffset = material.zOffsetUnits = DEPTH_OFFSET;
      // Babylon draws opaque meshes in the order of these ids, and an occluder hides only what is drawn after it.
      material.uniqueId = -material.uniqueId;
    } else if (pass === 'edges') {
      material.fillMode = Material.LineListDrawMode;
      mesh.isPickable = false;
      new OutlinePlugin(material);
    }
    // Our faces are counter-clockwise in right-handed terms, as glTF's are.
    mesh.sideOrientation = host.scene.useRightHandedSystem
      ? Material.CounterClockWiseSideOrientation
      : Material.ClockWiseSideOrientation;
    if (look.shading === 'underlay') mesh.alphaIndex = 0;
    mesh.thinInstanceEnablePicking = true;
    mesh.doNotSyncBoundingInfo = true;
    mesh.receiveShadows = !material.disableLighting;
    mesh.freezeWorldMatrix();
    mesh.setEnabled(false);
    this.setLook(look);
    // After a lost context, Babylon makes the buffer of matrices anew and leaves it empty.
    this.restoring = host.scene.getEngine().onContextRestoredObservable.add(() => {
      if (!mesh.isDisposed()) mesh.thinInstanceBufferUpdated('matrix');
    });
  }

  setLook({
    color: [red, green, blue, alpha],
    texture,
    vertexColors,
    doubleSided,
    cutout,
    shading,
  }: Look<BabylonTexture>): void {
    const { material } = this;
    const isLit = shading === 'lit' && !isUnlit(this.pass);
    (isLit ? material.diffuseColor : material.emissiveColor).set(red, green, blue);
    material.alpha = isUnlit(this.pass) ? 1 : alpha;
    material.diffuseTexture = texture?.texture ?? null;
    material.backFaceCulling = !doubleSided;
    material.twoSidedLighting = doubleSided;
    const solid = cutout ? Material.MATERIAL_ALPHATEST : Material.MATERIAL_OPAQUE;
    const blended = cutout ? Material.MATERIAL_ALPHATESTANDBLEND : Material.MATERIAL_ALPHABLEND;
    material.transparencyMode = material.alpha < 1 || shading !== 'lit' ? blended : solid;
    this.mesh.useVertexColors = vertexColors;
  }

  setGeometry(level: BabylonGeometry): void {
    const { mesh } = this;
    const { geometry, subMeshes } = mesh;
    if (!geometry) return;
    // Babylon would replace the submesh, which holds the compiled shader, and draw nothing until it has another.
    mesh.subMeshes = [];
    level.fill(geometry, this.pass);
    mesh.releaseSubMeshes();
    mesh.subMeshes = subMeshes;
    for (const subMesh of subMeshes) {
      subMesh.verticesCount = geometry.getTotalVertices();
      subMesh.indexCount = geometry.getTotalIndices();
      // Its lines for a wireframe are those of the old level.
      const lines = (subMesh as unknown as { _linesIndexBuffer: DataBuffer | null })._linesIndexBuffer;
      if (lines) mesh.getEngine()._releaseBuffer(lines);
      subMesh._rebuild();
    }
  }

  setCopies(matrices: Float32Array, count: number, bounds: Readonly<Box>): void {
    const { mesh, min, max } = this;
    if (mesh.isDisposed()) return;
    if (matrices !== this.matrices) mesh.thinInstanceSetBuffer('matrix', matrices, 16, false);
    this.matrices = matrices;
    mesh.thinInstanceCount = count;
    // With no thin instance Babylon would draw the mesh itself.
    mesh.setEnabled(count > 0);
    if (count === 0) return;
    mesh.thinInstanceBufferUpdated('matrix');
    // Babylon 8 picks against its own copy of the matrices, which that call leaves stale.
    mesh._thinInstanceDataStorage.worldMatrices = null;
    mesh
      .getBoundingInfo()
      .reConstruct(min.fromArray(bounds), max.fromArray(bounds, 3), mesh.getWorldMatrix());
  }

  isIntact(): boolean {
    return this.host.isLive(this.mesh) && this.mesh.material !== null;
  }

  dispose(): void {
    this.restoring.remove();
    if (!this.mesh.isDisposed()) this.mesh.dispose();
    this.material.dispose();
  }
}
