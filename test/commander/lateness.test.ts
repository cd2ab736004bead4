/* Data that is old when it arrives, and clocks that only make it seem so. */
import { EventEmitter } from 'node:events';
import { ARCommander } from 'urdf-sync/ros';
import { describe, expect, onTestFinished, test } from 'vitest';
import { connect, jointState, transform, until } from '../support/lab.js';
import { startNetwork } from '../support/network.js';
import { BRIDGES, startBridge, type Version } from '../support/rosbridge/index.js';
import { twoLinks } from '../support/urdf.js';
import { watchedRobots } from '../support/watchedRobots.js';
import { createWorld } from '../support/worlds.js';

const HOUR = 3600;
const LATE = /over a second old when it comes for joint "j" on "\/joint_states"\. Check/;

/** One joint at 4 Hz. `source.ageAt` says how many seconds before ROS time it is stamped, by the seconds since `restart`. */
async function start(version: Version, ageAt: (seconds: number) => number = () => 0, launch = {}) {
  const world = await watchedRobots(version, {}, launch);
  let source = { ageAt, sinceMs: performance.now() };
  world.sync(twoLinks('prismatic'));
  world.publishJoints({ j: 1 }, 250, () => ({
    stamp: world.bridge.stamp(source.ageAt((performance.now() - source.sinceMs) / 1000)),
  }));
  const changeAge = (next: typeof ageAt) => void (source = { ageAt: next, sinceMs: performance.now() });
  return { ...world, changeAge };
}

describe.each(BRIDGES)('%s', (version) => {
  test.each([
    ["on the robot's clock", 0, {}],
    ['on a clock that is hours behind', 3 * HOUR, {}],
    ['on a clock that is seconds ahead', -12, {}],
    ['with no rosapi', 0, { rosapi: 'absent' }],
  ])(
    'stamps %s that fall behind are late, through a reconnect, until they catch up',
    async (_, offset, launch) => {
      const world = await start(version, () => offset, launch);
      await world.pass(1500);
      world.changeAge((seconds) => offset + Math.min(3, 0.6 * seconds));
      expect(await world.pass(1500)).not.toContain(true);
      await world.pass(1000);
      expect(await world.pass(4000)).not.toContain(false);
      world.expectStale('silent-topic', LATE);
      expect(world.fired()).toHaveLength(1);
      await world.reconnect();
      expect(await world.pass(2000)).not.toContain(false);
      world.expectStale('silent-topic', LATE);
      world.changeAge(() => offset);
      await world.pass(250);
      world.expectLive();
    },
  );

  test("stamps that agreed with the robot's clock and are suddenly 13 s old are late", async () => {
    const world = await start(version);
    await world.pass(1500);
    world.changeAge(() => 13);
    await world.pass(1000);
    world.expectStale('silent-topic', LATE);
  });

  test('an old message that is repeated does not make a late source fresh', async () => {
    const world = await start(version, (seconds) => HOUR + Math.min(2, 0.8 * seconds));
    await world.pass(3000);
    const old = { ...jointState({ j: 1 }), header: { stamp: world.bridge.stamp(HOUR + 5) } };
    world.bridge.publisher('/joint_states', 'sensor_msgs/JointState').publish(old);
    expect(await world.pass(1000)).not.toContain(false);
  });

  test('a transform that falls behind in a slow simulation is late, and is named', async () => {
    const world = await watchedRobots(version, { fixedFrame: 'map' });
    let age = 0;
    world.bridge.clock.simulate({ seconds: 100, rate: 0.5 });
    world.sync(twoLinks('fixed'));
    world.publishTf(() => [
      { ...transform('map', 'a', [0, 0, 0]), header: { frame_id: 'map', stamp: world.bridge.stamp(age) } },
    ]);
    expect(await world.pass(3000)).not.toContain(true);
    age = 3;
    await world.pass(1000);
    world.expectStale('silent-topic', /second old when it comes for tf frame "a" on "\/tf"/);
  });

  type World = Awaited<ReturnType<typeof start>>;
  const simulate = (change: object) => (world: World) => world.bridge.clock.simulate(change);
  const setClock = (seconds: number) => (world: World) => (world.bridge.clock.offsetMs = 1000 * seconds);
  const age = (ageAt: (seconds: number) => number) => (world: World) => world.changeAge(ageAt);
  const stampWith = (seconds: number) => (world: World) =>
    world.changeAge(() => world.bridge.clock.now() - seconds);

  test.each<[string, ...((world: World) => unknown)[]]>([
    ["a robot's clock that is hours off, and is set twice", setClock(-5 * HOUR), setClock(0), setClock(-13)],
    ["a publisher's clock that is hours from rosapi's", age(() => 2 * HOUR), age(() => 2 * HOUR)],
    ['zero and constant stamps', stampWith(0), stampWith(1000)],
    ['a looped bag', age((seconds) => 1e6 + 2 * Math.floor(seconds / 2)), () => {}],
    ['stamps in the future, which then are not', age(() => -2), age(() => 0)],
    [
      'simulated time that runs slowly, pauses, leaps and starts over',
      simulate({ seconds: 100, rate: 0.2 }),
      simulate({ rate: 0 }),
      simulate({ seconds: 500, rate: 0.5 }),
      simulate({ seconds: 1 }),
    ],
  ])('not late: %s', async (_, ...changes) => {
    const world = await start(version);
    for (const change of changes) {
      change(world);
      expect(await world.pass(3000)).not.toContain(true);
    }
    expect(world.fired()).toEqual([]);
  });

  test('not late: a clock that drifts by 4 ms a second', async () => {
    const world = await watchedRobots(version);
    const startMs = performance.now();
    world.sync(twoLinks('prismatic'));
    world.publishJoints({ j: 1 }, 1000, () => ({
      stamp: world.bridge.stamp(HOUR + 4e-6 * (performance.now() - startMs)),
    }));
    expect(await world.pass(280_000, { stepMs: 1000 })).not.toContain(true);
  });
});

test.each([0, HOUR])(
  'on Humble, calls that block the probes do not make stamps %d s off late',
  async (offset) => {
    const world = await start('humble', () => offset);
    world.bridge.service('/slow', () => ({}), { delayMs: 2000 });
    await world.pass(1500);
    for (let call = 0; call < 3; call++) void world.connector.callService('/slow', {}, { timeoutMs: 20_000 });
    expect(await world.pass(8000)).not.toContain(true);
  },
);

test('behind a delay that was there from the start, data is late whatever its stamps, until the delay goes', async () => {
  // The cases run side by side, as each takes seconds of real time, and every network listens to every socket.
  EventEmitter.defaultMaxListeners += 20;
  onTestFinished(() => void (EventEmitter.defaultMaxListeners -= 20));
  const cases = BRIDGES.flatMap((version) =>
    ['none', 'wall', 'simulated'].map((stamps) => ({ version, stamps })),
  );
  await Promise.all(
    cases.map(async ({ version, stamps }) => {
      const bridge = await startBridge(version);
      const network = await startNetwork(bridge.url);
      const { connector } = await connect(network.url);
      const world = createWorld();
      network.options.delayMs = 600;
      if (stamps === 'simulated') bridge.clock.simulate({ seconds: 100 });
      const header = stamps === 'none' ? { stamp: { secs: 0, nsecs: 0 } } : {};
      bridge
        .publisher('/joint_states', 'sensor_msgs/JointState')
        .every(100, () => ({ ...jointState({ j: 1 }), header }));
      new ARCommander(world.syncher, { rosbridge: connector });
      const robot = world.sync(twoLinks('prismatic'));
      await until(() => (world.syncher.flush(), robot.problems.some(({ message }) => LATE.test(message))));
      expect(robot.stale).toBe(true);
      network.options.delayMs = 0;
      await until(() => (world.syncher.flush(), !robot.stale && robot.problems.length === 0));
    }),
  );
});
