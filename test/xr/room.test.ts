import { Vector3 } from 'three';
import { describe, expect, test, vi } from 'vitest';
import { syncherPort } from '../../src/sync/SyncherPort.js';
import { fakeHeadset, upright, type DeviceOptions } from '../support/fakeHeadset.js';
import {
  apart,
  CORNER_TAGS,
  CORNERS,
  inRealRoom,
  linksAt,
  NOISE,
  plus,
  swingArm,
  TOOL_TAG,
} from '../support/realArm.js';
import { expectClose } from '../support/urdf.js';
import { ENGINES } from '../support/worlds.js';

const ELSEWHERE = upright([0.8, 1.5, 0.5], 0.9);
const TARGET_DOT = 128;
const FLOOR_TILE = 768;
const CAPTION = 140;

async function inRoom(options: DeviceOptions = {}, tags = CORNER_TAGS) {
  const device = fakeHeadset(options);
  device.world.sync(swingArm(...tags));
  await device.enter();
  const touchCorners = async (errors: number[][] = []) => {
    for (const [i, corner] of CORNERS.entries())
      await device.touch(plus(inRealRoom(corner), errors[i] ?? [0, 0, 0]));
  };
  return {
    ...device,
    touchCorners,
    async align() {
      await device.press('Align');
      await touchCorners();
      await device.press('Done', 'Back');
    },
    async place() {
      await device.aim([0, 0, -2]);
      await device.select();
    },
    /** The furthest that a drawn link is from the real one. */
    error: (swing = 0) =>
      Math.max(
        ...Object.entries(linksAt(swing)).map(([name, at]) =>
          apart(device.drawn(name).toArray(), inRealRoom(at)),
        ),
      ),
    async comeBack() {
      await device.ar.exit();
      await device.enter(ELSEWHERE);
    },
  };
}

describe('aligning', () => {
  test.each(ENGINES)('in %s, four exact touches lay the twin on the robot, and lock it', async (engine) => {
    const { ar, align, error, tracked } = await inRoom({ engine });
    await align();
    expect(error()).toBeLessThan(1e-4);
    expect([ar.state, ar.room!.locked]).toEqual(['placed', true]);
    expect(tracked.size).toBe(1);
    expectClose([...tracked][0].anchorSpace.matrix.elements.slice(12, 15), inRealRoom([0, 0, 0.1]), 4);
  });

  test('the expected error is shown, though exact touches leave no residual, and a fifth touch checks it', async () => {
    const { press, touchCorners, touch, text } = await inRoom({}, [...CORNER_TAGS, TOOL_TAG]);
    await press('Align');
    await touchCorners();
    expect(text()).toMatch(
      /Expected error from the touches: 1[12] mm.*move the robot far and touch tool tip/,
    );
    await touch(plus(inRealRoom(linksAt(0).tool), [0, 0.007, 0]));
    expect(text()).toContain('That point was 7 mm off');
  });

  test('a mobile robot far from its origin is brought near, and aligned by its tool in four poses', async () => {
    const { world, press, touch, pass, text, error, drawn, tracked } = await inRoom(
      { engine: 'Babylon left-handed' },
      [TOOL_TAG],
    );
    syncherPort(world.syncher).setBasePose(1, [80, -45, 0, 0, 0, Math.sin(0.5), Math.cos(0.5)]);
    await pass();
    await press('Align');
    expect(drawn('base').length()).toBeLessThan(2.5);
    for (const [i, swing] of [0, 1.5, 3, 4.5].entries()) {
      world.move({ swing });
      await pass(600);
      await touch(plus(inRealRoom(linksAt(swing).tool), NOISE[i]));
      if (i === 0) expect(text()).toContain('move the robot to another pose');
    }
    await press('Done');
    expect(error(4.5)).toBeLessThan(0.006);
    expect(
      apart([...tracked][0].anchorSpace.matrix.elements.slice(12, 15), inRealRoom([0, 0, 0.4])),
    ).toBeLessThan(0.1);
  });

  test('with no tags, the dots are on the shape of the robot', async () => {
    const { ar, press, touch, shown, error } = await inRoom({}, []);
    // A twin that is 0.2 m off along x, so that each real point is 0.2 m from its dot until the twin moves.
    const [x, y, z] = inRealRoom([0.0, 0, 0]);
    ar.placement = {
      position: { x: x + 0.2, y: y - 1.6, z },
      rotation: { x: 0, y: Math.sin(1.1), z: 0, w: Math.cos(1.1) },
    };
    await press('Align');
    for (let i = 0; i < 4; i++) await touch(plus(shown(TARGET_DOT)[0], [error() > 0.1 ? -0.2 : 0, 0, 0]));
    await press('Done');
    expect(error()).toBeLessThan(1e-4);
  });

  test.each(ENGINES)('in %s, a spot that is picked on the twin becomes the dot', async (engine) => {
    const { world, place, press, aim, select, shown, text } = await inRoom({ engine });
    await place();
    await press('Align', 'Pick');
    await aim([3, 0, -2]);
    await select();
    expect(text()).toContain('That missed the twin');
    world.frame();
    await aim([0.3, 0.1, -1.8]);
    await select();
    expectClose(shown(TARGET_DOT)[0], [0.3, 0.1, -1.8], 3);
    expect(text()).toContain('1 of 4: Your spot on base');
  });

  test('a fingertip touches while the other hand pinches, and is expected to be twice as far off', async () => {
    const { press, touchCorners, error, text } = await inRoom({ input: 'hands' });
    await press('Align');
    await touchCorners();
    await press('Done');
    expect(error()).toBeLessThan(1e-4);
    expect(text()).toMatch(/Aligned and locked. Expected error from the touches: 2[2-4] mm/);
  });

  test('the shake of the press does not count', async () => {
    const { press, moveHand, touch, error } = await inRoom();
    await press('Align');
    for (const corner of CORNERS) {
      await moveHand(inRealRoom(corner), 240);
      await touch(plus(inRealRoom(corner), [0, -0.012, 0]), 40);
    }
    await press('Done');
    expect(error()).toBeLessThan(1e-4);
  });

  type Device = Awaited<ReturnType<typeof inRoom>>;
  test.each<[string, DeviceOptions, (device: Device) => unknown, number?]>([
    ['is moving', {}, ({ world }) => world.move({ swing: 0.1 })],
    ['out of date', {}, ({ world }) => vi.spyOn(world.instance(), 'stale', 'get').mockReturnValue(true)],
    ['only guessing where the tip is', {}, ({ right }) => (right.targetRaySpace.isEmulated = true)],
    ['lost tracking', {}, ({ head }) => (head.isEmulated = true)],
    ['The tip was moving', {}, () => {}, 20],
    ['No fingertip is tracked', { input: 'hands without joints' }, () => {}],
    ['is gone', {}, ({ world }) => world.syncher.remove(1)],
  ])('a touch is refused with "%s"', async (reason, options, spoil, restMs) => {
    const device = await inRoom(options, [...CORNER_TAGS, TOOL_TAG]);
    await device.press('Align');
    spoil(device);
    await device.touch(inRealRoom(CORNERS[0]), restMs);
    expect(device.text()).toContain(reason);
    await device.press('Done');
    expect(device.text()).toContain('Touch at least 2 points');
  });

  test('points that are too close together are refused', async () => {
    const { world, ar, press, touch, pass, text } = await inRoom({}, [TOOL_TAG]);
    await press('Align');
    await touch(inRealRoom(linksAt(0).tool));
    await touch(inRealRoom(linksAt(0).tool));
    expect(text()).toContain('too close to one that you have touched');
    world.move({ swing: 0.4 });
    await pass(600);
    await touch(inRealRoom(linksAt(0.4).tool));
    await press('Done');
    expect([text(), ar.state]).toEqual([expect.stringContaining('two must be 300 mm apart'), 'placing']);
  });

  test('a slip is named, and retaken', async () => {
    const { press, touchCorners, touch, text, error } = await inRoom();
    await press('Align');
    await touchCorners([
      [0, 0, 0],
      [0.03, 0.04, 0],
    ]);
    expect(text()).toContain('Touch 2 (corner 2) may have slipped');
    await press('Done');
    await press('Retake');
    await touch(inRealRoom(CORNERS[1]));
    await press('Done');
    expect(error()).toBeLessThan(1e-4);
  });

  test('Cancel puts the twin back, locked as it was', async () => {
    const { ar, align, press, touchCorners, error } = await inRoom();
    await align();
    await press('Align');
    await touchCorners(CORNERS.map(() => [0.5, 0, 0]));
    expect([error(), ar.state, ar.room!.locked]).toEqual([expect.closeTo(0.5), 'placing', false]);
    await press('Cancel');
    expect([error(), ar.state, ar.room!.locked]).toEqual([expect.closeTo(0, 4), 'placed', true]);
  });

  test('nudges move by 1 mm as the user faces, turn by 0.1° about the points, and are kept', async () => {
    const { align, press, drawn, comeBack, persisted } = await inRoom();
    await align();
    const before = drawn('tool');
    await press(
      'Nudge',
      'Sideways 1 mm: Right',
      'Depth 1 mm: Further',
      'Depth 1 mm: Further',
      'Height 1 mm: Down',
    );
    expectClose(drawn('tool').sub(before).toArray(), [0.001, -0.001, -0.002], 6);
    const base = drawn('base');
    const turned = drawn('tool')
      .sub(base)
      .applyAxisAngle(new Vector3(0, 1, 0), Math.PI / 1800)
      .add(base);
    await press('Turn 0.1°: Left');
    await comeBack();
    expectClose([...drawn('base'), ...drawn('tool')], [...base, ...turned], 6);
    expect(persisted.size).toBe(1);
  });

  test('a slow drag of a centimetre moves the twin by millimetres, and a quick one is a tap', async () => {
    const { place, aim, hold, moveHand, drawn, taps } = await inRoom();
    await place();
    await aim([0, 0.1, -2]);
    await hold(true);
    for (let step = 1; step <= 10; step++) await moveHand([0.2 + step / 1000, 1.2 + step / 1250, 0], 100);
    await hold(false);
    await hold(true);
    await moveHand([0.2, 1.2, 0]);
    await hold(false);
    expectClose(drawn().toArray(), [0.0025, 0.002, -2], 5);
    expect(taps).toHaveLength(1);
  });
});

describe('keeping the place', () => {
  test('a persistent anchor brings the twin back locked, and only the newest is kept', async () => {
    const { ar, align, comeBack, error, persisted } = await inRoom();
    await align();
    await align();
    await comeBack();
    expect([error(), ar.state, ar.room!.locked, persisted.size]).toEqual([
      expect.closeTo(0, 4),
      'placed',
      true,
      1,
    ]);
  });

  test("another robot does not take the stored one's place", async () => {
    const { ar, world, align, comeBack, text } = await inRoom();
    await align();
    world.syncher.remove(1);
    world.sync(swingArm().replace('name="r"', 'name="other"'), 2);
    await comeBack();
    expect([ar.state, text()]).toEqual([
      'placing',
      expect.stringContaining('Looking for where r was locked'),
    ]);
  });

  test('a place that the headset has lost is said to be lost', async () => {
    const { ar, align, comeBack, persisted, text, pass } = await inRoom();
    await align();
    persisted.clear();
    await comeBack();
    await pass(300);
    expect([ar.state, text()]).toEqual(['placing', expect.stringContaining('lost the stored place')]);
  });

  test('with no persistent anchors, the same points are offered again', async () => {
    const { press, touch, comeBack, text } = await inRoom({ anchors: 'session' });
    await press('Align', 'Skip', 'Skip');
    for (const corner of CORNERS.slice(2)) await touch(inRealRoom(corner));
    await press('Done');
    await comeBack();
    expect(text()).toContain('the same points as last time');
    await press('Align');
    expect(text()).toContain('1 of 4: corner 3');
  });

  test.each<[string, (text: string) => string]>([
    ['cut short', (text) => text.slice(0, 40)],
    ['of another version', (text) => text.replace('"version":1', '"version":2')],
    ['with a number missing', (text) => text.replace(/"heading":[^,}]+/, '"heading":null')],
    ['null', () => 'null'],
  ])('a store that is %s costs only the convenience', async (_, damage) => {
    const { ar, align, comeBack, storage, error } = await inRoom();
    await align();
    for (const [key, text] of storage) storage.set(key, damage(text));
    await comeBack();
    expect(ar.state).toBe('placing');
    await align();
    await comeBack();
    expect(error()).toBeLessThan(1e-4);
  });

  test('with no storage, aligning works, and leaves no anchor on the device', async () => {
    const { align, error, persisted } = await inRoom();
    vi.stubGlobal('localStorage', undefined);
    await align();
    expect(error()).toBeLessThan(1e-4);
    expect(persisted.size).toBe(0);
  });

  test('Lock guards Place and Table top', async () => {
    const { ar, align, press, error, text } = await inRoom();
    await align();
    await press('Place', 'Table top');
    expect([error(), ar.state, text()]).toEqual([
      expect.closeTo(0, 4),
      'placed',
      expect.stringContaining('Choose Unlock first'),
    ]);
    await press('Unlock', 'Place');
    expect(ar.state).toBe('placing');
  });

  test.each([
    ['none', true],
    ['session', true],
    ['session', false],
  ] as const)('recentring is followed, with anchors: %s, and a transform: %s', async (anchors, tells) => {
    const { ar, align, recentre, error } = await inRoom({ anchors });
    await align();
    await recentre(ELSEWHERE, tells);
    expect([error(), ar.room!.locked, ar.room!.warning]).toEqual([expect.closeTo(0, 4), true, undefined]);
  });

  test('recentring between touches is followed', async () => {
    const { press, touch, recentre, error } = await inRoom();
    await press('Align');
    await touch(inRealRoom(CORNERS[0]));
    await recentre(ELSEWHERE, true);
    await touch(inRealRoom(CORNERS[1]));
    await press('Done');
    expect(error()).toBeLessThan(1e-4);
  });

  test('recentring that cannot be followed is said, wherever the user looks, until the twin is aligned again', async () => {
    const { ar, align, recentre, look, text } = await inRoom({ anchors: 'none' });
    await align();
    await recentre(ELSEWHERE, false);
    await look([0, 0, -1]);
    expect([text(CAPTION), ar.room!.locked, ar.placement]).toEqual([
      expect.stringContaining('the alignment is lost'),
      false,
      undefined,
    ]);
    await align();
    expect([ar.room!.warning, text(CAPTION)]).toEqual([undefined, undefined]);
  });

  test('an anchor that is not tracked is said, even in a folded menu', async () => {
    const { align, press, tracked, pass, text } = await inRoom();
    await align();
    await press('Robots: Hide');
    const [anchor] = tracked;
    tracked.clear();
    await pass(1300);
    expect(text()).toContain("lost the twin's anchor");
    tracked.add(anchor);
    await pass(300);
    expect(text()).not.toContain('lost');
  });

  test.each(ENGINES)(
    'in %s, a pinned robot stays when the app shifts its root, also between sessions',
    async (engine) => {
      const { ar, world, align, pass, error, enter } = await inRoom({ engine, pinRobot: true });
      await align();
      world.instance().root.position.set(1, 0.2, -0.5);
      await pass(60);
      expect(error()).toBeLessThan(1e-4);
      await ar.exit();
      world.instance().root.position.set(-2, 0, 0);
      await enter(ELSEWHERE);
      await pass(60);
      expect(error()).toBeLessThan(1e-4);
    },
  );

  test.each(['a nudge', 'a shift of a pinned root'])(
    '%s does not hide that the anchor is lost',
    async (how) => {
      const { ar, world, align, press, tracked, recentre, pass, error } = await inRoom({ pinRobot: true });
      await align();
      const [anchor] = tracked;
      tracked.clear();
      await recentre(ELSEWHERE, false);
      await pass(1000);
      if (how === 'a nudge') await press('Nudge', 'Height 1 mm: Up');
      else world.instance().root.position.set(1, 0, 0);
      await pass(60);
      expect(error()).toBeGreaterThan(0.5);
      expect(ar.room!.warning).toContain("lost the twin's anchor");
      tracked.add(anchor);
      await pass(60);
      expect(error()).toBeLessThan(0.0011);
    },
  );

  test('a second robot of the same name does not take the place of the aligned one', async () => {
    const { world, press, touchCorners, comeBack, pass, drawn } = await inRoom({ pinRobot: true });
    world.sync(swingArm(...CORNER_TAGS), 2);
    world.instance(2).root.position.set(2, 0, 0);
    await press('Align', 'Aligning r: Other');
    await touchCorners();
    await press('Done');
    const aligned = drawn().toArray();
    await comeBack();
    expectClose(drawn().toArray(), aligned, 4);
    world.syncher.remove(2);
    await pass(60);
    expectClose(drawn().toArray(), aligned, 4);
  });

  test('a robot that tf starts to place is said to need aligning again', async () => {
    const { world, align, pass, text } = await inRoom();
    await align();
    syncherPort(world.syncher).setBasePose(1, [3, 0, 0, 0, 0, 0, 1]);
    await pass(300);
    expect(text()).toContain('tf has moved r since it was aligned');
  });

  test('a tracker that sets the placement in every frame leaves the menu working, and seldom writes the store', async () => {
    const { ar, right, head, aim, onMenu, hold, pass, buttons, comeBack, drawn } = await inRoom();
    const writes = vi.spyOn(localStorage, 'setItem');
    right.targetRaySpace.matrix.copyPosition(head.matrix);
    // The View button is the last of the third row.
    await aim(onMenu(0.3, 0.29));
    await hold(true);
    for (let frame = 1; frame <= 40; frame++) {
      ar.placement = { position: { x: frame / 1000, y: -1, z: -2 }, rotation: { x: 0, y: 0, z: 0, w: 1 } };
      await pass();
    }
    await hold(false);
    expect(buttons()).toContain('Outline');
    await comeBack();
    expectClose(drawn().toArray(), [0.04, 0.6, -2]);
    expect(writes.mock.calls.length).toBeLessThan(4);
  });

  test('an app gets and sets the placement, also before a session', async () => {
    const { ar, align, enter, error } = await inRoom({ anchors: 'none' });
    expect(ar.placement).toBeUndefined();
    await align();
    const { placement } = ar;
    expectClose(Object.values(placement!.position), [0.7, 0.55 - 1.6, -1.9]);
    await ar.exit();
    ar.placement = JSON.parse(JSON.stringify(placement));
    await enter();
    expect([error(), ar.room!.locked]).toEqual([expect.closeTo(0, 4), true]);
    expect(() => (ar.placement = { ...placement!, position: { x: NaN, y: 0, z: 0 } })).toThrow(
      'finite numbers',
    );
    ar.placement = undefined;
    expect(ar.state).toBe('placing');
  });
});

describe('fitting the device', () => {
  test("the menu starts centred in a HoloLens's view, stays where it is dragged, and comes when called", async () => {
    const { place, press, onMenu, head, aim, hold, moveHand, look, pass } = await inRoom();
    const degreesOf = (x: number, y: number) => {
      const seen = new Vector3(...onMenu(x, y)).applyMatrix4(head.matrix.clone().invert());
      return [seen.x, seen.y].map((aside) => (Math.atan2(aside, -seen.z) * 180) / Math.PI);
    };
    // Three rows and two lines of text are 278 of the picture's 800 pixels.
    expectClose(degreesOf(0, 0.5 - 139 / 800), [0, 0], 0);
    const [[left, top], [right, bottom]] = [degreesOf(-0.5, 0.5), degreesOf(0.5, -0.5)];
    expect([right - left < 42, top - bottom < 29]).toEqual([true, true]);

    await place();
    await press('Lock');
    const grip = onMenu(-0.2, 0.45);
    await aim(grip);
    await hold(true);
    await moveHand([0.3, 1.6, 0]);
    await hold(false);
    await look([0, 1, 2]);
    await pass(1000);
    expect(apart(onMenu(-0.2, 0.45), plus(grip, [0.3, 0, 0]))).toBeLessThan(0.04);

    await aim([0, 3, 3]);
    await hold(true);
    await pass(1100);
    await hold(false);
    expect(Math.max(...degreesOf(0, 0.33).map(Math.abs))).toBeLessThan(1.5);
  });

  test('on a phone a tap places the cell under the finger, and the hint says so', async () => {
    const { ar, text, look, aim, select, drawn } = await inRoom({ input: 'screen' });
    expect(text()).toContain('Tap the floor');
    await look([0, 0, -2]);
    await aim([0.6, 0, -1.5]);
    await select();
    expect(ar.state).toBe('placed');
    expectClose(drawn().toArray(), [0.6, 0, -1.5]);
  });

  test('a robot far from its origin is placed under the finger itself, and stays there on a table top', async () => {
    const { world, pass, aim, select, press, drawn } = await inRoom({ input: 'screen' });
    syncherPort(world.syncher).setBasePose(1, [80, -45, 0, 0, 0, Math.sin(0.5), Math.cos(0.5)]);
    await pass();
    await aim([0.6, 0, -1.5]);
    await select();
    await pass();
    expectClose(drawn('base').toArray(), [0.6, 0, -1.5]);
    await press('Table top');
    await pass();
    expectClose(drawn('base').toArray(), [0.6, 0, -1.5]);
  });

  test.each([
    ['a table, while the phone is aimed at the floor', [0, 0, -2], [0.7, 0.75, -1.2]],
    ['a floor that no hit test finds, while the phone is aimed at a wall', [0, 1.7, -2], [-0.5, 0, -1.5]],
  ])('on a phone a tap places the cell on %s', async (_, centreOfView, tapped) => {
    const table = { centre: [0.8, 0.75, -1.2], radius: 0.3 };
    const { ar, look, aim, select, drawn } = await inRoom({ input: 'screen', table });
    await look(centreOfView);
    await aim(tapped);
    await select();
    expect(ar.state).toBe('placed');
    expectClose(drawn().toArray(), tapped);
  });

  test.each(['controller', 'screen'] as const)(
    'while the cell is being placed by %s, a hold on empty space calls the menu, and one on the floor places',
    async (input) => {
      const { ar, look, aim, hold, pass, onMenu } = await inRoom({ input });
      const holdFor = async (ms: number) => {
        await hold(true);
        await pass(ms);
        await hold(false);
      };
      await look([1, 1.6, -1]);
      await aim([3, 2, -1]);
      await holdFor(1100);
      expect(ar.state).toBe('placing');
      expect(apart(onMenu(0, 0.33), [0.78, 1.6, -0.78])).toBeLessThan(0.03);
      await aim([1, 0, -1]);
      await holdFor(3000);
      expect(ar.state).toBe('placed');
    },
  );

  test("rows that arrive later stay in a HoloLens's view, but move no button from under a ray", async () => {
    const rows: { label: string }[] = [];
    const { place, aim, onMenu, pass } = await inRoom({ menuRows: () => rows });
    await place();
    const top = onMenu(0, 0.5);
    await aim(onMenu(0, 0.4));
    rows.push(...Array.from({ length: 7 }, (_, i) => ({ label: `robot ${i}` })));
    await pass(2000);
    expectClose(onMenu(0, 0.5), top);
    await aim([0, 0, -2]);
    await pass(2000);
    // Ten rows and two lines of text are 740 of the picture's 800 pixels.
    for (const [, y, z] of [onMenu(0, 0.5), onMenu(0, 0.5 - 740 / 800)])
      expect(Math.abs((Math.atan2(y - 1.6, -z) * 180) / Math.PI)).toBeLessThan(29 / 2);
  });

  test.each([
    ['opaque', [0, 0, 0, 0]],
    ['additive', []],
  ])('an %s display gets a floor only if it hides the real one', async (blend, heights) => {
    const { shown } = await inRoom({ blend });
    expectClose(
      shown(FLOOR_TILE).map(([, y]) => y),
      heights,
      1,
    );
  });

  test("the menu sets the twins' look, and leaving gives the app its own back", async () => {
    const { ar, world, press, panels, pass } = await inRoom();
    const appearance = (id = 1) => syncherPort(world.syncher).appearanceOf(id);
    world.syncher.setAppearance(1, { opacity: 0.8, frames: true });
    await press('Align');
    expect(appearance().opacity).toBeLessThan(0.5);
    await press('Cancel');
    expect(appearance()).toEqual({ opacity: 0.8, frames: true });
    await press('View', 'Outline', 'Hide frames', 'Show collisions');
    expect(appearance()).toEqual({ mode: 'outline', opacity: 1, frames: false, collisions: true });
    await press('Invisible');
    world.sync(swingArm(), 2);
    await pass();
    expect(appearance(2).mode).toBe('occluder');
    await ar.exit();
    expect([appearance(), appearance(2), panels.size]).toEqual([{ opacity: 0.8, frames: true }, {}, 0]);
  });
});
