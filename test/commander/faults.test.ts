import { ARCommander } from 'urdf-sync/ros';
import { expect, test } from 'vitest';
import { commanded } from '../support/commanded.js';
import { barrier, connect, jointState, startCell, stateOf, until, watchTimers } from '../support/lab.js';
import { binaryStl } from '../support/meshes.js';
import { joint, link, mesh, origin, robot, visual } from '../support/urdf.js';
import { createWorld } from '../support/worlds.js';

const arm = (x: number) =>
  robot(link('a', visual()), link('b', visual()), joint('j', 'fixed', 'a', 'b', origin(`${x} 0 0`)));

/** A scene that follows the simulated cell, with the checks that every fault must end in. */
async function followCell(options = {}) {
  const liveTimers = watchTimers();
  const cell = await startCell();
  const { connector, states } = await connect(cell.url, options);
  const world = createWorld();
  const commander = new ARCommander(world.syncher, { rosbridge: connector, fixedFrame: 'world' });
  cell.manager.components.set('Test', { pretty_name: 'Test', urdf_stat: arm(0) });
  cell.manager.start('Test');
  const framesUntil = (condition: () => unknown) => until(() => (world.frame(), condition()));
  await framesUntil(() => world.instance());
  const nodes = [...world.instance().links.values()];
  return {
    ...{ ...world, cell, connector, states, framesUntil },
    async editAndExpect(x: number) {
      cell.manager.setUrdf(1, arm(x));
      await framesUntil(() => {
        // Sooner than the cell's own half second.
        cell.bridge.publish('/ar_state', 'std_msgs/String', {
          data: JSON.stringify({ data: [...cell.manager.instances.values()] }),
        });
        return Math.abs(world.bounds()[3] - (x + 0.5)) < 1e-4;
      });
    },
    async expectNothingLeft() {
      expect([...world.instance().links.values()].every((node, i) => node === nodes[i])).toBe(true);
      expect(cell.bridge.subscriptions().sort()).toEqual(['/ar_state', '/joint_states', '/tf', '/tf_static']);
      commander.dispose();
      await until(() => cell.bridge.subscriptions().length === 0);
      connector.dispose();
      await world.syncher.settled();
      // Meshes that are no longer used have a timer of the syncher's.
      world.syncher.dispose();
      expect([liveTimers(), connector.ros.eventNames()]).toEqual([0, []]);
    },
  };
}

test('the bridge is killed and restarted 50 times', async () => {
  const world = await followCell();
  for (let round = 1; round <= 50; round++) {
    const call = world.connector.callService('/rosapi/topics').catch((error) => error.code);
    await world.cell.kill();
    await world.framesUntil(() => world.instance().stale);
    expect([await call, world.drawn().length]).toEqual(['offline', 2]);
    await world.cell.restart();
    await world.editAndExpect(round);
    expect(world.instance().stale).toBe(false);
  }
  expect(world.states.filter((state) => state === 'connected')).toHaveLength(51);
  await world.expectNothingLeft();
});

test('the socket goes silent without closing', async () => {
  const world = await followCell({ silenceTimeoutMs: 600 });
  world.cell.goSilent();
  const call = world.connector.callService('/rosapi/topics').catch((error) => error.code);
  await world.editAndExpect(7);
  expect([await call, world.states]).toEqual(['offline', ['connected', 'reconnecting', 'connected']]);
  expect(world.problems).toContainEqual(
    expect.objectContaining({ message: expect.stringContaining('went silent') }),
  );
  // The server never learns that the first socket is dead, until it dies itself.
  await world.cell.kill();
  await world.cell.restart();
  await world.editAndExpect(8);
  await world.expectNothingLeft();
});

test('the manager restarts and reuses ids', async () => {
  const world = await followCell();
  const { manager } = world.cell;
  manager.start('Rover');
  await world.framesUntil(() => world.instance(2));
  manager.restart();
  for (const name of ['Rover', 'Test', 'Bridge']) manager.start(name);
  await world.editAndExpect(9);
  await world.framesUntil(() => world.syncher.stats().pending === 0);
  expect(new Map([...world.syncher.instances].map(([id, { name }]) => [id, name]))).toEqual(
    new Map([
      [0, 'Rover'],
      [1, 'Test'],
    ]),
  );
  manager.instances.delete(0);
  await world.framesUntil(() => !world.instance(0));
  await world.expectNothingLeft();
});

test('listeners throw', async () => {
  const world = await followCell();
  const fail = () => JSON.parse('{');
  const stops = [
    world.connector.subscribe('/ar_state', 'std_msgs/String', fail),
    world.connector.on('state', fail),
    world.syncher.on('change', fail),
  ];
  world.connector.ros.on('/ar_state', fail);
  await world.cell.kill();
  await world.cell.restart();
  await world.editAndExpect(3);
  const culprits = world.problems
    .filter(({ code }) => code === 'callback-failed')
    .map(({ message }) => message.split(' threw')[0]);
  expect(new Set(culprits)).toEqual(
    new Set(['A listener on "/ar_state"', 'A "state" listener', 'A "change" listener', 'A roslib listener']),
  );
  for (const stop of stops) stop();
  world.connector.ros.off('/ar_state', fail);
  await world.expectNothingLeft();
});

async function expectOnlyLastState(harm: (world: Awaited<ReturnType<typeof commanded>>) => void) {
  const liveTimers = watchTimers();
  const world = await commanded();
  await world.receive('/ar_state', stateOf({ 1: arm(1) }));
  const node = world.instance().links.get('b');
  harm(world);
  await barrier(world.connector);
  world.syncher.flush();
  expect([world.changes.length, world.connector.state]).toEqual([1, 'connected']);
  expect(world.problems).toContainEqual(expect.objectContaining({ code: 'bad-message' }));
  return {
    ...world,
    async expectEndAt(x: number) {
      await barrier(world.connector);
      world.syncher.flush();
      expect([world.linkPosition('b')[0], world.instance().links.get('b') === node]).toEqual([
        expect.closeTo(x),
        true,
      ]);
      world.commander.dispose();
      await barrier(world.connector);
      world.connector.dispose();
      expect([liveTimers(), world.bridge.sent('unsubscribe').length]).toEqual([
        0,
        world.bridge.sent('subscribe').length,
      ]);
    },
  };
}

/** Four fragments. Those of any two of these texts fit together, so only their order can tell a loss. */
function fragmentsOf(x: number) {
  const text = JSON.stringify({ op: 'publish', topic: '/ar_state', msg: stateOf({ 1: arm(x) }) });
  const size = Math.ceil(text.length / 4);
  return [0, 1, 2, 3].map((num) => ({
    op: 'fragment',
    id: 0,
    num,
    total: 4.5,
    data: text.slice(num * size, (num + 1) * size),
  }));
}

test.each([0, 1, 2, 3])('fragment %i is lost', async (lost) => {
  const world = await expectOnlyLastState(({ bridge }) => {
    for (const x of [2, 3])
      fragmentsOf(x).forEach((fragment) => fragment.num !== lost && bridge.send(fragment));
  });
  fragmentsOf(4).forEach(world.bridge.send);
  await world.expectEndAt(4);
});

test('frames are garbage', async () => {
  const world = await expectOnlyLastState(({ bridge }) => {
    for (const text of [
      '',
      '{',
      'null',
      '[]',
      '"x"',
      '{"op":5}',
      '{"op":"publish"}',
      '{"op":"publish","topic":"/ar_state","msg":null}',
    ])
      bridge.send(text);
    for (const bytes of [
      [],
      [0xff],
      [0x9b, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff],
      Array(5000).fill(0x81),
    ])
      bridge.send(Uint8Array.from(bytes));
    for (const data of ['', '!!!', 'AAAA'.repeat(20), 5]) bridge.send({ op: 'png', data });
    for (const total of [0, -1, 1e12, 'x'])
      bridge.send({ op: 'fragment', id: total, num: 0, total, data: 'x' });
    for (const topic of ['close', 'connection', 'error', '__proto__']) bridge.publish(topic, {});
    for (const msg of [{}, { name: 5, position: 5 }, { name: [{}], position: [{}] }])
      bridge.publish('/joint_states', msg);
    for (const data of [undefined, 5, '', '{"data":', '{"data":{}}', '[]', 'null'])
      bridge.publish('/ar_state', { data });
    for (let i = 0; i < 2000; i++) bridge.send(`garbage ${i}`);
  });
  expect(world.problems.length).toBeLessThan(30);
  expect(new Set(world.problems.map(({ code }) => code))).toEqual(new Set(['bad-message', 'invalid-state']));
  world.bridge.publish('/ar_state', stateOf({ 1: arm(5) }));
  await world.expectEndAt(5);
});

test('10,000 messages with no frame leave a bounded queue, and the next frames show the newest', async () => {
  const world = await commanded();
  const slider = (x: number) => arm(x).replace('fixed', 'prismatic');
  await world.receive('/ar_state', stateOf({ 1: slider(0), 2: slider(0) }));
  for (let i = 1; i <= 5000; i++) {
    world.bridge.publish('/ar_state', stateOf({ 1: slider(i), [i + 2]: slider(0) }));
    world.bridge.publish('/joint_states', jointState({ j: i }));
  }
  await barrier(world.connector);
  expect(world.syncher.stats().pending).toBeLessThanOrEqual(2);
  await until(() => (world.frame(), world.syncher.stats().pending === 0));
  expect([[...world.syncher.instances.keys()], world.linkPosition('b')[0]]).toEqual([
    [1, 5002],
    expect.closeTo(10_000),
  ]);
  expect(world.changes).toHaveLength(5);
});

test('a load that the outage cut is tried again after the reconnect, with no new state', async () => {
  const world = await commanded();
  await world.receive('/ar_state', stateOf({ 1: robot(link('a', visual(mesh('meshes/../m.stl')))) }));
  await until(() => world.bridge.sent('call_service').length === 1);
  await world.bridge.kill();
  await world.syncher.settled();
  expect(world.instance().problems).toMatchObject([
    { code: 'mesh-failed', message: expect.stringContaining('no connection') },
    { code: 'connection-lost' },
  ]);

  await world.bridge.restart();
  await until(() => (world.frame(), world.bridge.sent('call_service').length === 2));
  const { id, service, args } = world.bridge.received.at(-1);
  expect([service, args]).toEqual(['/file_server/get_file', { name: 'package://pkg/m.stl' }]);
  world.bridge.send({
    op: 'service_response',
    id,
    result: true,
    values: { value: binaryStl({ extraBytes: 500_000 }).toString('base64') },
  });
  await world.syncher.settled();
  // No state has come over the new connection.
  expect([world.instance().problems, world.drawn().length]).toMatchObject([[{ code: 'connection-lost' }], 1]);
});
