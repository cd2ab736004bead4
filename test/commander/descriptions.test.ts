import { UrdfSyncher } from 'urdf-sync';
import { ARCommander } from 'urdf-sync/ros';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { commanded } from '../support/commanded.js';
import { barrier, connect, scriptedBridge, stateOf, until } from '../support/lab.js';
import { binaryStl } from '../support/meshes.js';
import { link, mesh, oneVisual, origin, robot, twoLinks, visual } from '../support/urdf.js';
import { createWorld } from '../support/worlds.js';

const arm = (x: number) => twoLinks('fixed', origin(`${x} 0 0`));

describe('the state topic', () => {
  test('an unchanged message is not parsed, and of a burst only the newest', async () => {
    const world = await commanded();
    const parse = vi.spyOn(JSON, 'parse');
    onTestFinished(() => parse.mockRestore());
    for (const x of [1, 2, 3]) world.bridge.publish('/ar_state', stateOf({ 1: arm(x) }));
    for (let i = 0; i < 3; i++) await world.receive('/ar_state', stateOf({ 1: arm(3) }));
    expect(parse.mock.calls.filter(([text]) => text.startsWith('{"data"'))).toEqual([
      [stateOf({ 1: arm(3) }).data],
    ]);
  });

  test('a broken message deletes nothing, and does not cost the good one before it', async () => {
    const world = await commanded({ stateTopic: '/cell' });
    world.bridge.publish('/cell', stateOf({ 1: arm(1) }));
    await world.receive('/cell', { data: '{"data": [' });
    expect([world.syncher.instances.size, world.problems]).toMatchObject([1, [{ code: 'invalid-state' }]]);
  });

  test("a bad entry costs only its instance's update, and Python's NaN costs nothing", async () => {
    const world = await commanded();
    await world.receive('/ar_state', stateOf({ 1: arm(1), 2: arm(1) }));
    const { data } = stateOf({ 1: '<robot', 2: arm(2) });
    await world.receive('/ar_state', { data: data.replace('"inst":{', '"inst":{"stop_time":NaN,') });
    expect([1, 2].map((id) => Math.round(world.linkPosition('b', id)[0]))).toEqual([1, 2]);
  });
});

describe('robot_description', () => {
  test('each topic is an instance, whose new descriptions are diffed', async () => {
    const world = await commanded({ robotDescription: ['/left/robot_description', '/right'] });
    await world.receive('/left/robot_description', { data: arm(1) });
    await world.receive('/right', { data: arm(2) });
    await world.receive('/right', { data: arm(3) });
    expect(world.changes.at(-1)).toMatchObject({ instanceId: '/right', updated: ['joint:j'], created: [] });
    expect(world.bridge.sent('subscribe').map(({ topic, qos }) => [topic, qos?.durability])).toEqual([
      ['/joint_states', undefined],
      ['/left/robot_description', 'transient_local'],
      ['/right', 'transient_local'],
    ]);
  });
});

describe('the file server', () => {
  test('serves only what has no other source', async () => {
    const bridge = await scriptedBridge({
      '/file_server/get_file': () => ({ value: binaryStl().toString('base64') }),
    });
    const { connector } = await connect(bridge.url);
    const world = createWorld('Three', { packages: { placed: 'file:///nowhere' } });
    new ARCommander(world.syncher, { rosbridge: connector });
    await world.load(
      robot(link('a', visual(mesh('package://placed/m.stl')), visual(mesh('package://other/m.stl')))),
    );
    expect([
      bridge.sent('call_service').flatMap(({ args }) => args.name ?? []),
      world.drawn().length,
    ]).toEqual([['package://other/m.stl'], 1]);
  });

  test('its empty answer is a missing file, which is tried again later', async () => {
    const values = ['', binaryStl().toString('base64')];
    const world = await commanded(
      { stateTopic: false, jointStates: false },
      { '/file_server/get_file': () => ({ value: values.shift() }) },
    );
    expect((await world.load(oneVisual(mesh('m.stl')))).problems[0].message).toMatch(
      /file server does not have it/,
    );
    await until(() => (world.frame(), world.drawn().length === 1));
  });
});

test("disposing the syncher ends the commander, and leaves an app's connector working", async () => {
  const world = await commanded();
  world.syncher.dispose();
  await barrier(world.connector);
  expect(world.bridge.sent('unsubscribe')).toHaveLength(2);
});

test('an address that cannot work goes to the console if the app does not listen for problems', async () => {
  const logged = vi.spyOn(console, 'error').mockImplementation(() => {});
  onTestFinished(() => logged.mockRestore());
  const syncher = new UrdfSyncher(createWorld().adapter);
  new ARCommander(syncher, { rosbridge: 'nonsense' });
  await until(() => logged.mock.calls.length > 0);
  expect(logged.mock.calls).toEqual([[expect.stringContaining('not the address of a bridge')]]);
  syncher.dispose();
  expect(new ARCommander(syncher, { rosbridge: 'nonsense' }).connector.state).toBe('disposed');
});
