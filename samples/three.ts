import * as THREE from 'three';
import { OrbitControls } from 'three/addons/controls/OrbitControls.js';
import { UrdfSyncher } from 'urdf-sync';
import { ThreeAdapter } from 'urdf-sync/three';
import { ThreeAR } from 'urdf-sync/three-ar';
import { ARCommander } from 'urdf-sync/ros';
import { showLog } from './log.js';

const renderer = new THREE.WebGLRenderer({
  canvas: document.querySelector('canvas')!,
  antialias: true,
  alpha: true,
});
renderer.shadowMap.enabled = true;
const scene = new THREE.Scene();
scene.background = new THREE.Color('#dfe5ec');
const camera = new THREE.PerspectiveCamera(40, 1, 0.05, 100);
camera.position.set(2.03, 1.65, -2.31);
const controls = new OrbitControls(camera, renderer.domElement);
controls.target.y = 0.45;
controls.update();
controls.saveState();

const sun = new THREE.DirectionalLight('white', 1.9);
sun.position.set(-1, 4, -3);
sun.castShadow = true;
sun.shadow.mapSize.set(2048, 2048);
sun.shadow.normalBias = 0.006;
Object.assign(sun.shadow.camera, { left: -2, right: 2, top: 2, bottom: -2, near: 1, far: 9 });
const paint = new THREE.MeshLambertMaterial({ color: '#99a8ba' });
const floor = new THREE.Mesh(new THREE.CylinderGeometry(1.8, 1.8, 0.04, 96), paint);
floor.position.y = -0.02;
floor.receiveShadow = true;
scene.add(new THREE.HemisphereLight('white', '#80808a', 1.8), sun, floor);

// The embedding itself.
const cell = new THREE.Group();
scene.add(cell);
const syncher = new UrdfSyncher(new ThreeAdapter(scene, { parent: cell }));
const { connector } = new ARCommander(syncher, {
  rosbridge: '/rosbridge',
  jointStates: ({ id }) => `/instance_${id}/joint_states`,
  fixedFrame: 'world',
  tfPrefix: ({ id }) => `instance_${id}/`,
});
renderer.setAnimationLoop(() => {
  syncher.update();
  renderer.render(scene, camera);
});

function resize(): void {
  if (renderer.xr.isPresenting) return;
  renderer.setDrawingBufferSize(innerWidth, innerHeight, devicePixelRatio);
  camera.aspect = innerWidth / innerHeight;
  camera.updateProjectionMatrix();
}
resize();
addEventListener('resize', resize);
showLog(syncher);

const ar = new ThreeAR(syncher, { cell, renderer, connector });
const button = document.querySelector('button')!;
const mode = await ThreeAR.supportedMode();
const label = (verb: string): string => (button.textContent = `${verb} ${mode === 'vr' ? 'VR' : 'AR'}`);
label('Enter');
button.hidden = !mode;
button.onclick = () => (ar.session ? ar.exit() : ar.enter()).catch((error: Error) => alert(error.message));
ar.on('state', (state) => {
  floor.visible = sun.castShadow = state === 'off';
  label(state === 'off' ? 'Enter' : 'Exit');
  if (state !== 'off') return;
  // The session has moved the camera with the user's head.
  controls.reset();
  camera.fov = 40;
  resize();
});
