import {
  AmbientLight,
  Color,
  DirectionalLight,
  PerspectiveCamera,
  Scene,
  Vector3,
  WebGLRenderer,
} from 'three';
import { ThreeAdapter } from 'urdf-sync/three';

export function createScene(canvas: HTMLCanvasElement, flatLight: boolean) {
  const renderer = new WebGLRenderer({ canvas, antialias: false, preserveDrawingBuffer: true });
  const scene = new Scene();
  scene.background = new Color('#8090a0');
  const camera = new PerspectiveCamera(45, 1, 0.02, 200);
  const fromRos = ([x, y, z]: number[]) => new Vector3(-y, z, -x);
  const sun = new DirectionalLight('white', flatLight ? 0 : 2.2);
  sun.position.copy(fromRos([2, 1, 3]));
  scene.add(sun, new AmbientLight('white', flatLight ? Math.PI : 0.9));
  return {
    adapter: new ThreeAdapter(scene),
    fromRos,
    toRos: ({ x, y, z }: any) => [-z, -x, y],
    look(eye: number[], target: number[]) {
      camera.position.copy(fromRos(eye));
      camera.lookAt(fromRos(target));
    },
    /** Gives the number of draw calls. */
    async draw() {
      (window as any).view.syncher.update();
      renderer.render(scene, camera);
      return renderer.info.render.calls;
    },
    scene,
    /** The world matrix of each panel on show. */
    panelMatrices: () =>
      scene
        .getObjectsByProperty('name', 'urdf-sync panel')
        .filter(({ visible }) => visible)
        .map(({ matrixWorld }) => matrixWorld.elements),
    onGpu: () => ({ ...renderer.info.memory }),
  };
}
