import { ARCommander, Teleop } from 'urdf-sync/ros';
import { describe, expect, test } from 'vitest';
import { clockedBridge } from '../support/clockedBridge.js';
import { jointState, transform } from '../support/lab.js';
import { binaryStl } from '../support/meshes.js';
import { BRIDGES, type Bridge, type BridgeOptions, type Version } from '../support/rosbridge/index.js';
import { mesh, oneVisual } from '../support/urdf.js';
import { createWorld } from '../support/worlds.js';

const arm = (name: string, padding = 0) => `<robot name="${name}"><link name="base"/><link name="tool"/>
  <joint name="turn" type="continuous"><parent link="base"/><child link="tool"/></joint><!--${' '.repeat(padding)}--></robot>`;

async function cell(version: Version, bridgeOptions: Partial<BridgeOptions> = {}, connectorOptions = {}) {
  const rig = await clockedBridge(version, bridgeOptions, connectorOptions);
  const world = createWorld();
  return {
    ...{ ...rig, world },
    command: (options: object) =>
      new ARCommander(world.syncher, { rosbridge: rig.connector, interpolate: false, ...options }),
    show: (ms: number, stepMs = 250) =>
      rig.run(ms, () => world.syncher.flush(), stepMs).then(() => world.syncher.flush()),
    names: () => Object.fromEntries([...world.syncher.instances].map(([id, { name }]) => [id, name])),
    messages: () => world.problems.map(({ message }) => message),
  };
}

/** As robot_state_publisher has it: a parameter on ROS 1, and a latched topic on ROS 2. */
function describeRobot(bridge: Bridge, namespace: string, urdf: string) {
  if (bridge.version === 'ros1') bridge.params.set(`${namespace}/robot_description`, urdf);
  else
    bridge
      .publisher(`${namespace}/robot_description`, 'std_msgs/String', { latched: true })
      .publish({ data: urdf });
}

const parameterOf = (version: Version) =>
  version === 'ros1' ? '/robot_description' : '/robot_state_publisher:robot_description';

describe.each(BRIDGES)('on %s', (version) => {
  function startRobot(bridge: Bridge, name: string, turn: number, tfTopic: string, prefix = '') {
    describeRobot(bridge, `/${name}`, arm('same model'));
    bridge
      .publisher(`/${name}/joint_states`, 'sensor_msgs/JointState')
      .every(100, () => jointState({ turn }));
    bridge
      .publisher(tfTopic, 'tf2_msgs/TFMessage')
      .every(100, () => ({ transforms: [transform('map', `${prefix}base`, [turn, 0, 0])] }));
  }

  test.each([
    ['a tf of their own', (name: string) => [`/${name}/tf`]],
    ['one tf, with prefixes', (name: string) => ['/tf', `${name}/`]],
  ])('robots in namespaces with %s are found, also later, and each follows its own data', async (_, tfOf) => {
    const { bridge, command, show, world, names, messages } = await cell(version);
    const start = (name: string, turn: number) => startRobot(bridge, name, turn, ...(tfOf(name) as [string]));
    start('left', 1);
    start('right', 2);
    command({ namespaces: true, fixedFrame: 'map' });
    await show(2000);
    start('late', 3);
    await show(6000);
    expect(names()).toEqual({
      '/left/robot_description': 'left',
      '/right/robot_description': 'right',
      '/late/robot_description': 'late',
    });
    const seen = ['left', 'right', 'late'].map((name) => {
      const id = `/${name}/robot_description`;
      return [
        world.instance(id).jointValues.get('turn'),
        world.linkPosition('base', id)[0],
        world.instance(id).stale,
      ];
    });
    expect([seen, messages()]).toEqual([[1, 2, 3].map((n) => [n, expect.closeTo(n), false]), []]);
  });

  test('only the namespaces that are named are shown, and one that is absent is reported', async () => {
    const { bridge, command, show, world, names, messages } = await cell(version);
    startRobot(bridge, 'left', 1, '/left/tf');
    startRobot(bridge, 'right', 2, '/right/tf');
    command({ namespaces: ['right/', '/absent'], fixedFrame: 'map' });
    await show(5000);
    expect([names(), world.linkPosition('base', '/right/robot_description')[0]]).toEqual([
      { '/right/robot_description': 'right' },
      expect.closeTo(2),
    ]);
    expect(messages()).toEqual([
      expect.stringMatching(/"\/absent\/robot_description".*robot_state_publisher is running/),
    ]);
  });

  test.each([
    ["the bridge's namespace", { namespace: '/x', rosapiName: '/x/rosapi' }, {}],
    ['a namespace that the app names', { rosapiName: '/y/rosapi' }, { rosapi: '/y/rosapi' }],
  ])('rosapi serves from %s', async (_, bridgeOptions, connectorOptions) => {
    const { bridge, connector, command, show, names, run } = await cell(
      version,
      bridgeOptions,
      connectorOptions,
    );
    const { messages } = bridge.subscriber('/cmd_vel', 'geometry_msgs/TwistStamped');
    const teleop = new Teleop(connector, { topic: '/cmd_vel' });
    describeRobot(bridge, '/a', arm('a'));
    command({ namespaces: true, jointStates: false });
    await show(1000);
    await run(100, () => teleop.drive(1, 0));
    expect([names(), messages[0].twist.linear.x]).toEqual([{ '/a/robot_description': 'a' }, 0.5]);
  });

  test('the parameter stands in for a silent topic, is followed, and yields to the topic', async () => {
    const { bridge, command, show, names } = await cell(version);
    command({ robotDescription: true, jointStates: false });
    for (const name of ['first', 'second']) {
      bridge.params.set(parameterOf(version), arm(name));
      await show(3500);
      expect(names()).toEqual({ '/robot_description': name });
    }
    bridge
      .publisher('/robot_description', 'std_msgs/String', { latched: true })
      .publish({ data: arm('topic') });
    await show(500);
    bridge.packets.length = 0;
    await show(7000);
    expect([names(), bridge.packets.filter(({ service }) => /get_param/.test(service))]).toEqual([
      { '/robot_description': 'topic' },
      [],
    ]);
  });

  test('a description that is not latched is heard', async () => {
    const { bridge, command, show, names } = await cell(version);
    bridge.publisher('/robot_description', 'std_msgs/String').every(1000, () => ({ data: arm('volatile') }));
    command({ robotDescription: true, jointStates: false });
    await show(7000);
    expect(names()).toEqual({ '/robot_description': 'volatile' });
  });

  test('an idle viewer spends little on a large description, and still notices a new one', async () => {
    const { bridge, command, show, names } = await cell(version);
    const relaunch = (name: string) => {
      bridge.params.set(parameterOf(version), arm(name, 150_000));
      bridge.publisher('/tf_static', 'tf2_msgs/TFMessage', { latched: true }).publish({ transforms: [] });
    };
    relaunch('first');
    command({ namespaces: true, jointStates: false });
    await show(3000);
    const [client] = bridge.clients;
    const before = client.bytesSent;
    await show(80_000, 1000);
    expect((client.bytesSent - before) / 80).toBeLessThan(5000);
    relaunch('relaunched');
    await show(1000);
    expect(names()).toEqual({ '/robot_description': 'relaunched' });
    bridge.params.set(parameterOf(version), arm('set', 150_000));
    await show(40_000, 1000);
    expect(names()).toEqual({ '/robot_description': 'set' });
  });

  test.each<[string, Partial<BridgeOptions>, RegExp]>([
    ['nothing describes a robot', {}, /Check that robot_state_publisher is running\.$/],
    ['there is no rosapi', { rosapi: 'absent' }, /rosapi is not running/],
    ['a glob hides the parameter', { paramsGlob: ['/other'] }, /params_glob/],
  ])('a warning says so if %s', async (_, options, words) => {
    const { bridge, command, show, messages } = await cell(version, options);
    if (options.paramsGlob) bridge.params.set(parameterOf(version), arm('hidden'));
    command({ namespaces: true, jointStates: false });
    await show(9000);
    expect(messages()).toEqual([expect.stringMatching(words)]);
  });

  test('a mesh that takes 40 s through the bridge is asked for once, and leaves the connection as it was', async () => {
    const { bridge, connector, command, show, world, advance } = await cell(version);
    const stl = binaryStl();
    const large = Buffer.concat([stl.subarray(0, 84), ...Array(60_000).fill(stl.subarray(84, 134))]);
    large.writeUInt32LE(60_000, 80);
    bridge.fileServer({ 'package://robot/large.stl': large });
    const [{ socket, session }] = bridge.clients;
    const send = socket.send.bind(socket);
    let freeAtMs = 0;
    socket.send = ((data: any, done: () => void) => {
      freeAtMs = Math.max(freeAtMs, performance.now()) + data.length / 100;
      setTimeout(() => send(data), freeAtMs - performance.now());
      queueMicrotask(done);
    }) as any;
    command({ stateTopic: false, jointStates: false });
    await show(1500);
    world.sync(oneVisual(mesh('package://robot/large.stl')));
    await show(20_000, 500);
    expect(world.syncher.progress.bytes / large.length).toBeCloseTo(0.5, 1);
    await show(22_000, 500);
    while (world.drawn().length === 0 && world.problems.length === 0) {
      await show(1, 1);
      advance(1);
    }
    const asked = bridge.packets.filter(({ service }) => /get_file/.test(service));
    expect([asked.length, world.problems, bridge.clients.length, connector.state]).toEqual([
      1,
      [],
      1,
      'connected',
    ]);
    // With the size left in place, a large CBOR message would vanish.
    expect(session.outbox.fragmentSize).toBeGreaterThan(1e9);
  });

  test.each<[string, string, Partial<BridgeOptions>, RegExp]>([
    ['is not there', 'absent.stl', {}, version === 'ros1' ? /installed there\.$/ : /symlink-install/],
    ['is filtered out', 'm.stl', { servicesGlob: ['/other'] }, /services_glob/],
    ...(version === 'ros1'
      ? []
      : [['is of a kind that the server refuses', 'm.glb', {}, /refuses.*\.glb.*"packages"/] as any]),
  ])('the problem names the cause if a file %s', async (_, name, options, words) => {
    const { bridge, command, show, world, messages } = await cell(version, options);
    bridge.fileServer({ 'package://robot/m.stl': binaryStl(), 'package://robot/m.glb': 'glTF' });
    command({ stateTopic: false, jointStates: false });
    await show(1500);
    world.sync(oneVisual(mesh(`package://robot/${name}`)));
    await show(13_000, 500);
    expect(messages()).toEqual([expect.stringMatching(words)]);
  });
});

test('a twin that a restarted master has left stale names that cause', async () => {
  const { bridge, command, show, messages } = await cell('ros1');
  const joint = '<joint name="j" type="continuous"><parent link="a"/><child link="b"/></joint>';
  describeRobot(bridge, '', `<robot name="r"><link name="a"/><link name="b"/>${joint}</robot>`);
  const publisher = bridge.publisher('/joint_states', 'sensor_msgs/JointState');
  publisher.every(100, () => ({ name: ['j'], position: [1] }));
  command({ robotDescription: true });
  await show(4000);
  bridge.restartMaster();
  publisher.stop();
  await show(5000);
  expect(messages()).toContainEqual(expect.stringMatching(/^Data has stopped.*The ROS master/));
});

test('a ROS 1 master that restarts is named as the cause', async () => {
  const { bridge, connector, command, show, messages } = await cell('ros1');
  command({ stateTopic: false, jointStates: false });
  await show(1500);
  bridge.restartMaster();
  connector.subscribe('/battery', 'std_msgs/Float64', () => {});
  await show(8000);
  expect(messages()).toEqual([
    expect.stringMatching(/^The ROS master.*Restart rosbridge/),
    expect.stringMatching(/"\/battery".*The ROS master/),
  ]);
});
