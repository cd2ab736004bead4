/* A scripted WebXR session round a real scene, for testing in Node what needs no drawing. */
import { Matrix4, Plane, Quaternion, Ray, Vector3 } from 'three';
import { onTestFinished, vi } from 'vitest';
import { Headset } from '../../src/xr/Headset.js';
import { createWorld, type EngineName } from './worlds.js';

export interface DeviceOptions {
  engine?: EngineName;
  anchors?: 'none' | 'session' | 'persistent';
  input?: 'controller' | 'hands' | 'hands without joints' | 'screen';
  blend?: string;
  pinRobot?: boolean;
  /** Gives the device hit tests, which find a table and nothing else. */
  table?: { centre: number[]; radius: number };
  menuRows?: () => { label: string }[];
}

const FRAME_MS = 20;
const v = (point: number[]) => new Vector3().fromArray(point);
export const upright = (position: number[], heading: number) =>
  new Matrix4().makeRotationY(heading).setPosition(v(position));

function transformOf(matrix: Matrix4) {
  const [position, orientation] = [new Vector3(), new Quaternion()];
  matrix.decompose(position, orientation, new Vector3());
  return { matrix: matrix.elements, position, orientation };
}

/** Stands in for what a browser has and Node lacks. A canvas keeps the texts that it shows. */
function stubBrowser() {
  const storage = new Map<string, string>();
  vi.useFakeTimers({ toFake: ['performance'] });
  vi.stubGlobal('localStorage', {
    getItem: (key: string) => storage.get(key) ?? null,
    setItem: storage.set.bind(storage),
  });
  vi.stubGlobal('Path2D', class {});
  vi.stubGlobal('XRRigidTransform', function (position: any, { x, y, z, w }: any) {
    return new Matrix4()
      .makeRotationFromQuaternion(new Quaternion(x, y, z, w))
      .setPosition(position.x, position.y, position.z);
  });
  vi.stubGlobal('OffscreenCanvas', function (width: number, height: number) {
    const texts: string[] = [];
    const pen = {
      measureText: (text: string) => ({ width: 12 * text.length }),
      fillText: (text: string) => texts.push(text),
      clearRect: () => texts.splice(0),
    };
    return {
      width,
      height,
      texts,
      getContext: () => new Proxy(pen, { get: (own: any, name) => own[name] ?? (() => {}) }),
    };
  });
  onTestFinished(() => void vi.useRealTimers().unstubAllGlobals());
  return storage;
}

/** All places are in the real room, where the floor is at 0. Each session has its origin somewhere else in it. */
export function fakeHeadset({
  engine = 'Three',
  anchors = 'persistent',
  input = 'controller',
  blend = 'alpha-blend',
  pinRobot,
  table,
  menuRows,
}: DeviceOptions = {}) {
  const storage = stubBrowser();
  const world = createWorld(engine, { underParent: true });
  const toScene = new Matrix4().makeScale(1, 1, world.adapter.leftHanded ? -1 : 1);
  const panels = new Set<any>();
  world.adapter.createPanel = (canvas: any) => {
    const panel = {
      canvas,
      refresh() {},
      place: (matrix: any) => Object.assign(panel, { matrix }),
      dispose: () => panels.delete(panel),
    };
    return (panels.add(panel), panel);
  };
  const space = (matrix = new Matrix4()) => Object.assign(new EventTarget(), { matrix, isEmulated: false });
  const [reference, head] = [space(), space(upright([0, 1.6, 0], 0))];
  const source = (handedness: string) => {
    const finger = space();
    return {
      handedness,
      finger,
      targetRayMode: input === 'screen' ? 'screen' : 'tracked-pointer',
      targetRaySpace: space(upright([0.2, 1.2, 0], 0)),
      profiles: input.startsWith('hands') ? ['generic-hand-select'] : [],
      hand: input === 'hands' ? new Map([['index-finger-tip', finger]]) : undefined,
    };
  };
  const [right, left] = [source('right'), source('left')];
  const [tracked, persisted] = [new Set<any>(), new Map<string, Matrix4>()];
  let handles = 0;
  const anchorAt = (matrix: Matrix4) => {
    const persist = async () => (persisted.set(`h${++handles}`, matrix), `h${handles}`);
    const anchor = {
      anchorSpace: space(matrix),
      delete: () => tracked.delete(anchor),
      ...(anchors === 'persistent' && { requestPersistentHandle: persist }),
    };
    return (tracked.add(anchor), anchor);
  };
  const getPose = (of: any) => ({
    transform: transformOf(reference.matrix.clone().invert().multiply(of.matrix)),
    emulatedPosition: of.isEmulated,
  });
  const hitsFrom = ({ matrix }: any) => {
    const { centre, radius } = table!;
    const ray = new Ray().applyMatrix4(matrix);
    const point = ray.intersectPlane(new Plane(v([0, 1, 0]), -centre[1]), new Vector3());
    if (!point || point.distanceTo(v(centre)) > radius) return [];
    return [{ getPose: () => getPose(space(upright(point.toArray(), 0))) }];
  };
  const xrFrame = {
    getHitTestResults: (source: any) => hitsFrom(source.space),
    getHitTestResultsForTransientInput: ({ profile }: any) =>
      (profile === 'generic-touchscreen' ? session.inputSources : []).map((inputSource: any) => ({
        inputSource,
        results: hitsFrom(inputSource.targetRaySpace),
      })),
    ...{ getPose, getJointPose: getPose, getViewerPose: () => getPose(head), trackedAnchors: tracked },
    createAnchor:
      anchors === 'none' ? undefined : async (at: Matrix4) => anchorAt(at.premultiply(reference.matrix)),
  };
  const hitTest = async (options: object) => ({ ...options, cancel() {} });
  const session: any = Object.assign(new EventTarget(), {
    end: async () => {},
    ...(table && { requestHitTestSource: hitTest, requestHitTestSourceForTransientInput: hitTest }),
    inputSources: { controller: [right], screen: [] }[input as string] ?? [right, left],
    environmentBlendMode: blend,
    interactionMode: input === 'screen' ? 'screen-space' : 'world-space',
    requestReferenceSpace: async (type: string) => (type === 'viewer' ? head : space()),
    restorePersistentAnchor: async (handle: string) => anchorAt(persisted.get(handle)!.clone()),
    deletePersistentAnchor: async (handle: string) => persisted.delete(handle),
  });
  let onFrame: any;
  let menu: { matrix: number[]; buttons: any[] };
  const taps: unknown[] = [];
  const engineSession: any = {
    ...{ session, reference, cell: world.parent, isJoined: false, hasBeams: false },
    listen: (listener: any) => (onFrame = listener),
    setCellPose({ position: { x, y, z }, rotation }: any, scale: number) {
      world.parent.position.set(x, y, z);
      world.parent.rotation.set(0, 2 * Math.atan2(rotation.y, rotation.w), 0);
      world.scaleOf(world.parent).set(scale, scale, scale);
    },
    markMenu: (matrix: number[], buttons: any[]) => (menu = { matrix, buttons }),
    press: () => undefined,
    tap: (ray: unknown) => taps.push(ray),
    end: async () => tracked.clear(),
    dispose: () => (onFrame = undefined),
  };
  const ar = new Headset('AR', world.syncher, { pinRobot, menuRows }, async () => undefined);
  const inRoom = (matrix: Matrix4) => matrix.premultiply(toScene).premultiply(reference.matrix);
  const turnTo = ({ matrix }: any, target: number[]) =>
    matrix.lookAt(new Vector3().setFromMatrixPosition(matrix), v(target), v([0, 1, 0]));
  const send = (type: string) =>
    session.dispatchEvent(Object.assign(new Event(type), { inputSource: right, frame: xrFrame }));

  const device = {
    ...{ session, reference, xrFrame },
    ...{ world, ar, head, right, left, storage, tracked, persisted, panels, taps },
    async pass(ms = FRAME_MS) {
      for (let passed = 0; passed < ms; passed += FRAME_MS) {
        vi.advanceTimersByTime(FRAME_MS);
        onFrame?.(xrFrame);
        world.syncher.flush();
        for (let turn = 0; turn < 12; turn++) await null;
      }
    },
    async enter(origin = upright([0, 1.6, 0], 0)) {
      reference.matrix = origin;
      ar.join(() => engineSession);
      await device.pass(60);
    },
    /** @param tells Whether the event says where the new origin is. */
    async recentre(origin: Matrix4, tells: boolean) {
      const transform = tells ? transformOf(reference.matrix.clone().invert().multiply(origin)) : null;
      reference.matrix = origin;
      reference.dispatchEvent(Object.assign(new Event('reset'), { transform }));
      await device.pass(300);
    },
    look: (target: number[]) => (turnTo(head, target), device.pass()),
    aim: (target: number[]) => (turnTo(right.targetRaySpace, target), device.pass()),
    moveHand: (to: number[], ms?: number) => (
      right.targetRaySpace.matrix.setPosition(v(to)),
      device.pass(ms)
    ),
    async hold(isHeld: boolean) {
      if (input === 'screen') session.inputSources = isHeld ? [right] : [];
      (isHeld ? ['selectstart'] : ['select', 'selectend']).forEach(send);
      await device.pass();
    },
    select: () =>
      device
        .hold(true)
        .then(() => device.hold(false))
        .then(() => device.pass(260)),
    /** A point of the menu's picture, from -0.5 to 0.5. */
    onMenu: (x: number, y: number) =>
      v([x, y, 0])
        .applyMatrix4(inRoom(new Matrix4().fromArray(menu.matrix)))
        .toArray(),
    buttons: () => menu.buttons.map(({ name }) => name.replace(/^: /, '')),
    async press(...names: string[]) {
      for (const name of names) {
        const button = menu.buttons[device.buttons().indexOf(name)];
        if (!button) throw new Error(`No "${name}" among ${device.buttons()}`);
        right.targetRaySpace.matrix.copyPosition(head.matrix);
        await device.aim(device.onMenu(button.x, button.y));
        await device.select();
      }
    },
    /** Rests the tip on a point, and confirms with a ray that points at the floor. */
    async touch(point: number[], restMs = 240) {
      right.targetRaySpace.matrix.makeRotationX(-Math.PI / 2);
      left.finger.matrix.setPosition(v(point));
      await device.moveHand(input === 'controller' ? point : [0, 1, 0], restMs);
      await device.select();
    },
    text: (height = 800) =>
      [...panels].find(({ canvas, matrix }) => canvas.height === height && matrix)?.canvas.texts.join(' '),
    /** Where the pictures with so many pixels across are shown. */
    shown: (width: number) =>
      [...panels].flatMap(({ canvas, matrix }) =>
        canvas.width === width && matrix
          ? [inRoom(new Matrix4().fromArray(matrix)).elements.slice(12, 15)]
          : [],
      ),
    /** Where a link is drawn, or the cell. */
    drawn(link?: string) {
      const node = link ? world.instance().links.get(link) : world.parent;
      node.computeWorldMatrix?.(true);
      return new Vector3().setFromMatrixPosition(inRoom(world.worldOf(node)));
    },
  };
  return device;
}
