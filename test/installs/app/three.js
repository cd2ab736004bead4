import { Color, HemisphereLight, PerspectiveCamera, Scene, WebGLRenderer } from 'three';
import { ThreeAdapter } from 'urdf-sync/three';

const renderer = new WebGLRenderer({ canvas: document.querySelector('canvas') });
const scene = new Scene().add(new HemisphereLight('white', 'gray', 3));
scene.background = new Color('#8090a0');
const camera = new PerspectiveCamera(45, 1, 0.05, 20);
camera.position.set(1.3, 1.1, -1.3);
camera.lookAt(0, 0.45, 0);

export const adapter = new ThreeAdapter(scene);
export const startDrawing = (syncher) =>
  renderer.setAnimationLoop(() => {
    syncher.update();
    renderer.render(scene, camera);
  });
