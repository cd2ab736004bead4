import type { GltfPrimitive } from '../assets/formats/gltf.js';
import type { GeometryData } from '../assets/mesh.js';
import type { Box, Matrix } from '../base/math/matrix.js';
import type { Pose, Vec3, Vector3Like } from '../base/math/pose.js';
import type { Rgba } from '../urdf/model/model.js';

export type { Box, GeometryData, GltfPrimitive, Matrix, Pose, Vec3, Vector3Like };

export const POINT_PIXELS = 5;

/** In the scene's world coordinates. Fits both engines' `Ray`. */
export interface Ray {
  readonly origin: Vector3Like;
  readonly direction: Vector3Like;
}

/** The syncher, as an adapter sees it. */
export interface FrameClient {
  /** To be called once a frame by an adapter whose engine has a frame event. */
  update(): void;
  /** To be called after the app's own frame code and before drawing, so that meshes never lag behind a root. */
  beforeDraw(): void;
  /** To be called when the adapter or its scene is disposed. */
  dispose(): void;
}

/** How a batch is shaded. */
export interface Look<TTexture> {
  /** Multiplies the texture and the vertex colours. */
  readonly color: Rgba;
  readonly texture: TTexture | undefined;
  readonly vertexColors: boolean;
  readonly doubleSided: boolean;
  /** Leaves holes where the texture is transparent. */
  readonly cutout: boolean;
  /**
   * An overlay is unlit and in front of all else. An underlay is unlit, hidden by what is solid, and covered by
   * every panel. This never changes for a batch.
   */
  readonly shading: 'lit' | 'underlay' | 'overlay';
  /**
   * Another way to draw a lit batch, which never changes for the batch. An adapter may ignore it, since the colour
   * then gives the nearest likeness.
   * - `depth` writes depth and no colour, before all else is drawn.
   * - `edges` draws the silhouette and the creases as unlit, opaque lines.
   * - `x-ray` is hidden by nothing.
   */
  readonly pass?: 'depth' | 'edges' | 'x-ray';
}

export interface SceneTexture {
  /** False once the app has disposed it. */
  isIntact(): boolean;
  dispose(): void;
}

export interface SceneGeometry<TNode> {
  /** @param mirrored Whether the batch's own transform is a scale of -1 along world x. Otherwise it has none. */
  createBatch(look: Look<SceneTexture>, mirrored: boolean): SceneBatch<TNode>;
  /** Called after its last batch is disposed. */
  dispose(): void;
}

/** All copies of one geometry with one look: one material and one draw call. It starts with no copies. */
export interface SceneBatch<TNode> {
  /** What the engine reports when a ray hits a copy. */
  readonly mesh: TNode;
  setLook(look: Look<SceneTexture>): void;
  /**
   * Draws another level of the same shape from the next frame on, with the same mesh and material. It has the
   * same bounds and kinds of vertex data. `setCopies` follows.
   */
  setGeometry(geometry: SceneGeometry<TNode>): void;
  /**
   * @param matrices 16 numbers to a copy, none of which mirrors. It is the same array until it has to grow.
   * @param bounds Of all copies, before the batch's own transform.
   */
  setCopies(matrices: Float32Array, count: number, bounds: Readonly<Box>): void;
  /** False once the app has disposed it or taken it out of the scene. */
  isIntact(): boolean;
  dispose(): void;
}

/** An unlit square of side 1 about the origin, which shows a canvas with x to the right and y up. */
export interface ScenePanel {
  /** The canvas has been painted again. */
  refresh(): void;
  /** Sets its world matrix, or hides it. It starts hidden. */
  place(matrix: Readonly<Matrix> | undefined): void;
  /** False once the app has disposed it or taken it out of the scene. */
  isIntact(): boolean;
  dispose(): void;
}

/** Unlit points of a few pixels each, which no ray hits. */
export interface ScenePoints {
  /** Three numbers to a point, in the parent's axes. They are copied. */
  set(positions: Float32Array): void;
  /** In sRGB. */
  setColor(color: Vec3): void;
  dispose(): void;
}

export type Display = 'screen' | 'headset';

export interface RayHit<TNode> {
  readonly mesh: TNode;
  /** The number of the copy within its batch. */
  readonly copy: number;
  readonly point: Vector3Like;
  readonly distance: number;
}

/** What the library needs of an engine. The diff, the batching and all counting are done for it. */
export interface SceneAdapter<TNode> {
  readonly leftHanded: boolean;
  /** Returns the function that disconnects. */
  connect(client: FrameClient): () => void;

  /** An empty node with no parent. @param mirrored Whether it has a scale of -1 along its x. */
  createNode(name: string, mirrored: boolean): TNode;
  /** Detaches the node's children, which may be the app's, and disposes the node alone. Returns those children. */
  disposeNode(node: TNode): readonly TNode[];
  /** Keeps the local pose, and brings back a removed node. No parent means where robots belong. */
  setParent(node: TNode, parent: TNode | undefined): void;
  setPose(node: TNode, pose: Readonly<Pose>): void;
  setVisible(node: TNode, visible: boolean): void;
  parentOf(node: TNode): TNode | undefined;
  /** What the app has done to a node. A removed one can come back; a disposed one is replaced. */
  stateOf(node: TNode): 'live' | 'removed' | 'disposed';
  /** Writes the node's current world matrix. Returns whether a child of the node would be drawn. */
  readWorld(node: TNode, out: Matrix): boolean;
  /** The current world matrix of any node or camera of the engine, shown or hidden. Undefined for anything else. */
  worldMatrixOf?(node: unknown): ArrayLike<number> | undefined;

  /** Faces are counter-clockwise in right-handed coordinates, whatever the scene's hand. */
  createGeometry(data: GeometryData): SceneGeometry<TNode>;
  /** Shows the mesh of a new lit batch to the app. What this throws is reported, and the batch is drawn all the same. */
  onMesh?(mesh: TNode): void;
  /** An sRGB image whose first row is at v = 0. There is no image where none can be decoded, as in Node. */
  createTexture(image: ImageBitmap | undefined): SceneTexture;
  createPanel(canvas: OffscreenCanvas): ScenePanel;
  /** @param color In sRGB. */
  createPoints(parent: TNode, color: Vec3): ScenePoints;
  /** Writes the camera's world and projection matrices, and says what it draws for. Undefined if there is no camera. */
  readViewer(world: Matrix, projection: Matrix): Display | undefined;
  /** Gives the ray of each click or tap on the picture. Returns the function that stops. */
  onSelect(listener: (ray: Ray) => void): () => void;
  /** The nearest hit among the given batch meshes. */
  raycast(ray: Ray, meshes: readonly TNode[]): RayHit<TNode> | undefined;
  /** Reads a GLB that refers to no other file and holds no image, and leaves nothing in the scene. */
  loadGltf(glb: Uint8Array<ArrayBuffer>): Promise<GltfPrimitive[]>;
}
