import { Group, Object3D, Raycaster, Vector3, type Camera, type InstancedMesh } from 'three';
import type { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';
import type {
  Display,
  FrameClient,
  GeometryData,
  GltfPrimitive,
  Matrix,
  Pose,
  Ray,
  RayHit,
  SceneAdapter,
  SceneGeometry,
  ScenePanel,
  ScenePoints,
  SceneTexture,
  Vec3,
} from '../../sync/SceneAdapter.js';
import { BatchGroup, ThreeGeometry, ThreeTexture } from './drawing.js';
import { ThreePanel, ThreePoints } from './overlays.js';
import { ThreeViewer } from './ThreeViewer.js';

export interface ThreeAdapterOptions {
  /** The node that robots hang under. Default: the scene. */
  readonly parent?: Object3D;
  /** Gets each mesh that is made, to set its layers or shadows. By default it casts and receives them. */
  readonly onMesh?: (mesh: InstancedMesh) => void;
  /** The camera that panels face. Default: the one that last drew them. */
  readonly camera?: Camera;
  /** A loader of the app's own, with Draco or meshopt decoders. Default: a plain one, imported on demand. */
  readonly gltfLoader?: Pick<GLTFLoader, 'parseAsync'>;
}

/** Puts robots into a Three.js scene. The app owns it, and calls `syncher.update()` before each render. */
export class ThreeAdapter implements SceneAdapter<Object3D> {
  readonly leftHanded = false;
  readonly #scene: Object3D;
  readonly #options: ThreeAdapterOptions;
  readonly #clients = new Set<FrameClient>();
  readonly #batches: BatchGroup;
  readonly #viewer: ThreeViewer;

  constructor(scene: Object3D, options: ThreeAdapterOptions = {}) {
    this.#scene = scene;
    this.#options = options;
    this.#batches = new BatchGroup(scene, () => this.#beforeDraw());
    this.#viewer = new ThreeViewer(options.camera);
  }

  connect(client: FrameClient): () => void {
    this.#clients.add(client);
    return () => void this.#clients.delete(client);
  }

  createNode(name: string, mirrored: boolean): Object3D {
    const node = new Group();
    node.name = name;
    if (mirrored) node.scale.x = -1;
    return node;
  }

  disposeNode(node: Object3D): Object3D[] {
    const children = [...node.children];
    for (const child of children) node.remove(child);
    node.removeFromParent();
    return children;
  }

  setParent(node: Object3D, parent: Object3D | undefined): void {
    (parent ?? this.#options.parent ?? this.#scene).add(node);
  }

  setPose(node: Object3D, pose: Readonly<Pose>): void {
    node.position.set(pose[0], pose[1], pose[2]);
    node.quaternion.set(pose[3], pose[4], pose[5], pose[6]);
  }

  setVisible(node: Object3D, visible: boolean): void {
    node.visible = visible;
  }

  parentOf(node: Object3D): Object3D | undefined {
    return node.parent ?? undefined;
  }

  stateOf(node: Object3D): 'live' | 'removed' {
    return node.parent ? 'live' : 'removed';
  }

  readWorld(node: Object3D, out: Matrix): boolean {
    for (let above: Object3D | null = node; above !== this.#scene; above = above.parent) {
      if (!above?.visible) return false;
    }
    node.updateWorldMatrix(true, false);
    node.matrixWorld.toArray(out);
    return true;
  }

  worldMatrixOf(node: unknown): ArrayLike<number> | undefined {
    if (!(node instanceof Object3D)) return undefined;
    node.updateWorldMatrix(true, false);
    return node.matrixWorld.elements;
  }

  createGeometry(data: GeometryData): SceneGeometry<Object3D> {
    return new ThreeGeometry(data, this.#batches);
  }

  onMesh(mesh: Object3D): void {
    this.#options.onMesh?.(mesh as InstancedMesh);
  }

  createPanel(canvas: OffscreenCanvas): ScenePanel {
    const panel = new ThreePanel(canvas, this.#batches);
    panel.mesh.onBeforeRender = (renderer, _, camera): void => {
      if (this.#viewer.saw(renderer, camera)) this.#beforeDraw();
    };
    return panel;
  }

  createPoints(parent: Object3D, color: Vec3): ScenePoints {
    return new ThreePoints(parent, color);
  }

  readViewer(world: Matrix, projection: Matrix): Display | undefined {
    return this.#viewer.read(world, projection);
  }

  onSelect(listener: (ray: Ray) => void): () => void {
    return this.#viewer.onSelect(listener);
  }

  createTexture(image: ImageBitmap | undefined): SceneTexture {
    return new ThreeTexture(image);
  }

  raycast({ origin, direction }: Ray, meshes: readonly Object3D[]): RayHit<Object3D> | undefined {
    const raycaster = new Raycaster(new Vector3().copy(origin), new Vector3().copy(direction).normalize());
    raycaster.layers.enableAll();
    const hit = raycaster.intersectObjects([...meshes], false).at(0);
    return hit && { mesh: hit.object, copy: hit.instanceId ?? 0, point: hit.point, distance: hit.distance };
  }

  async loadGltf(glb: Uint8Array<ArrayBuffer>): Promise<GltfPrimitive[]> {
    return (await import('./loadGltf.js')).loadGltf(glb, this.#options.gltfLoader);
  }

  /** Disposes the synchers that use this adapter. Disposing a syncher is enough: the adapter holds nothing else. */
  dispose(): void {
    for (const client of this.#clients) client.dispose();
  }

  #beforeDraw(): void {
    for (const client of this.#clients) client.beforeDraw();
  }
}
