/* An emulated headset, with an old browser, in a room with a table. */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { Page } from 'playwright-core';
import { isTooNew } from '../../.ci/oldBrowser.js';

export interface HeadsetOptions {
  modes?: string[];
  features?: string[];
  blend?: string;
  input?: 'controller' | 'hand';
  /** Modes that are said to be supported, and then do not start. */
  broken?: string[];
  /** The height of the view, in radians. */
  fovy?: number;
}

/** In WebXR's axes, with the floor at 0 and the head at (0, 1.6, 0). */
export const TABLE = { height: 0.7, near: -1, far: -2.6 };

/** Takes from the page every built-in that came after Chromium 109, which also holds our dependencies to it. */
export function ageBrowser(page: Page) {
  const { api, javascript } = createRequire(import.meta.url)('@mdn/browser-compat-data');
  const newer = Object.entries({ ...api, ...javascript.builtins }).flatMap(([owner, members]) => [
    ...Object.keys(members as object).flatMap((key) => {
      const member = key.replace(/_static$/, '');
      return member !== owner && isTooNew(owner, member) ? [[owner, member]] : [];
    }),
    ...(isTooNew(owner) ? [['Window', owner]] : []),
  ]);
  return page.addInitScript((list) => {
    const global = window as any;
    for (const [owner, member] of list.sort(([a], [b]) => Number(a === 'Window') - Number(b === 'Window'))) {
      const holders = owner === 'Window' ? [global] : [global[owner], global[owner]?.prototype];
      if (owner === 'TypedArray') holders.push(Object.getPrototypeOf(Uint8Array.prototype));
      for (const holder of holders) if (holder) Reflect.deleteProperty(holder, member);
    }
  }, newer);
}

/** Gives the page `headset`. Its frames come from a timer, so the window's own can be stopped. */
export async function wearHeadset(page: Page, options: HeadsetOptions = {}) {
  const iwer = readFileSync('node_modules/iwer/build/iwer.js', 'utf8')
    .replaceAll(
      'globalThis.requestAnimationFrame(',
      '((draw) => setTimeout(() => draw(performance.now()), 20))(',
    )
    .replaceAll('globalThis.cancelAnimationFrame(', 'clearTimeout(');
  await page.addInitScript(`${iwer};(${install})(${JSON.stringify({ ...options, table: TABLE })})`);
}

function install({ modes, features, blend, input, broken, fovy, table }: any) {
  const global = window as any;
  const { XRDevice, metaQuest3, directionTo, lookRotation } = global.IWER;
  const device = new XRDevice({
    ...metaQuest3,
    supportedSessionModes: modes ?? metaQuest3.supportedSessionModes,
    // The emulator has hands only with this feature. Their joints are taken away below.
    supportedFeatures: [
      ...(features ?? metaQuest3.supportedFeatures),
      ...(input === 'hand' ? ['hand-tracking'] : []),
    ],
    environmentBlendModes: { 'immersive-ar': blend ?? 'alpha-blend', 'immersive-vr': blend ?? 'opaque' },
  });
  device.installRuntime({ forceInstall: true });
  device.installSEM(
    class {
      environmentCanvas = document.createElement('div');
      trackedPlanes = new Set();
      trackedMeshes = new Set();
      render() {}
      computeHitTestResults(ray: number[]) {
        const along = (table.height - ray[13]) / -ray[9];
        const [x, z] = [ray[12] - along * ray[8], ray[14] - along * ray[10]];
        const isOnTable = along > 0 && z < table.near && z > table.far;
        const top = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, x, table.height, z, 1];
        // Every ray also meets an upright pane first, which is nothing to stand on.
        const pane = [1, 0, 0, 0, 0, 0, 1, 0, 0, -1, 0, 0, 0, 1, -0.5, 1];
        return isOnTable ? [pane, top] : [pane];
      }
    },
  );
  if (features) Object.assign(global.XRFrame.prototype, { getJointPose: () => null, fillPoses: () => false });
  // Grey stands for the room.
  device.canvasContainer.style.cssText = 'position: fixed; inset: 0; background: #666';
  device.fovy = fovy ?? 1.05;
  device.primaryInputMode = input ?? 'controller';

  // The emulator calls every position a guess, which a tracked controller's is not.
  for (const { inputSource } of Object.values<any>(device.controllers))
    inputSource.targetRaySpace[global.IWER.P_SPACE].emulated = false;

  const xr = navigator.xr as any;
  const requestSession = xr.requestSession.bind(xr);
  const requests: any[] = [];
  let session: any;
  const locals: any[] = [];
  const matrixOf = (space: any) => space[global.IWER.P_SPACE].offsetMatrix;
  xr.requestSession = async (mode: string, init: any) => {
    requests.push({ mode, ...init });
    if (broken?.includes(mode))
      throw new DOMException('The configuration is not supported.', 'NotSupportedError');
    session = await requestSession(mode, init);
    const requestSpace = session.requestReferenceSpace.bind(session);
    session.requestReferenceSpace = async (type: string) => {
      const space = await requestSpace(type);
      if (type === 'local') locals.push(space);
      return space;
    };
    return session;
  };

  const requestFrame = requestAnimationFrame.bind(window);
  let waiting: FrameRequestCallback[] | undefined;
  window.requestAnimationFrame = (callback) =>
    requestFrame((time) => (waiting ? waiting.push(callback) : callback(time)));

  const hand = () => (input === 'hand' ? device.hands.right : device.controllers.right);
  const frames = async (count = 2) => {
    for (let i = 0; i < count; i++)
      await new Promise((resolve) => (session.requestAnimationFrame(resolve), setTimeout(resolve, 3000)));
  };
  const anchors = () =>
    new Promise<any[]>((done) =>
      session.requestAnimationFrame((_: number, frame: any) => done([...frame.trackedAnchors])),
    );
  const turnTo = (thing: any, [x, y, z]: number[]) => {
    const turn = lookRotation(directionTo(thing.position, { x, y, z }));
    thing.quaternion.set(turn.x, turn.y, turn.z, turn.w);
    return frames();
  };
  const hold = (held: boolean, button = 'trigger') => {
    if (input === 'hand') hand().updatePinchValue(Number(held));
    else hand().updateButtonValue(button, Number(held));
    return frames();
  };
  global.headset = {
    ...{ device, requests, frames, hold },
    loseHand: (isLost = true) => ((hand().connected = !isLost), frames()),
    get session() {
      return session;
    },
    look: (target: number[]) => turnTo(device, target),
    aim: (target: number[]) => turnTo(hand(), target),
    moveHand: (position: number[]) => (hand().position.set(...position), frames()),
    select: () => hold(true).then(() => hold(false)),
    /** As when a device learns that the room is a little further along x than it thought. */
    async correctAnchors(by: number) {
      for (const { anchorSpace } of await anchors())
        anchorSpace[Object.getOwnPropertySymbols(anchorSpace)[0]].offsetMatrix[12] += by;
      await frames();
    },
    /** From the session's `local` space to the room. */
    origin: () => new DOMMatrix([...matrixOf(locals.at(-1))]),
    /** Moves the origin of the `local` space, as a real device does. The emulator's own recentring moves the user instead. */
    async recentre([x, y, z]: number[], degrees: number) {
      const position = { x, y, z };
      const half = (degrees * Math.PI) / 360;
      const transform = new global.XRRigidTransform(position, {
        x: 0,
        y: Math.sin(half),
        z: 0,
        w: Math.cos(half),
      });
      for (const space of locals) {
        const moved = new DOMMatrix([...matrixOf(space)]).multiply(new DOMMatrix([...transform.matrix]));
        matrixOf(space).set(moved.toFloat32Array());
        space.dispatchEvent(new global.XRReferenceSpaceEvent('reset', { referenceSpace: space, transform }));
      }
      await frames(3);
    },
    countAnchors: async () => (await anchors()).length,
    stopWindowFrames: () => void (waiting ??= []),
    resumeWindowFrames() {
      const callbacks = waiting ?? [];
      waiting = undefined;
      callbacks.forEach(requestFrame);
    },
  };
}
