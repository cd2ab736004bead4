/* Gives AR tests an app in either engine, as `window.app`. */
import { Panels, UrdfSyncher } from 'urdf-sync';

const canvas = document.querySelector('canvas')!;

async function three() {
  const THREE = await import('three');
  const [{ ThreeAdapter }, { ThreeAR }] = await Promise.all([
    import('urdf-sync/three'),
    import('urdf-sync/three-ar'),
  ]);
  const renderer = new THREE.WebGLRenderer({ canvas, alpha: true });
  const [scene, cell, camera] = [new THREE.Scene(), new THREE.Group(), new THREE.PerspectiveCamera()];
  const sun = new THREE.DirectionalLight('white', 1.5);
  sun.position.set(1, 3, 2);
  scene.add(cell, sun, new THREE.HemisphereLight('white', 'grey', 1.8)).background = new THREE.Color('red');
  const syncher = new UrdfSyncher(new ThreeAdapter(scene, { parent: cell }));
  const ar = new ThreeAR(syncher, { cell, renderer });
  let drawn = () => {};
  renderer.setAnimationLoop(() => (syncher.update(), renderer.render(scene, camera), drawn()));
  return {
    ...{ syncher, ar, cell },
    nextFrame: () => new Promise<void>((done) => (drawn = done)),
    menu() {
      const node = scene.getObjectByName('urdf-sync menu');
      return node && { matrix: node.matrix.elements, buttons: node.userData.buttons };
    },
    async startOwnSession() {
      renderer.xr.enabled = true;
      renderer.xr.setReferenceSpaceType('local');
      await renderer.xr.setSession(
        await navigator.xr!.requestSession('immersive-ar', { optionalFeatures: ['anchors'] }),
      );
      ar.join();
    },
  };
}

async function babylon() {
  const { createScene } = await import('./babylon.js');
  const { TransformNode } = await import('@babylonjs/core/Meshes/transformNode.js');
  const [{ BabylonAdapter }, { BabylonAR }] = await Promise.all([
    import('urdf-sync/babylon'),
    import('urdf-sync/babylon-ar'),
  ]);
  const { scene } = createScene(canvas, false, false);
  const cell = new TransformNode('cell', scene);
  const syncher = new UrdfSyncher(new BabylonAdapter(scene, { parent: cell }));
  const ar = new BabylonAR(syncher, { cell });
  scene.getEngine().runRenderLoop(() => scene.render());
  return {
    ...{ syncher, ar, cell },
    nextFrame: () => new Promise((done) => scene.onAfterRenderObservable.addOnce(done)),
    menu() {
      const node = scene.getTransformNodeByName('urdf-sync menu');
      return node && { matrix: node.getWorldMatrix().m, buttons: node.metadata };
    },
    async startOwnSession() {
      const { WebXRDefaultExperience } = await import('@babylonjs/core/XR/webXRDefaultExperience.js');
      const { baseExperience } = await WebXRDefaultExperience.CreateAsync(scene, {
        ...{
          disableDefaultUI: true,
          disableTeleportation: true,
          disableNearInteraction: true,
          disableHandTracking: true,
        },
        inputOptions: { doNotLoadControllerMeshes: true, disableOnlineControllerRepository: true },
      });
      await baseExperience.enterXRAsync('immersive-ar', 'local', undefined, {
        optionalFeatures: ['anchors'],
      });
      ar.join(baseExperience);
    },
  };
}

async function openApp(engine: string, urdf: string) {
  const app = await (engine === 'Three' ? three() : babylon());
  const { syncher } = app as any;
  const panels = new Panels(syncher);
  syncher.synchUrdf(1, urdf);
  await syncher.settled();
  /** A point of the scene in the emulated room. */
  const inRoom = (matrix: ArrayLike<number>, point = {}) => {
    const inScene = new DOMMatrix(Array.from(matrix)).transformPoint(point);
    if (syncher.adapter.leftHanded) inScene.z *= -1;
    const { x, y, z } = (window as any).headset.origin().transformPoint(inScene);
    return [x, y, z];
  };
  Object.assign(window, { app: { ...app, panels, inRoom } });
}

Object.assign(window, { openApp });
