/* Joints that fall silent or never come, and the problems and the look that say so. */
import { ARCommander, jogJoints } from 'urdf-sync/ros';
import { describe, expect, test } from 'vitest';
import { commanded, manualClock } from '../support/commanded.js';
import { capture, DATA } from '../support/data.js';
import { barrier, jointState, stateOf, transform } from '../support/lab.js';
import { BRIDGES } from '../support/rosbridge/index.js';
import { BOX, joint, link, material, origin, robot, twoLinks, visual } from '../support/urdf.js';
import { watchedRobots } from '../support/watchedRobots.js';
import { ENGINES } from '../support/worlds.js';

/** A prismatic joint for each name, with the given content. */
const withJoints = (joints: Record<string, string>) =>
  robot(
    link('base'),
    ...Object.entries(joints).flatMap(([name, more]) => [
      link(`${name}_link`),
      joint(name, 'prismatic', 'base', `${name}_link`, more),
    ]),
  );
const ARM = withJoints({ pan: '', lift: '', grip: '' });
const SECONDS = { stepMs: 1000 };

describe.each(BRIDGES)('%s', (version) => {
  test('a dead arm beside a live gripper is stale, and one problem names its joints until they are back', async () => {
    const world = await watchedRobots(version);
    world.sync(ARM);
    const stopArm = world.publishJoints({ pan: 1, lift: 1 });
    world.publishJoints({ grip: 1 });
    await world.pass(1000);
    stopArm();
    expect(await world.pass(4000, SECONDS)).toEqual([false, false, false, true]);
    await world.pass(5000, SECONDS);
    world.expectStale('silent-topic', /stopped coming for joints "pan", "lift" on "\/joint_states"\. Check/);
    expect(world.fired()).toHaveLength(1);
    world.publishJoints({ pan: 2, lift: 2 });
    await world.pass(250);
    world.expectLive();
  });

  test('publishers that stop together are one problem, and it is stale with no frames drawn', async () => {
    const world = await watchedRobots(version);
    world.sync(ARM);
    const stops = [world.publishJoints({ pan: 1, lift: 1 }, 250), world.publishJoints({ grip: 1 }, 500)];
    await world.pass(1250);
    for (const stop of stops) stop();
    expect((await world.pass(3000, { draws: false })).slice(-2)).toEqual([false, true]);
    world.syncher.flush();
    world.expectStale('silent-topic', /"pan", "lift", "grip"/);
    await world.pass(1000);
    expect(world.fired()).toHaveLength(1);
  });

  test('the problem is there in the very frame in which the silence gets too long', async () => {
    const world = await watchedRobots(version);
    const robot = world.sync(twoLinks('prismatic'));
    const stop = world.publishJoints({ j: 1 });
    await world.pass(250);
    stop();
    await world.pass(2750);
    const seen = new Set<string>();
    for (let frame = 0; frame < 30; frame++) {
      world.advance(16);
      world.syncher.flush();
      seen.add(`${robot.stale} ${robot.problems.length}`);
    }
    expect([...seen]).toEqual(['false 0', 'true 1']);
  });

  test.each([5, 10])('a source at one message in %d s is live until it misses three', async (seconds) => {
    const world = await watchedRobots(version);
    const pace = { stepMs: 2500 };
    world.sync(twoLinks('prismatic'));
    const stop = world.publishJoints({ j: 1 }, 1000 * seconds);
    await world.pass(3000 * seconds, pace);
    expect(await world.pass(2000 * seconds, pace)).not.toContain(true);
    stop();
    expect((await world.pass(3000 * seconds + 2500, pace)).slice(-2)).toEqual([false, true]);
  });

  test('outages do not teach a source a long interval', async () => {
    const world = await watchedRobots(version);
    world.sync(twoLinks('prismatic'));
    for (const speaksMs of [1500, 250, 250]) {
      const stop = world.publishJoints({ j: 1 });
      expect((await world.pass(speaksMs)).at(-1)).toBe(false);
      stop();
      expect(await world.pass(8000, { stepMs: 2000 })).toEqual([false, true, true, true]);
    }
  });

  test('a mimic joint whose leader is fed, and a joint that left the model, do not count', async () => {
    const world = await watchedRobots(version);
    const mimics = { finger: '<mimic joint="pan"/>', tip: '<mimic joint="finger"/>' };
    world.sync(withJoints({ pan: '', lift: '', ...mimics }));
    world.publishJoints({ pan: 1 });
    const stop = world.publishJoints({ lift: 1, finger: 1 });
    await world.pass(500);
    stop();
    await world.pass(4000, SECONDS);
    world.expectStale('silent-topic', /for joint "lift" on/);
    world.sync(withJoints({ pan: '', ...mimics }));
    world.expectLive();
  });

  test('a robot none of whose joints has come is stale at once, and is told what the topic holds', async () => {
    const world = await watchedRobots(version);
    expect(world.sync(ARM)).toMatchObject({ stale: true, problems: [] });
    await world.pass(4000, SECONDS);
    world.expectStale('silent-topic', /"pan", "lift", "grip" on "\/joint_states".*is published/);
    world.publishJoints({ left_pan: 1 });
    await world.pass(500);
    world.expectStale('silent-topic', /names other joints, such as "left_pan"/);
    world.publishJoints({ pan: 1, lift: 1, grip: 1 });
    await world.pass(250);
    world.expectLive();
  });

  test('joints that never come beside others that do are a warning, until the app sets them', async () => {
    const world = await watchedRobots(version);
    world.sync(ARM);
    world.publishJoints({ pan: 1, lift: 1, grip: null });
    expect(await world.pass(5000, SECONDS)).not.toContain(true);
    world.sync(
      ARM.replace(
        '<link',
        '<link name="x"/><joint name="x" type="fixed"><parent link="base"/><child link="x"/></joint><link',
      ),
    );
    expect(world.fired()).toMatchObject([
      { message: expect.stringMatching(/for joint "grip" on .* a guess/) },
    ]);
    expect(world.instance().problems).toEqual(world.fired());
    world.move({ grip: 1 });
    await world.pass(250);
    world.expectLive();
  });

  test('a lost connection is one problem until data is back, and a replayed message is no data', async () => {
    const world = await watchedRobots(version);
    const publisher = world.bridge.publisher('/joint_states', 'sensor_msgs/JointState');
    world.sync(twoLinks('prismatic'));
    const old = { ...jointState({ j: 1 }), header: { stamp: world.bridge.stamp() } };
    publisher.publish(old);
    await world.pass(250);
    await world.reconnect(() => {
      world.syncher.flush();
      world.expectStale('connection-lost', /until the bridge is connected/);
    });
    publisher.publish(old);
    await world.pass(1000);
    world.expectStale('connection-lost', /sends data again/);
    publisher.publish(jointState({ j: 1 }));
    await world.pass(250);
    world.expectLive();
    expect(world.fired()).toHaveLength(1);
  });

  test('a silent state topic and a silent tf frame are named', async () => {
    const world = await watchedRobots(version, { fixedFrame: 'map' });
    const publishState = () =>
      world.bridge
        .publisher('/ar_state', 'std_msgs/String')
        .every(500, () => stateOf({ 1: robot(link('a')) }));
    const stopState = publishState();
    world.publishTf(() => [transform('odom', 'a', [1, 0, 0])]);
    const stopLocaliser = world.publishTf(() => [transform('map', 'odom', [1, 0, 0])]);
    await world.pass(1000);
    stopState();
    await world.pass(4000, SECONDS);
    world.expectStale('silent-topic', /state topic "\/ar_state"\. Check that the instance manager/);
    publishState();
    stopLocaliser();
    await world.pass(4000, SECONDS);
    world.expectStale('silent-topic', /for tf frame "odom" on "\/tf"/);
  });

  test('joints that no topic feeds follow tf, count as fed, and go stale with it', async () => {
    const world = await watchedRobots(version, { fixedFrame: 'a' });
    const aboutZ = `${origin('1 0 0', '0 0 0.5')}<axis xyz="0 0 1"/>`;
    world.sync(
      robot(
        ...['a', 'b', 'c', 'd', 'e', 'f'].map((name) => link(name)),
        `<joint name="turn" type="revolute"><parent link="a"/><child link="b"/>${aboutZ}<limit lower="0" upper="6" effort="1" velocity="1"/></joint>`,
        joint('spin', 'continuous', 'b', 'c', '<axis xyz="0 0 -1"/>'),
        joint('slide', 'prismatic', 'c', 'd', `${origin('0 1 0')}<axis xyz="0 1 0"/>`),
        joint('grip', 'prismatic', 'a', 'e'),
        joint('finger', 'prismatic', 'a', 'f', '<mimic joint="grip"/>'),
      ),
    );
    world.publishJoints({ grip: 0.25 });
    const stop = world.publishTf(() => [
      transform('a', 'b', [1, 0, 0], 4.5),
      transform('b', 'c', [0, 0, 0], 1),
      transform('c', 'd', [0, 3, 0]),
      transform('a', 'e', [9, 0, 0]),
      transform('a', 'f', [9, 0, 0]),
    ]);
    expect(await world.pass(1000, { draws: false })).not.toContain(true);
    await world.pass(4000, SECONDS);
    const [turn, spin, slide] = [4, -1, 2].map((value) => expect.closeTo(value));
    const values = Object.fromEntries(world.instance().jointValues);
    expect(values).toEqual({ turn, spin, slide, grip: 0.25, finger: 0.25 });
    world.expectLive();
    stop();
    await world.pass(4000, SECONDS);
    world.expectStale('silent-topic', /tf frames "b", "c", "d" on "\/tf"/);
  });
});

describe('a robot that ROS does not move', () => {
  const held = (listener: any) => (listener({ axes: [1], buttons: [] }), () => {});

  test.each<[string, any, string, ((world: any) => unknown)?]>([
    ['the app sets a joint', {}, ARM, (world) => world.move({ pan: 1 })],
    ['it is jogged', {}, ARM, ({ syncher }) => jogJoints(syncher, 1, held, { joints: { pan: { axis: 0 } } })],
    ['jointStates is false', { jointStates: false }, ARM],
    ['jointStates gives it no topic', { jointStates: () => undefined }, ARM],
    ['it has no movable joint', {}, twoLinks('fixed')],
    ['only tf could move it, and there is no fixed frame', {}, twoLinks('planar')],
  ])('is live if %s', async (_, options, urdf, act) => {
    const world = await watchedRobots('ros1', options);
    world.sync(urdf);
    act?.(world);
    await world.pass(250);
    expect(await world.pass(5000, SECONDS)).not.toContain(true);
    expect(world.fired()).toEqual([]);
  });

  test('with no joint topic, a joint that the app has set does not follow tf', async () => {
    const world = await watchedRobots('ros1', { jointStates: false, fixedFrame: 'base' });
    world.sync(ARM);
    world.move({ pan: 1 });
    world.publishTf(() => ['pan_link', 'lift_link'].map((name) => transform('base', name, [5, 0, 0])));
    await world.pass(500);
    expect([...world.instance().jointValues.values()]).toEqual([1, 5, 0]);
  });

  test('joints that mimic each other in a loop must come like any other', async () => {
    const world = await watchedRobots('ros1', { fixedFrame: 'base' });
    expect(world.sync(withJoints({ a: '<mimic joint="b"/>', b: '<mimic joint="a"/>' })).stale).toBe(true);
    world.publishJoints({ a: 1, b: 1 });
    expect(await world.pass(250)).toEqual([false]);
  });

  test("a disposed commander's values are not the app's, and the next commander takes its problem away", async () => {
    const world = await watchedRobots('ros1');
    world.sync(twoLinks('prismatic'));
    const stop = world.publishJoints({ j: 1 });
    await world.pass(250);
    stop();
    world.commander.dispose();
    world.syncher.flush();
    world.expectStale('connection-lost', /ARCommander was disposed/);
    new ARCommander(world.syncher, { rosbridge: world.connector });
    await world.pass(250);
    expect(world.instance()).toMatchObject({ stale: true, problems: [] });
    world.publishJoints({ j: 1 });
    await world.pass(250);
    world.expectLive();
  });
});

describe.each(ENGINES)('the stale look in %s', (engine) => {
  const painted = (name: string, x: number, rgba: string) =>
    link(name, visual(BOX, origin(`${x} 0 0`), material(name, rgba)));
  const URDF = robot(
    painted('a', 0, '0 0 0 1'),
    painted('b', 2, '1 0.5 0 1'),
    joint('j', 'prismatic', 'a', 'b'),
  );
  const MAGENTA = [1, 0.2, 0.9];

  async function start(markStale?: boolean) {
    const world = await watchedRobots('ros1', { engine, markStale });
    world.sync(URDF);
    return world;
  }

  test('is not there unless it is asked for', async () => {
    const world = await start();
    expect([world.instance().stale, ...world.colors()]).toEqual([true, [0, 0, 0, 1], [1, 0.5, 0, 1]]);
  });

  test.each(['outline', 'occluder'] as const)('shows on an %s, whatever its opacity', async (mode) => {
    const world = await start(true);
    world.syncher.setAppearance(1, { mode, opacity: 0 });
    world.syncher.flush();
    expect(world.colors()).toEqual(Array(2).fill([...MAGENTA, 0.5]));
    world.publishJoints({ j: 0 });
    await world.pass(250);
    expect(
      world.meshes().filter(({ material }) => material.disableColorWrite ?? !material.colorWrite),
    ).toHaveLength(1);
  });

  test("shows from the first frame, and lies over the app's appearance without changing it", async () => {
    const world = await start(true);
    expect(world.colors()).toEqual(Array(2).fill([...MAGENTA, 0.75]));
    world.syncher.setAppearance(1, { tint: [0, 1, 0], opacity: 0.4 });
    world.syncher.setAppearance(1, { tint: [0, 0, 1], opacity: 1 }, 'b');
    world.syncher.flush();
    expect(world.colors()).toEqual([
      [...MAGENTA, 0.4],
      [0, 0, 1, 0.75],
    ]);
    world.publishJoints({ j: 0 });
    await world.pass(250);
    expect(world.colors()).toEqual([
      [0, 1, 0, 0.4],
      [0, 0, 1, 1],
    ]);
  });
});

describe.skipIf(!DATA)('recorded traffic', () => {
  async function replay(file: string, urdf: string, options: object) {
    const world = await commanded({ interpolate: false, ...options });
    const clock = manualClock();
    const startMs = (clock.now = 1e9);
    world.sync(urdf);
    for (const { ms, from, text } of capture(file)) {
      if (from !== 'bridge') continue;
      clock.now = startMs + ms;
      world.bridge.send(text);
      await barrier(world.connector);
      world.syncher.flush();
    }
    return world;
  }

  test('one of two publishers dies', async () => {
    const options = { jointStates: '/rover/joint_states' };
    const world = await replay('one-joint-publisher-dies.jsonl', withJoints({ pan: '', grip: '' }), options);
    expect(world.instance().stale).toBe(true);
    expect(world.problems).toMatchObject([{ message: expect.stringContaining('for joint "grip" on') }]);
  });

  test('an arm whose joints come only by tf', async () => {
    const elbow = joint('elbow', 'continuous', 'upper_arm_link', 'forearm_link', '<axis xyz="0 1 0"/>');
    const urdf = robot(link('upper_arm_link'), link('forearm_link'), elbow);
    const world = await replay('tf-only-joints.jsonl', urdf, { fixedFrame: 'map', tfPrefix: 'left/' });
    // The recorded quaternion has y = sin(0.5).
    expect([world.instance().jointValues.get('elbow'), world.instance().stale]).toEqual([
      expect.closeTo(1),
      false,
    ]);
  });
});
