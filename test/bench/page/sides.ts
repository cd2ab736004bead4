/* Our library in each engine, and the peer. */
import { FreeCamera } from '@babylonjs/core/Cameras/freeCamera.js';
import { Engine } from '@babylonjs/core/Engines/engine.js';
import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { Scene as BabylonScene } from '@babylonjs/core/scene.js';
import { LoadingManager, PerspectiveCamera, Scene, WebGLRenderer, type Object3D } from 'three';
import { OBJLoader } from 'three/addons/loaders/OBJLoader.js';
import URDFLoader from 'urdf-loader';
import { UrdfSyncher, type FrameClient, type UrdfSyncherOptions } from 'urdf-sync';
import { BabylonAdapter } from 'urdf-sync/babylon';
import { ThreeAdapter } from 'urdf-sync/three';
import { check } from './timing.js';

const EYE = [0, 1.6, 6] as const;

/** A context that takes no draw call, for counting those without waiting for a GPU that is software. */
function idleContext() {
  const gl: any = document.createElement('canvas').getContext('webgl2');
  gl.drawArrays = gl.drawElements = gl.drawElementsInstanced = () => {};
  return gl as WebGL2RenderingContext;
}

const sizeOf = (arrays: any[]) => [...new Set(arrays)].reduce((sum, array) => sum + array.byteLength, 0);

function threeScene() {
  const scene = new Scene();
  const camera = new PerspectiveCamera();
  camera.position.set(...EYE);
  return {
    scene: scene as any,
    createAdapter: (): any => new ThreeAdapter(scene, { camera }),
    /** The pass over all nodes that gives each its world matrix. */
    updateMatrices: () => scene.updateMatrixWorld(),
    async count() {
      const renderer = new WebGLRenderer({ context: idleContext() });
      const arrays: unknown[] = [];
      scene.traverse((node: any) => {
        node.frustumCulled = false;
        const { index, attributes = {} } = node.geometry ?? {};
        for (const attribute of [index, ...Object.values(attributes)])
          if (attribute) arrays.push(attribute.array);
      });
      renderer.render(scene, camera);
      const { calls, triangles } = renderer.info.render;
      return { draws: calls, triangles, geometry: sizeOf(arrays) };
    },
  };
}

function babylonScene(): ReturnType<typeof threeScene> {
  const engine = new Engine(idleContext());
  const scene = new BabylonScene(engine);
  new FreeCamera('camera', new Vector3(...EYE), scene).setTarget(Vector3.Up());
  return {
    scene,
    createAdapter: () => new BabylonAdapter(scene),
    updateMatrices() {
      scene.incrementRenderId();
      for (const node of scene.transformNodes) node.computeWorldMatrix();
    },
    async count() {
      scene.skipFrustumClipping = true;
      await scene.whenReadyAsync();
      engine._drawCalls.fetchNewFrame();
      scene.render();
      const arrays = scene.geometries.flatMap((geometry) => [
        geometry.getIndices(),
        ...['position', 'normal', 'uv', 'color'].flatMap(
          (kind) => geometry.getVertexBuffer(kind)?.getData() ?? [],
        ),
      ]);
      return {
        draws: engine._drawCalls.current,
        triangles: scene.getActiveIndices() / 3,
        geometry: sizeOf(arrays),
      };
    },
  };
}

export const createScene = (engine: string) => (engine === 'Three' ? threeScene() : babylonScene());

/** Kept for later, because the syncher catches what a listener throws. */
const errors: string[] = [];
export const checkNoErrors = () => check(errors.length === 0, `nothing fails, but: ${errors[0]}`);

export function createOurs(engine: string, options?: UrdfSyncherOptions, scene = createScene(engine)) {
  const adapter = scene.createAdapter();
  const connect = adapter.connect.bind(adapter);
  let client: FrameClient;
  adapter.connect = (given: FrameClient) => connect((client = given));
  const syncher = new UrdfSyncher<any>(adapter, { packages: location.origin, ...options });
  syncher.on('problem', ({ severity, message }) => severity === 'error' && errors.push(message));
  return {
    ...scene,
    syncher,
    /** All that the library does in a frame of either engine. */
    frame() {
      client.update();
      client.beforeDraw();
    },
    async load(text: string, copies = 1) {
      for (let id = 0; id < copies; id++) syncher.synchUrdf(id, text);
      await syncher.settled();
      checkNoErrors();
      check(syncher.instances.size === copies && syncher.stats().triangles > 0, 'all robots are drawn');
    },
  };
}

export type Ours = ReturnType<typeof createOurs>;

export function createPeer() {
  const manager = new LoadingManager();
  const loader = Object.assign(new URDFLoader(manager), { packages: location.origin });
  const scene = threeScene();
  const add = (text: string): any => scene.scene.add(loader.parse(text)).children.at(-1);
  const load = (texts: string[]) =>
    new Promise<void>((resolve) => {
      manager.onLoad = resolve;
      texts.forEach(add);
    });
  return {
    ...scene,
    loader,
    add,
    load,
    /** From then on each mesh is a clone that shares its geometry and materials. */
    async cacheMeshesOf(text: string) {
      const meshes = new Map<string, Object3D>();
      loader.loadMeshCb = (path, ...[, material]) => {
        const keep = (mesh: any) => meshes.set(path, mesh);
        // It has no reader of its own for the sample rover's meshes.
        if (path.endsWith('.obj')) new OBJLoader(manager).load(path, keep);
        else loader.defaultMeshLoader(path, manager, material, keep);
      };
      await load([text]);
      scene.scene.clear();
      loader.loadMeshCb = (path, ...[, , done]) => done(meshes.get(path)!.clone());
    },
  };
}

/** What `make` gives for each engine, by its name. */
export async function perEngine<Value>(engines: string[], make: (engine: string) => Value | Promise<Value>) {
  const values: Record<string, Value> = {};
  for (const engine of engines) values[engine] = await make(engine);
  return values;
}
