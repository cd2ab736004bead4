/* Real scenes of each engine behind one face, read only through the engine's own objects. */
import { FreeCamera } from '@babylonjs/core/Cameras/freeCamera.js';
import { Ray } from '@babylonjs/core/Culling/ray.js';
import { NullEngine } from '@babylonjs/core/Engines/nullEngine.js';
import { Vector3 as BabylonVector } from '@babylonjs/core/Maths/math.vector.js';
import { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { Logger } from '@babylonjs/core/Misc/logger.js';
import { Scene as BabylonScene } from '@babylonjs/core/scene.js';
import { Box3, Color, Group, Matrix4, Quaternion, Raycaster, Scene, SRGBColorSpace, Vector3 } from 'three';
import { UrdfSyncher, type Change, type Problem, type UrdfSyncherOptions } from 'urdf-sync';
import { BabylonAdapter } from 'urdf-sync/babylon';
import { ThreeAdapter } from 'urdf-sync/three';
import { onTestFinished } from 'vitest';

Logger.LogLevels = Logger.ErrorLogLevel;

export const ENGINES = ['Three', 'Babylon left-handed', 'Babylon right-handed'] as const;
export type EngineName = (typeof ENGINES)[number];

/** One copy of one mesh, as the engine would draw it. */
export interface Drawn {
  /** From the mesh to ROS coordinates. */
  matrix: Matrix4;
  positions: ArrayLike<number>;
  normals: ArrayLike<number>;
  indices: ArrayLike<number>;
  uvs?: ArrayLike<number>;
  /** Whether the engine's front faces run clockwise, in ROS coordinates. */
  clockwise: boolean;
  /** sRGB and alpha, with the vertex's own colour multiplied in. */
  colorAt(vertex: number): number[];
  textured: boolean;
}

function threeEngine(underParent: boolean) {
  const scene = new Scene();
  const parent = underParent ? new Group() : undefined;
  if (parent) scene.add(parent);
  const toRos = new Matrix4().set(0, 0, -1, 0, -1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 1);
  // Three has no list of what is alive: a resource lives from its first use until its dispose event.
  const alive = { geometries: new Set(), materials: new Set(), textures: new Set() };
  const track = (kind: keyof typeof alive, resource: any) => {
    if (!resource || alive[kind].has(resource)) return;
    alive[kind].add(resource);
    resource.addEventListener('dispose', () => alive[kind].delete(resource));
  };
  const disposed = new Set();
  const trackMesh = (mesh: any) => {
    track('geometries', mesh.geometry);
    track('materials', mesh.material);
    track('textures', mesh.material?.map);
  };
  const meshes = () => {
    const found: any[] = [];
    scene.traverseVisible((node: any) => node.isMesh && found.push(node));
    return found;
  };
  return {
    scene: scene as any,
    parent: parent as any,
    adapter: new ThreeAdapter(scene, { parent, onMesh: trackMesh }) as any,
    toRos,
    meshes,
    frame(syncher: UrdfSyncher<any>, appCode?: () => void) {
      syncher.update();
      appCode?.();
      scene.updateMatrixWorld();
    },
    worldOf(node: any) {
      node.updateWorldMatrix(true, false);
      return node.matrixWorld.clone() as Matrix4;
    },
    drawn: (): Drawn[] =>
      meshes().flatMap((mesh) => {
        const { geometry, material } = mesh;
        const { position, normal, uv, color } = geometry.attributes;
        return Array.from({ length: mesh.count }, (_, copy) => ({
          matrix: new Matrix4()
            .fromArray(mesh.instanceMatrix.array, 16 * copy)
            .premultiply(mesh.matrixWorld)
            .premultiply(toRos),
          positions: position.array,
          normals: normal.array,
          indices: geometry.index.array,
          uvs: uv?.array,
          clockwise: mesh.matrixWorld.determinant() < 0,
          textured: material.map !== null,
          colorAt(vertex: number) {
            const linear = material.color.clone();
            if (material.vertexColors) linear.multiply(new Color().fromBufferAttribute(color, vertex));
            const { r, g, b } = linear.getRGB({}, SRGBColorSpace);
            return [r, g, b, material.transparent ? material.opacity : 1];
          },
        }));
      }),
    counts() {
      let nodes = 0;
      scene.traverse((node) => (nodes++, trackMesh(node)));
      return { nodes, ...Object.fromEntries(Object.entries(alive).map(([kind, set]) => [kind, set.size])) };
    },
    appNode(under?: any) {
      const node = new Group();
      node.addEventListener('dispose', () => disposed.add(node));
      (under ?? scene).add(node);
      return node as any;
    },
    reparent: (node: any, under: any) => void under.add(node),
    setShown: (node: any, shown: boolean) => void (node.visible = shown),
    isShown: (node: any) => node.visible as boolean,
    scaleOf: (node: any) => node.scale,
    isDisposed: (node: any) => disposed.has(node),
    destroy: (node: any) => void node.removeFromParent(),
    takeOut: (node: any) => void node.removeFromParent(),
    enginePick(origin: Vector3, direction: Vector3) {
      const [hit] = new Raycaster(origin, direction).intersectObject(scene);
      return { mesh: hit?.object as any, copy: hit?.instanceId };
    },
    close() {},
  };
}

function babylonEngine(rightHanded: boolean, underParent: boolean): ReturnType<typeof threeEngine> {
  const engine = new NullEngine();
  engine.getCaps().instancedArrays = true;
  const scene = new BabylonScene(engine);
  scene.useRightHandedSystem = rightHanded;
  new FreeCamera('camera', new BabylonVector(0, 0, -5), scene);
  const parent = underParent ? new TransformNode('parent', scene) : undefined;
  const toRos = new Matrix4().set(0, 0, rightHanded ? -1 : 1, 0, -1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 1);
  const meshes = () => scene.meshes.filter((mesh) => mesh.isEnabled() && mesh.isVisible) as any[];
  return {
    scene,
    parent,
    adapter: new BabylonAdapter(scene, { parent }),
    toRos,
    meshes,
    frame(_, appCode) {
      if (appCode) scene.onBeforeRenderObservable.addOnce(appCode);
      scene.render();
    },
    worldOf: (node) => new Matrix4().fromArray(node.getWorldMatrix().m),
    drawn: () =>
      meshes().flatMap((mesh) => {
        const world = new Matrix4().fromArray(mesh.getWorldMatrix().m);
        const { material } = mesh;
        const colors = mesh.useVertexColors ? mesh.getVerticesData('color') : null;
        // What `Mesh.render` does: 0 is clockwise on screen, and a mirroring world matrix swaps it.
        const clockwise = (mesh.sideOrientation === 0) !== world.determinant() < 0;
        return Array.from({ length: mesh.thinInstanceCount }, (_, copy) => ({
          matrix: new Matrix4()
            .fromArray(mesh._thinInstanceDataStorage.matrixData, 16 * copy)
            .premultiply(world)
            .premultiply(toRos),
          positions: mesh.getVerticesData('position'),
          normals: mesh.getVerticesData('normal'),
          indices: mesh.getIndices(),
          uvs: mesh.getVerticesData('uv') ?? undefined,
          clockwise,
          textured: material.diffuseTexture !== null,
          colorAt: (vertex: number) => [
            ...material.diffuseColor
              .asArray()
              .map((part: number, i: number) => part * (colors?.[4 * vertex + i] ?? 1)),
            material.needAlphaBlendingForMesh(mesh) ? material.alpha : 1,
          ],
        }));
      }),
    counts: () => ({
      nodes: scene.transformNodes.length + scene.meshes.length,
      geometries: scene.geometries.length,
      materials: scene.materials.filter(({ name }) => name !== 'default material').length,
      textures: scene.textures.length,
    }),
    appNode: (under) => Object.assign(new TransformNode('app', scene), { parent: under ?? null }),
    reparent: (node, under) => void (node.parent = under),
    setShown: (node, shown) => node.setEnabled(shown),
    isShown: (node) => node.isEnabled(),
    scaleOf: (node) => node.scaling,
    isDisposed: (node) => node.isDisposed(),
    destroy: (node) => node.dispose(false, true),
    takeOut: (node) => void (node.geometry ? scene.removeMesh(node) : (node.parent = null)),
    enginePick(origin, direction) {
      const hit = scene.pickWithRay(new Ray(new BabylonVector(...origin), new BabylonVector(...direction)));
      return { mesh: hit?.pickedMesh, copy: hit?.thinInstanceIndex };
    },
    close: () => engine.dispose(),
  };
}

export type Files = Record<string, string | Uint8Array>;

export interface WorldOptions extends UrdfSyncherOptions {
  /** Served by `loadAsset`. A name with no scheme is in the package `pkg`. */
  files?: Files;
  underParent?: boolean;
}

/** A syncher in a fresh scene, which is closed when the test ends. */
export function createWorld(
  engineName: EngineName = 'Three',
  { files, underParent = false, ...options }: WorldOptions = {},
) {
  const engine =
    engineName === 'Three'
      ? threeEngine(underParent)
      : babylonEngine(engineName.includes('right'), underParent);
  const requests: string[] = [];
  const loadAsset = async (uri: string) => {
    requests.push(uri);
    const file = files![uri.replace('package://pkg/', '')];
    if (file === undefined) throw new Error('No such file.');
    return typeof file === 'string' ? new TextEncoder().encode(file) : file;
  };
  const syncher = new UrdfSyncher<any>(engine.adapter, { ...(files && { loadAsset }), ...options });
  const changes: Change[] = [];
  const problems: Problem[] = [];
  syncher.on('change', (change) => changes.push(change));
  syncher.on('problem', (problem) => problems.push(problem));
  const close = () => (syncher.dispose(), engine.close());
  onTestFinished(close);

  const world = {
    ...engine,
    /** The points that a node's child draws, in ROS coordinates. */
    pointsUnder(node: any) {
      const [child] = node.children ?? node.getChildren();
      const shown = child.visible ?? child.isEnabled();
      const count = shown ? (child.geometry.drawRange?.count ?? child.subMeshes[0].verticesCount) : 0;
      const positions =
        shown && (child.geometry.attributes?.position.array ?? child.getVerticesData('position'));
      const matrix = engine.worldOf(child).premultiply(engine.toRos);
      return Array.from({ length: count }, (_, i) =>
        new Vector3()
          .fromArray(positions, 3 * i)
          .applyMatrix4(matrix)
          .toArray(),
      );
    },
    ...{ syncher, requests, changes, problems, close },
    frame: (appCode?: () => void) => engine.frame(syncher, appCode),
    instance: (id: number | string = 1) => syncher.instances.get(id)!,
    sync(urdf: any, id: number | string = 1) {
      syncher.synchUrdf(id, urdf);
      syncher.flush();
      return world.instance(id);
    },
    async load(urdf: any, id: number | string = 1) {
      syncher.synchUrdf(id, urdf);
      await syncher.settled();
      return world.instance(id);
    },
    move(values: any, id: number | string = 1) {
      syncher.setJointValues(id, values);
      syncher.flush();
    },
    /** x, y, z, qx, qy, qz, qw in ROS coordinates. */
    poseOf(node: any) {
      const [position, rotation] = [new Vector3(), new Quaternion()];
      engine.worldOf(node).premultiply(engine.toRos).decompose(position, rotation, new Vector3());
      return [...position, ...rotation.toArray()];
    },
    linkPose: (link: string, id: number | string = 1) => world.poseOf(world.instance(id).links.get(link)),
    linkPosition: (link: string, id: number | string = 1) => world.linkPose(link, id).slice(0, 3),
    fromRos: (x: number, y: number, z: number) =>
      new Vector3(x, y, z).applyMatrix4(engine.toRos.clone().invert()),
    /** Of all that is drawn, as `[minX, minY, minZ, maxX, maxY, maxZ]`. */
    bounds: () => boundsOf(engine.drawn()),
    /** Each copy's colour at its first corner, in order along x. */
    colors: () =>
      engine
        .drawn()
        .sort((a, b) => a.matrix.elements[12] - b.matrix.elements[12])
        .map((copy) => copy.colorAt(copy.indices[0]).map((part) => Math.round(part * 100) / 100)),
  };
  return world;
}

export type World = ReturnType<typeof createWorld>;

export function cornerOf({ matrix, positions, indices }: Drawn, corner: number): Vector3 {
  return new Vector3().fromArray(positions, 3 * indices[corner]).applyMatrix4(matrix);
}

export function boundsOf(copies: Drawn[]): number[] {
  const box = new Box3();
  for (const copy of copies)
    for (let i = 0; i < copy.indices.length; i++) box.expandByPoint(cornerOf(copy, i));
  return [...box.min, ...box.max];
}

/** The volume that the front faces enclose. It is negative for a mesh that is inside out. */
export function volumeOf(copies: Drawn[]): number {
  let volume = 0;
  for (const copy of copies) {
    for (let i = 0; i < copy.indices.length; i += 3) {
      const [a, b, c] = [0, 1, 2].map((corner) => cornerOf(copy, i + corner));
      volume += ((copy.clockwise ? -1 : 1) * a.dot(b.cross(c))) / 6;
    }
  }
  return volume;
}

/** How many corners have a normal that is not of unit length, or does not point out of its front face. */
export function badNormals(copies: Drawn[]): number {
  let bad = 0;
  for (const copy of copies) {
    const toNormal = copy.matrix.clone().invert().transpose();
    for (let i = 0; i < copy.indices.length; i++) {
      const [a, b, c] = [0, 1, 2].map((corner) => cornerOf(copy, i - (i % 3) + corner));
      const front = b
        .sub(a)
        .cross(c.sub(a))
        .multiplyScalar(copy.clockwise ? -1 : 1);
      const normal = new Vector3().fromArray(copy.normals, 3 * copy.indices[i]);
      if (!(Math.abs(normal.length() - 1) < 1e-4 && normal.transformDirection(toNormal).dot(front) > 0))
        bad++;
    }
  }
  return bad;
}

export function triangleCount(copies: Drawn[]): number {
  return copies.reduce((sum, { indices }) => sum + indices.length / 3, 0);
}
