import { readFileSync } from 'node:fs';
import { Ros, Service, Topic } from 'roslib';
import { ARCommander, RestCommunicator } from 'urdf-sync/ros';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createStory } from '../../src/apps/cell/story.js';
import { SAMPLES, serve, startCell, until } from '../support/lab.js';
import { link, robot } from '../support/urdf.js';
import { createWorld } from '../support/worlds.js';

test('an address is all that a commander needs for moving, meshed twins', async () => {
  const cell = await startCell();
  const world = createWorld();
  const commander = new ARCommander(world.syncher, { rosbridge: cell.url });
  cell.manager.start('Arm with gripper');
  const elbows = new Set();
  await until(() => {
    world.frame();
    return world.drawn().length === 10 && elbows.add(world.instance().jointValues.get('elbow')).size > 20;
  });
  expect([world.problems, world.instance().stale]).toEqual([[], false]);
  commander.dispose();
  await until(() => cell.bridge.subscriptions().length === 0);
  expect([commander.connector.state, world.drawn().length, world.instance().stale]).toEqual([
    'disposed',
    10,
    true,
  ]);
});

test('its story adds and removes tags, whose topics bring plots, an image, a text and a scan', async () => {
  const cell = await startCell();
  const world = createWorld();
  const { panels } = new ARCommander(world.syncher, { rosbridge: cell.url });
  const nextSecond = createStory(cell.manager);
  const showsAfter = async (seconds: number, expected: string) => {
    for (let i = 0; i < seconds; i++) nextSecond();
    const shown = () =>
      panels!
        .list()
        .map(({ name, content }) => `${name} ${content?.kind}`)
        .sort()
        .join(', ');
    await until(() => (world.frame(), shown() === expected));
  };
  await showsAfter(7, 'force plot, heat plot, load image');
  const { node } = world.instance(3).attachedData.get('scan')!;
  await until(() => (world.frame(), world.pointsUnder(node).length > 100));
  await showsAfter(10, 'force plot, task text');
  await showsAfter(4, 'force plot');
  expect(world.problems).toEqual([]);
});

describe('stock roslib as a client of the simulated cell', () => {
  async function stockClient() {
    const cell = await startCell();
    const ros = new Ros({ url: cell.url });
    onTestFinished(() => ros.close());
    const next = (name: string, messageType: string, compression = 'none') =>
      new Promise<any>((resolve) => new Topic({ ros, name, messageType, compression }).subscribe(resolve));
    const call = (name: string, args: any) =>
      new Promise<any>((resolve, reject) =>
        new Service({ ros, name, serviceType: 'any/Type' }).callService(args, resolve, reject),
      );
    return { cell, ros, next, call };
  }

  test.each(['none', 'cbor', 'png'])(
    'gets the state, joints and tf with compression %s',
    async (compression) => {
      const { cell, next } = await stockClient();
      cell.manager.start('Rover');
      const state = await next('/ar_state', 'std_msgs/String', compression);
      expect(JSON.parse(state.data).data.map(({ comp }: any) => comp.pretty_name)).toEqual([
        'Bridge',
        'Rover',
      ]);
      expect((await next('/joint_states', 'sensor_msgs/JointState', compression)).name).toContain(
        'front_left',
      );
      expect((await next('/tf', 'tf2_msgs/TFMessage', compression)).transforms).toMatchObject([
        { child_frame_id: 'instance_1/chassis' },
      ]);
      expect((await next('/tf_static', 'tf2_msgs/TFMessage', compression)).transforms).toMatchObject([
        { child_frame_id: 'instance_1/odom' },
      ]);
    },
  );

  test('publishes, asks rosapi, and gets files from the samples and from nowhere else', async () => {
    const { ros, next, call } = await stockClient();
    const echo = next('/chat', 'std_msgs/String');
    new Topic({ ros, name: '/chat', messageType: 'std_msgs/String' }).publish({ data: 'hello' });
    expect(await echo).toEqual({ data: 'hello' });
    expect(await new Promise((resolve) => ros.getTopicType('/chat', resolve))).toBe('std_msgs/String');
    await expect(call('/absent', {})).rejects.toMatch(/does not exist/);

    const fileAt = async (path: string) =>
      (await call('/file_server/get_file', { name: `package://${path}` })).value;
    expect(await fileAt('sample_robots/meshes/rover.mtl')).toBe(
      readFileSync(`${SAMPLES}/meshes/rover.mtl`, 'base64'),
    );
    for (const path of ['sample_robots/absent', 'sample_robots/../../style.css', 'other/meshes/rover.mtl']) {
      expect(await fileAt(path)).toBe('');
    }
  });
});

describe('RestCommunicator', () => {
  test("works each of the manager's routes", async () => {
    const rest = new RestCommunicator((await startCell()).http);
    const name = 'My arm/2 ü?';
    const ids = (instances: any[]) => instances.map(({ inst }) => inst.inst_id);
    expect(
      await rest.addComponents([{ pretty_name: name, max_instances: 1, urdf_stat: robot(link('a')) }]),
    ).toHaveLength(5);
    expect(await rest.getComponent(name)).toMatchObject({ pretty_name: name });
    expect((await rest.startInstance(name)).inst.inst_id).toBe(1);
    await expect(rest.startInstance(name)).rejects.toThrow(
      /start "My arm\/2 ü\?" was refused.*max_instances/,
    );
    await rest.setUrdf(1, robot(link('b')));
    expect((await rest.getInstance(1)).inst.urdf_dyn).toBe(robot(link('b')));
    for (const id of ['', '.', '..']) await expect(rest.stopInstance(id)).rejects.toThrow(/was not sent/);
    expect(ids(await rest.stopInstance(0))).toEqual([1]);
    await rest.stopAllInstances();
    expect(await rest.listInstances()).toEqual([]);
    for (const { pretty_name } of await rest.listComponents()) await rest.removeComponent(pretty_name);
    expect(await rest.listComponents()).toEqual([]);
  });

  test('a request ends by its time-out, its signal or dispose, and says what was asked', async () => {
    const { http, kill } = await serve((request: any, response: any) =>
      request.method === 'GET' ? response.write('[') : response.end('<html>'),
    );
    const rest = new RestCommunicator(http);
    await expect(rest.listInstances({ timeoutMs: 50 })).rejects.toMatchObject({
      code: 'timeout',
      message: expect.stringContaining('list the instances'),
    });
    await expect(rest.listInstances({ signal: AbortSignal.timeout(10) })).rejects.toMatchObject({
      name: 'TimeoutError',
    });
    await expect(rest.stopInstance(1)).rejects.toThrow(/not the manager's/);
    const open = rest.listInstances();
    rest.dispose();
    await expect(open).rejects.toThrow(/disposed/);
    await kill();
    await expect(new RestCommunicator(http).getInstance(4)).rejects.toThrow(
      /get instance 4 did not reach.*proxy/,
    );
  });
});
