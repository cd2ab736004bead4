import { FreeCamera } from '@babylonjs/core/Cameras/freeCamera.js';
import { Engine } from '@babylonjs/core/Engines/engine.js';
import { DirectionalLight } from '@babylonjs/core/Lights/directionalLight.js';
import { HemisphericLight } from '@babylonjs/core/Lights/hemisphericLight.js';
import { Color4 } from '@babylonjs/core/Maths/math.color.js';
import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { Scene } from '@babylonjs/core/scene.js';
import { BabylonAdapter } from 'urdf-sync/babylon';

export function createScene(canvas: HTMLCanvasElement, flatLight: boolean, rightHanded: boolean) {
  const engine = new Engine(canvas, false, { preserveDrawingBuffer: true });
  const scene = new Scene(engine);
  scene.useRightHandedSystem = rightHanded;
  scene.clearColor = Color4.FromHexString('#8090a0');
  const camera = Object.assign(new FreeCamera('camera', Vector3.Zero(), scene), {
    fov: Math.PI / 4,
    minZ: 0.02,
    maxZ: 200,
  });
  const hand = rightHanded ? -1 : 1;
  const fromRos = ([x, y, z]: number[]) => new Vector3(-y, z, hand * x);
  const ambient = new HemisphericLight('ambient', Vector3.Up(), scene);
  ambient.groundColor.set(1, 1, 1);
  ambient.specular.set(0, 0, 0);
  ambient.intensity = flatLight ? 1 : 0.56;
  new DirectionalLight('sun', fromRos([-2, -1, -3]), scene).intensity = flatLight ? 0 : 0.46;
  return {
    adapter: new BabylonAdapter(scene),
    fromRos,
    toRos: ({ x, y, z }: any) => [hand * z, -x, y],
    look(eye: number[], target: number[]) {
      camera.position.copyFrom(fromRos(eye));
      camera.setTarget(fromRos(target));
    },
    /** Gives the number of draw calls. */
    async draw(awaitShaders = true) {
      (window as any).view.syncher.update();
      // Babylon leaves out a mesh until its shader has compiled.
      if (awaitShaders && !scene.isReady()) await scene.whenReadyAsync();
      engine._drawCalls.fetchNewFrame();
      // As `runRenderLoop` does. Babylon frees unused shaders at the end of a frame.
      engine.beginFrame();
      scene.render();
      engine.endFrame();
      return engine._drawCalls.current;
    },
    scene,
    /** The world matrix of each panel on show. */
    panelMatrices: () =>
      scene.meshes
        .filter((mesh) => mesh.name === 'urdf-sync panel' && mesh.isEnabled())
        .map((mesh) => [...mesh.getWorldMatrix().m]),
    onGpu: () => ({ geometries: scene.geometries.length, textures: engine.getLoadedTexturesCache().length }),
  };
}
