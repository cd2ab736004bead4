import { describe, expect, test } from 'vitest';
import { commanded, manualClock } from '../support/commanded.js';
import { barrier, jointState, stateOf, transform, until } from '../support/lab.js';
import { angleBetween, expectClose, joint, link, origin, robot, twoLinks } from '../support/urdf.js';

const QUARTER = Math.PI / 2;
const named = (name: string, type = 'prismatic') => twoLinks(type).replace('name="j"', `name="${name}"`);

describe('joint states', () => {
  test('go to every instance that has the joint, also one that comes later, in its first frame', async () => {
    const world = await commanded({ interpolate: false });
    world.sync(named('j'), 'made by the app');
    await world.receive('/joint_states', jointState({ j: 1, k: 2 }));
    await world.receive('/joint_states', jointState({ j: 3, k: null }));
    await world.receive('/ar_state', stateOf({ 1: named('j'), 2: named('k'), 3: named('other') }));
    expectClose(
      ['made by the app', 1, 2, 3].map((id) => world.linkPosition('b', id)[0]),
      [3, 3, 2, 0],
    );
    expect(world.bridge.sent('subscribe').map(({ topic, throttle_rate }) => [topic, throttle_rate])).toEqual([
      ['/ar_state', undefined],
      ['/joint_states', undefined],
    ]);
  });

  test('can come on a topic for each instance, which is held only while the instance lasts', async () => {
    const world = await commanded({ jointStates: ({ name, id }: any) => `/${name}${id}/joints` });
    await world.receive('/ar_state', stateOf({ 1: named('j'), 2: named('j') }));
    await world.receive('/Arm1/joints', jointState({ j: 1 }));
    await world.receive('/Arm2/joints', jointState({ j: 2 }));
    expectClose(
      [1, 2].map((id) => world.linkPosition('b', id)[0]),
      [1, 2],
    );
    await world.receive('/ar_state', stateOf({ 1: named('j') }, 'Cart'));
    await barrier(world.connector);
    expect(
      world.bridge.received
        .slice(3)
        .map(({ op, topic }) => `${op} ${topic}`)
        .sort(),
    ).toEqual(['subscribe /Cart1/joints', 'unsubscribe /Arm1/joints', 'unsubscribe /Arm2/joints']);
    expect(world.linkPosition('b')[0]).toBeCloseTo(0);
  });

  test("a mimic joint's own value counts until its leader has a later one", async () => {
    const world = await commanded({ interpolate: false });
    world.sync(
      robot(
        link('a'),
        link('b'),
        link('c'),
        joint('j', 'prismatic', 'a', 'b'),
        joint('k', 'prismatic', 'a', 'c', '<mimic joint="j" multiplier="2"/>'),
      ),
    );
    await world.receive('/joint_states', jointState({ j: 1, k: 7 }));
    expect(world.instance().jointValues.get('k')).toBe(7);
    await world.receive('/joint_states', jointState({ j: 2 }));
    expect(world.instance().jointValues.get('k')).toBe(4);
  });
});

describe('interpolation', () => {
  /** Sends the positions six frames apart, which is 10 Hz at 60, and gives what each frame showed. */
  async function play(
    type: string,
    positions: number[],
    { lateFrames = [] as number[], repeat = false, batch = 1, ...options } = {} as any,
  ) {
    const world = await commanded(options);
    const clock = manualClock();
    world.sync(twoLinks(type));
    const frames: { shown: number; newest: number }[] = [];
    let sent = 0;
    for (let frame = 0; frame < 6 * positions.length + 30; frame++) {
      if (sent < positions.length && frame === 6 * sent + (lateFrames[sent] ?? 0)) {
        for (let early = batch - 1; early >= 0; early--) {
          await world.receive('/joint_states', jointState({ j: positions[sent] - early }));
          if (early > 0) clock.now += 0.1;
        }
        sent++;
      } else if (repeat) await world.receive('/joint_states', jointState({ j: positions[sent - 1] }));
      world.frame();
      frames.push({ shown: world.instance().jointValues.get('j') as number, newest: positions[sent - 1] });
      clock.now += 1000 / 60;
    }
    return { frames, steps: frames.slice(1).map(({ shown }, i) => shown - frames[i].shown) };
  }
  const ramp = Array.from({ length: 12 }, (_, i) => 6 * i);

  test('10 Hz moves evenly in every frame at 60, never ahead of the data, and ends on it', async () => {
    const { frames, steps } = await play('prismatic', ramp);
    for (const step of steps.slice(18, 66)) expect(step).toBeCloseTo(1, 0.8);
    expect(frames.every(({ shown, newest }) => shown <= newest)).toBe(true);
    expect(frames.slice(75).map(({ shown }) => shown)).toEqual(Array(27).fill(66));
  });

  test('a message that is a frame late causes no halt', async () => {
    const { steps } = await play('prismatic', ramp, { lateFrames: [0, 0, 0, 1, 0, 1, 1, 0, 0, 1] });
    for (const step of steps.slice(18, 66))
      expect(step).toSatisfy((size: number) => size > 0.6 && size < 1.4);
  });

  test.each([{ repeat: true }, { batch: 5 }])('it is as even with %j', async (delivery) => {
    const { steps } = await play('prismatic', ramp, delivery);
    for (const step of steps.slice(24, 66))
      expect(step).toSatisfy((size: number) => size > 0.8 && size < 1.25);
  });

  test('a slow transform below a fast one still moves evenly', async () => {
    const world = await commanded({ fixedFrame: 'map' });
    const clock = manualClock();
    world.sync(robot(link('a')));
    const xs: number[] = [];
    for (let frame = 0; frame < 48; frame++, clock.now += 1000 / 60) {
      const odometry = frame % 6 === 0 ? [transform('odom', 'a', [frame, 0, 0])] : [];
      await world.receive('/tf', { transforms: [transform('map', 'odom', [0, frame, 0]), ...odometry] });
      xs.push(world.linkPosition('a')[0]);
    }
    for (let frame = 20; frame < 48; frame++) expect(xs[frame] - xs[frame - 1]).toBeCloseTo(1, 0.8);
  });

  test('a continuous joint takes the short way round, and a revolute one the long', async () => {
    const short = await play('continuous', [3, -3]);
    expect(Math.max(...short.frames.map(({ shown }) => Math.cos(shown)))).toBeLessThan(-0.98);
    expect(new Set(short.frames.map(({ shown }) => shown)).size).toBeGreaterThan(5);
    expect(short.frames.at(-1)!.shown).toBe(-3);
    expect(
      Math.max(...(await play('revolute', [3, -3])).frames.map(({ shown }) => Math.cos(shown))),
    ).toBeGreaterThan(0.9);
  });

  test('can be turned off', async () => {
    const { frames } = await play('prismatic', ramp, { interpolate: false });
    expect(frames.map(({ shown }) => shown)).toEqual(frames.map(({ newest }) => newest));
  });

  test('a base glides too, and turns the short way', async () => {
    const world = await commanded({ fixedFrame: 'odom' });
    const clock = manualClock();
    world.sync(robot(link('a')));
    await world.receive('/tf', { transforms: [transform('odom', 'a', [0, 0, 0], 3)] });
    clock.now += 100;
    await world.receive('/tf', { transforms: [transform('odom', 'a', [2, 0, 0], -3)] });
    clock.now += 65;
    world.frame();
    expect(world.linkPosition('a')[0]).toBeCloseTo(1);
    expect(angleBetween(world.linkPose('a'), [0, 0, 0, 0, 0, 1, 0])).toBeLessThan(1e-3);
  });
});

describe('tf', () => {
  async function withTf(urdf: string, options = {}) {
    const world = await commanded({ fixedFrame: 'map', interpolate: false, ...options });
    world.sync(urdf);
    return { ...world, tf: (...transforms: any[]) => world.receive('/tf', { transforms }) };
  }

  test('is not subscribed to without a fixed frame', async () => {
    expect((await commanded()).bridge.received.map(({ topic }) => topic)).not.toContain('/tf');
  });

  test('places each base by its prefix, through static and moving frames, below the root', async () => {
    const world = await withTf(robot(link('a')), {
      fixedFrame: '/map',
      tfPrefix: ({ id }: any) => `r${id}/`,
    });
    world.sync(robot(link('a')), 2);
    world.instance().root.position.y = 5;
    await world.receive('/tf_static', { transforms: [transform('/map', '/r1/odom', [10, 0, 0], QUARTER)] });
    await world.receive('/tf_static', { transforms: [transform('map', 'r2/a', [0, 0, 1])] });
    await world.tf(transform('r1/odom', 'r1/a', [2, 0, 0]));
    expectClose([...world.linkPosition('a'), ...world.linkPosition('a', 2)], [10, 2, 5, 0, 0, 1]);
    expect(world.instance().root.position.toArray()).toEqual([0, 5, 0]);

    world.sync(robot(link('a'), link('tool'), joint('j', 'fixed', 'a', 'tool', origin('1 0 0'))));
    expectClose(world.linkPosition('tool'), [10, 3, 5]);
  });

  test('a fixed frame on another branch is reached through the frame above both', async () => {
    const world = await withTf(robot(link('a')), { fixedFrame: 'table' });
    await world.tf(transform('room', 'table', [1, 0, 0], QUARTER), transform('room', 'a', [1, 3, 0]));
    expectClose(world.linkPosition('a'), [3, 0, 0]);
  });

  test('a link that is fixed to the root places the base as well as the root would', async () => {
    const world = await withTf(twoLinks('fixed', origin('1 0 2', `0 0 ${QUARTER}`)));
    await world.tf(transform('map', 'b', [5, 5, 2]));
    expectClose([...world.linkPosition('b'), ...world.linkPosition('a')], [5, 5, 2, 5, 6, 0]);
  });

  test.each([
    ['floating', [1, 2, 3], [2, -1, 2, 0, 0, 0.5 - QUARTER]],
    ['planar', [1, 2, 1], [2, -1, 0.5 - QUARTER]],
  ])('a %s joint follows the transform from its parent to its child', async (type, position, value) => {
    const world = await withTf(twoLinks(type, origin('0 0 1', `0 0 ${QUARTER}`), '<axis xyz="0 0 1"/>'));
    await world.tf(transform('a', 'b', [1, 2, 3], 0.5));
    expectClose(world.linkPose('b'), [...position, 0, 0, Math.sin(0.25), Math.cos(0.25)]);
    expectClose(world.instance().jointValues.get('j') as number[], value);
  });

  test('a root that tf does not know stands for the fixed frame', async () => {
    const world = await withTf(twoLinks('floating'));
    const [instance] = world.syncher.instances.values();
    expect(instance.placed).toBe(false);
    await world.tf(transform('map', 'b', [1, 2, 3]));
    expectClose(world.linkPosition('b'), [1, 2, 3]);
    expect(instance.placed).toBe(true);
  });

  test('a frame that tf does not connect, and positions that do not match their names, are reported once', async () => {
    const world = await withTf(twoLinks('prismatic'), { fixedFrame: 'mapp' });
    const startMs = performance.now();
    const clock = manualClock();
    clock.now = startMs + 1;
    for (let i = 0; i < 4; i++, clock.now += 3000) {
      await world.tf(transform('map', 'a', [1, 0, 0]));
      await world.receive('/joint_states', { name: ['j'], position: [1, 2] });
    }
    expect(world.problems).toMatchObject([
      { code: 'bad-message' },
      { code: 'silent-topic', message: expect.stringContaining('no usable position') },
      { code: 'missing-transform', message: expect.stringMatching(/"mapp" with "a".*start at "map"/) },
    ]);
  });

  test('the silence of any moving transform in its chain makes a robot stale, frames or no frames', async () => {
    const world = await withTf(robot(link('a')));
    const clock = manualClock();
    const [localiser, odometry] = [transform('map', 'odom', [1, 0, 0]), transform('odom', 'a', [1, 0, 0])];
    clock.now = 1e9;
    await world.tf(localiser, odometry);
    for (const [transforms, stale] of [
      [[localiser], true],
      [[localiser, odometry], false],
    ]) {
      clock.now += 4000;
      world.bridge.publish('/tf', { transforms });
      await barrier(world.connector);
      expect(world.instance().stale).toBe(stale);
    }
  });

  test('broken transforms and loops leave the robot where it was', async () => {
    const world = await withTf(robot(link('a')));
    await world.tf(transform('map', 'a', [1, 0, 0]));
    const unturned = transform('map', 'a', [9, 0, 0]);
    unturned.transform.rotation.w = 0;
    await world.tf(null, {}, { transform: null }, transform('map', 'a', [null, 0, 0]), unturned);
    await world.tf(transform('x', 'a', [9, 0, 0]), transform('a', 'x', [9, 0, 0]));
    await world.receive('/tf', { transforms: 5 });
    expect([world.linkPosition('a'), world.problems]).toEqual([
      [expect.closeTo(1), expect.closeTo(0), expect.closeTo(0)],
      [],
    ]);
  });
});

test('an instance is stale while a source of its own is silent, or the connection is down', async () => {
  const world = await commanded();
  const clock = manualClock();
  const state = stateOf({ 1: named('j'), 2: named('k'), 3: twoLinks('fixed') });
  const stale = () => [1, 2, 3].map((id) => world.instance(id).stale);
  clock.now = 1e9;
  await world.receive('/ar_state', state);
  await world.receive('/joint_states', jointState({ j: 1, k: 1 }));
  expect(stale()).toEqual([false, false, false]);
  clock.now += 3001;
  expect(stale()).toEqual([true, true, true]);
  await world.receive('/ar_state', state);
  await world.receive('/joint_states', jointState({ j: 1 }));
  expect(stale()).toEqual([false, true, false]);

  clock.now += 1;
  await world.bridge.kill();
  await until(() => stale().every(Boolean));
  await world.bridge.restart();
  await until(() => world.connector.state === 'connected');
  expect(stale()).toEqual([true, true, true]);
  await world.receive('/ar_state', state);
  expect(stale()).toEqual([true, true, false]);
});
