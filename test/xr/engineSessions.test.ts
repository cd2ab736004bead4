import { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { Color, EventDispatcher, Group, PerspectiveCamera, type Ray } from 'three';
import { expect, onTestFinished, test, vi } from 'vitest';
import { BabylonSession } from '../../src/engines/babylon/ar/BabylonSession.js';
import { ThreeAR } from '../../src/engines/three/ar/ThreeAR.js';
import type { ThreeAROptions } from '../../src/engines/three/ar/types.js';
import { SELECT_EVENT } from '../../src/engines/three/ThreeViewer.js';
import { fakeHeadset } from '../support/fakeHeadset.js';
import { swingArm } from '../support/realArm.js';
import { expectClose } from '../support/urdf.js';
import { createWorld } from '../support/worlds.js';

/** A `ThreeAR` in the scripted session, whose origin is on the floor. Node has no WebGL, so the renderer is a stand-in. */
async function joinedThree(onPress?: ThreeAROptions['onPress']) {
  const device = fakeHeadset();
  const { world, session, reference, xrFrame } = device;
  const xr = Object.assign(new EventDispatcher(), {
    isPresenting: true,
    getSession: () => session,
    getReferenceSpace: () => reference,
    getFrame: () => xrFrame,
    updateCamera: vi.fn(),
  });
  const renderer: any = {
    xr,
    domElement: new EventTarget(),
    getClearColor: () => new Color(),
    getClearAlpha: () => 1,
    setClearColor() {},
  };
  const { updateCamera } = xr;
  world.sync(swingArm());
  const ar = new ThreeAR(world.syncher, { cell: world.parent, renderer, onPress });
  ar.join();
  onTestFinished(() => ar.dispose());
  await device.pass(60);
  return { ...device, ar, renderer, updateCamera };
}

test('onPress takes a select from the robot once the cell is placed, and follows it to its end', async () => {
  const [rays, ends]: [Ray[], boolean[]] = [[], []];
  const { ar, aim, select, hold, moveHand, drawn } = await joinedThree((ray) => {
    rays.push(ray);
    return { move: (moved) => rays.push(moved), end: (completed) => ends.push(completed) };
  });
  await aim([0.2, 0, -1.6]);
  await select();
  expect([ar.state, rays]).toEqual(['placed', []]);
  await hold(true);
  await moveHand([0.7, 1.2, 0]);
  await hold(false);
  expectClose([...rays[0].origin, ...rays[0].direction], [0.2, 1.2, 0, 0, -0.6, -0.8]);
  expectClose(rays.at(-1)!.origin.toArray(), [0.7, 1.2, 0]);
  expectClose(drawn().toArray(), [0.2, 0, -1.6]);
  await hold(true);
  await ar.exit();
  expect(ends).toEqual([true, false]);
});

test('a select that onPress declines drags the cell, or goes to the panels', async () => {
  const onPress = vi.fn(() => undefined);
  const { renderer, aim, select, hold, moveHand, drawn } = await joinedThree(onPress);
  const tapped = vi.fn();
  renderer.domElement.addEventListener(SELECT_EVENT, tapped);
  await aim([0.2, 0, -1.6]);
  await select();
  await hold(true);
  await moveHand([0.7, 1.2, 0]);
  await hold(false);
  expectClose(drawn().toArray(), [0.7, 0, -1.6]);
  await aim([5, 2, 0]);
  await select();
  expect([onPress.mock.calls.length, tapped.mock.calls.length]).toEqual([2, 1]);
});

test.each(['camera', 'cell'])('in Three, a %s under a moved parent is warned of', async (what) => {
  const logged = vi.spyOn(console, 'warn').mockImplementation(() => {});
  onTestFinished(() => logged.mockRestore());
  const { ar, world, renderer, updateCamera, pass, text } = await joinedThree();
  const [rig, camera] = [new Group(), new PerspectiveCamera()];
  world.parent.parent.add(rig.add(what === 'camera' ? camera : world.parent));
  const drawWithRigAt = (x: number) => {
    rig.position.x = x;
    rig.updateMatrixWorld();
    renderer.xr.updateCamera(camera);
    return pass(300);
  };
  await drawWithRigAt(0);
  expect(ar.warning).toBeUndefined();
  await drawWithRigAt(0.01);
  expect(ar.warning).toContain(`${what} has a parent that moves it`);
  expect(text()).toContain('The twin is in the wrong place');
  expect(logged).toHaveBeenCalledOnce();
  await drawWithRigAt(0);
  expect(ar.warning).toBeUndefined();
  expect(updateCamera.mock.calls).toEqual([[camera], [camera], [camera]]);
  ar.dispose();
  expect(renderer.xr.updateCamera).toBe(updateCamera);
});

test.each(['camera', 'cell'])('in Babylon, a %s under a moved parent is warned of', (what) => {
  const { parent: cell } = createWorld('Babylon left-handed', { underParent: true });
  const scene = cell.getScene();
  const xr: any = { camera: scene.activeCamera, sessionManager: { session: {}, worldScalingFactor: 1 } };
  const session = new BabylonSession(cell, xr, true);
  const rig = ((what === 'camera' ? xr.camera : cell).parent = new TransformNode('rig', scene));
  scene.render();
  expect(session.warning).toBeUndefined();
  rig.rotation.y = 0.01;
  scene.render();
  expect(session.warning).toContain(`${what} has a parent that moves it`);
  xr.sessionManager.worldScalingFactor = 2;
  expect(session.warning).toContain('worldScalingFactor');
});
