import type { Camera } from '@babylonjs/core/Cameras/camera.js';
import { Ray as BabylonRay } from '@babylonjs/core/Culling/ray.js';
import { PointerEventTypes } from '@babylonjs/core/Events/pointerEvents.js';
import { Quaternion, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import type { Node } from '@babylonjs/core/node.js';
import type { Scene } from '@babylonjs/core/scene.js';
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
import { BabylonGeometry, BabylonTexture, type DrawingHost } from './drawing.js';
import { BabylonPanel, BabylonPoints } from './overlays.js';

export interface BabylonAdapterOptions {
  /** The node that robots hang under. Default: none. */
  readonly parent?: Node;
  /** The camera that panels face outside a headset. Default: the first of the active ones. */
  readonly camera?: Camera;
  /** Gets each mesh that is made, to add it to a shadow generator or set its layers. */
  readonly onMesh?: (mesh: Mesh) => void;
}

/** Puts robots into a left- or right-handed Babylon.js scene, and updates them in each render. The app owns it. */
export class BabylonAdapter implements SceneAdapter<TransformNode> {
  readonly #scene: Scene;
  readonly #options: BabylonAdapterOptions;
  readonly #host: DrawingHost;
  readonly #clients = new Set<FrameClient>();
  /** Babylon does not say of a node whether it is in its scene, so this follows the scene's events. */
  readonly #removed = new WeakSet<Node>();

  constructor(scene: Scene, options: BabylonAdapterOptions = {}) {
    this.#scene = scene;
    this.#options = options;
    this.#host = { scene, isLive: (mesh) => this.stateOf(mesh) === 'live' };
  }

  get leftHanded(): boolean {
    return !this.#scene.useRightHandedSystem;
  }

  connect(client: FrameClient): () => void {
    const scene = this.#scene;
    let drawDue = false;
    const observers = [
      // Not the window's animation frames, which may stop in an XR session.
      scene.onBeforeRenderObservable.add(() => {
        drawDue = true;
        client.update();
      }),
      // The first event after all of the app's `onBeforeRender` observers. It fires again for each eye.
      scene.onBeforeRenderTargetsRenderObservable.add(() => {
        if (drawDue) client.beforeDraw();
        drawDue = false;
      }),
      scene.onDisposeObservable.add(() => client.dispose()),
      scene.onMeshRemovedObservable.add((mesh) => this.#removed.add(mesh)),
      scene.onTransformNodeRemovedObservable.add((node) => this.#removed.add(node)),
      scene.onNewTransformNodeAddedObservable.add((node) => this.#removed.delete(node)),
    ];
    this.#clients.add(client);
    return () => {
      this.#clients.delete(client);
      for (const observer of observers) observer.remove(true);
    };
  }

  createNode(name: string, mirrored: boolean): TransformNode {
    const node = new TransformNode(name, this.#scene);
    if (mirrored) node.scaling.x = -1;
    return node;
  }

  disposeNode(node: TransformNode): TransformNode[] {
    if (node.isDisposed()) return [];
    const children = node.getChildren();
    for (const child of children) child.parent = null;
    node.dispose();
    return children.filter((child) => child instanceof TransformNode);
  }

  setParent(node: TransformNode, parent: TransformNode | undefined): void {
    const home = this.#options.parent;
    node.markAsDirty();
    node.parent = parent ?? (home && !home.isDisposed() ? home : null);
    if (this.#removed.has(node)) this.#scene.addTransformNode(node);
  }

  /** A root never gets a pose, and so keeps the Euler `rotation` that most apps turn it by. */
  setPose(node: TransformNode, pose: Readonly<Pose>): void {
    node.position.set(pose[0], pose[1], pose[2]);
    (node.rotationQuaternion ??= new Quaternion()).set(pose[3], pose[4], pose[5], pose[6]);
    // Babylon keeps a world matrix for a whole frame. This lets an app read a descendant's new one at once.
    node.markAsDirty();
  }

  setVisible(node: TransformNode, visible: boolean): void {
    node.setEnabled(visible);
  }

  parentOf(node: TransformNode): TransformNode | undefined {
    return node.parent instanceof TransformNode ? node.parent : undefined;
  }

  stateOf(node: TransformNode): 'live' | 'removed' | 'disposed' {
    return node.isDisposed() ? 'disposed' : this.#removed.has(node) ? 'removed' : 'live';
  }

  readWorld(node: TransformNode, out: Matrix): boolean {
    if (node.isDisposed() || !node.isEnabled() || !node.parent) return false;
    const moved = !node.isSynchronized();
    if (moved) node.markAsDirty();
    node.computeWorldMatrix(moved).copyToArray(out);
    return true;
  }

  worldMatrixOf(node: unknown): ArrayLike<number> | undefined {
    return (node as Partial<Node> | undefined)?.computeWorldMatrix?.(true).m;
  }

  createGeometry(data: GeometryData): SceneGeometry<TransformNode> {
    return new BabylonGeometry(data, this.#host);
  }

  onMesh(mesh: TransformNode): void {
    this.#options.onMesh?.(mesh as Mesh);
  }

  createPanel(canvas: OffscreenCanvas): ScenePanel {
    return new BabylonPanel(canvas, this.#host);
  }

  createPoints(parent: TransformNode, color: Vec3): ScenePoints {
    return new BabylonPoints(parent, color);
  }

  readViewer(world: Matrix, projection: Matrix): Display | undefined {
    const camera = this.#camera();
    camera?.getWorldMatrix().copyToArray(world);
    camera?.getProjectionMatrix().copyToArray(projection);
    return camera ? (camera.rigCameras.length > 0 ? 'headset' : 'screen') : undefined;
  }

  /** Babylon's WebXR pointer selection makes taps too. */
  onSelect(listener: (ray: Ray) => void): () => void {
    const scene = this.#scene;
    const observer = scene.onPointerObservable.add(({ event, pickInfo }) => {
      if (!event.button)
        listener(pickInfo?.ray ?? scene.createPickingRay(scene.pointerX, scene.pointerY, null, null));
    }, PointerEventTypes.POINTERTAP);
    return () => observer.remove(true);
  }

  createTexture(image: ImageBitmap | undefined): SceneTexture {
    return new BabylonTexture(image, this.#scene);
  }

  raycast({ origin, direction }: Ray, meshes: readonly TransformNode[]): RayHit<TransformNode> | undefined {
    const candidates = new Set(meshes);
    const along = new Vector3(direction.x, direction.y, direction.z).normalize();
    const ray = new BabylonRay(new Vector3(origin.x, origin.y, origin.z), along);
    const hit = this.#scene.pickWithRay(ray, (mesh) => candidates.has(mesh));
    if (!hit?.pickedMesh || !hit.pickedPoint) return undefined;
    return {
      mesh: hit.pickedMesh,
      copy: hit.thinInstanceIndex,
      point: hit.pickedPoint,
      distance: hit.distance,
    };
  }

  async loadGltf(glb: Uint8Array<ArrayBuffer>): Promise<GltfPrimitive[]> {
    return (await import('./loadGltf.js')).loadGltf(glb, this.#scene);
  }

  /** Disposes the synchers that use this adapter. Disposing a syncher or the scene is enough. */
  dispose(): void {
    for (const client of this.#clients) client.dispose();
  }

  /** While several cameras draw, `activeCamera` is whichever came last. */
  #camera(): Camera | null {
    const { activeCamera, activeCameras } = this.#scene;
    if (activeCamera && activeCamera.rigCameras.length > 0) return activeCamera;
    return this.#options.camera ?? activeCameras?.at(0) ?? activeCamera;
  }
}
