import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { CreateBox } from '@babylonjs/core/Meshes/Builders/boxBuilder.js';
import { BoxGeometry, Mesh, Quaternion } from 'three';
import {
  createPublisher,
  jogJoints,
  publishJointStates,
  publishLaserScan,
  readStamp,
  relay,
  transform,
  type Joy,
} from 'urdf-sync/ros';
import { expect, test, vi } from 'vitest';
import { barrier, clockedLink, connect, scriptedBridge } from '../support/lab.js';
import { createWorld, ENGINES } from '../support/worlds.js';

const joint = (name: string, type: string, inside = '') =>
  `<link name="${name}_link"/><joint name="${name}" type="${type}"><parent link="base"/><child link="${name}_link"/>${inside}</joint>`;
const ARM = `<robot name="arm"><link name="base"/>
  ${joint('lift', 'prismatic', '<limit lower="-0.1" upper="0.3" effort="1" velocity="0.2"/>')}
  ${joint('spin', 'continuous')}${joint('free', 'planar')}${joint('bolt', 'fixed')}</robot>`;

test('a publisher stamps what has a header, keeps what the app gave, and asks for its QoS', async () => {
  const { connector, bridge, take } = await clockedLink({ '/rosapi/get_time': () => ({ time: stamp }) });
  const stamp = { secs: 1_700_000_000, nsecs: 250_000_000 };
  const point = { x: 1, y: 2, z: 3 };
  const points = createPublisher(connector, '/a', 'geometry_msgs/PointStamped', { frameId: 'map' });
  await barrier(connector);
  points.publish({ point });
  points.publish({ point, header: { stamp: { sec: 1, nanosec: 2 }, frame_id: 'odom' } });
  createPublisher<{ grip: number }>(connector, '/a', 'my_msgs/msg/Grip', {
    stamped: true,
    qos: { reliability: 'best_effort' },
  }).publish({ grip: 1 });
  createPublisher(connector, '/a', 'std_msgs/String', { latched: true, qos: { depth: 1 } }).publish({
    data: 'x',
  });
  await barrier(connector);
  expect(bridge.sent('advertise').map(({ type, latch, qos }) => [type, latch, qos])).toEqual([
    ['geometry_msgs/PointStamped', false, undefined],
    [
      'my_msgs/Grip',
      false,
      { reliability: 'best_effort', durability: 'volatile', history: 'keep_last', depth: 10 },
    ],
    [
      'std_msgs/String',
      true,
      { reliability: 'reliable', durability: 'transient_local', history: 'keep_last', depth: 1 },
    ],
  ]);
  expect(await take('/a')).toEqual([
    { point, header: { stamp, frame_id: 'map' } },
    { point, header: { stamp: { secs: 1, nsecs: 2 }, frame_id: 'odom' } },
    { grip: 1, header: { stamp, frame_id: '' } },
    { data: 'x' },
  ]);
});

test.each([false, true])(
  'a rate holds back the newest message, through an outage only if latched (%s)',
  async (latched) => {
    const { connector, advance, take, cut } = await clockedLink();
    const publisher = createPublisher(connector, '/n', 'std_msgs/Int32', { rateHz: 0.1, latched });
    const numbers = async () => (await take('/n')).map(({ data }) => data);
    const reused = { data: 0 };
    for (reused.data = 1; reused.data <= 3; reused.data++) publisher.publish(reused);
    advance(9999);
    expect(await numbers()).toEqual([1]);
    advance(1);
    publisher.publish({ data: 4 });
    expect(await numbers()).toEqual([3]);
    await (
      await cut()
    )();
    advance(20_000);
    expect(await numbers()).toEqual(latched ? [4] : []);
    publisher.publish({ data: 5 });
    publisher.publish({ data: 6 });
    publisher.dispose();
    expect([publisher.publish({ data: 7 }), await numbers(), vi.getTimerCount()]).toEqual([false, [5, 6], 0]);
  },
);

test('the message that waits its turn goes out when the connector is disposed', async () => {
  const { connector, bridge } = await clockedLink();
  const speed = createPublisher(connector, '/speed', 'std_msgs/Float64', { rateHz: 1 });
  speed.publish({ data: 1 });
  speed.publish({ data: 0 });
  connector.dispose();
  vi.useRealTimers();
  await vi.waitUntil(() => bridge.sent('unadvertise').length > 0);
  expect(bridge.published('/speed')).toEqual([{ data: 1 }, { data: 0 }]);
});

test("an engine's vector and quaternion go with only the fields that ROS has", async () => {
  const { connector, take } = await clockedLink();
  const pose = { position: new Vector3(1, 2, 3), orientation: new Quaternion(0, 1, 0, 0) };
  createPublisher(connector, '/pose', 'geometry_msgs/Pose').publish(pose);
  expect(await take('/pose')).toEqual([
    { position: { x: 1, y: 2, z: 3 }, orientation: { x: 0, y: 1, z: 0, w: 0 } },
  ]);
});

test('what a bridge would drop in silence is named', async () => {
  const { connector, problems } = await clockedLink();
  expect(() => createPublisher(connector, '/v', 'geometry_msgs/msg/Twist', { stamped: true })).toThrow(
    /no header/,
  );
  const publisher = createPublisher(connector, '/a', 'my_msgs/Own');
  publisher.publish({ ranges: [1, 2], name: '', left: undefined });
  publisher.publish({ ranges: [1, null] });
  publisher.publish({ linear: { x: NaN } });
  expect(problems.map(({ message }) => / in "(.*?)"/.exec(message)?.[1])).toEqual(['ranges', 'linear.x']);
});

test('relay carries a topic to another connection, and subscribes only while it runs', async () => {
  const [from, to] = [await scriptedBridge(), await scriptedBridge()];
  const [{ connector: a }, { connector: b }] = [await connect(from.url), await connect(to.url)];
  const source = a.source<any>('/wrench', 'geometry_msgs/Wrench');
  await barrier(a);
  expect(from.sent('subscribe')).toEqual([]);
  const stop = relay(
    transform(source, ({ force }) => ({ data: force.z })),
    createPublisher(b, '/push', 'std_msgs/Float64'),
  );
  from.publish('/wrench', { force: { z: 9 } });
  await barrier(a);
  stop();
  await Promise.all([barrier(a), barrier(b)]);
  expect([to.published('/push'), from.sent('unsubscribe').length]).toEqual([[{ data: 9 }], 1]);
});

test("an instance's joint values go out at the rate, while it exists", async () => {
  const { connector, advance, take } = await clockedLink();
  const world = createWorld();
  publishJointStates(connector, world.syncher, 1, { topic: '/twin', rateHz: 10 });
  advance(500);
  world.sync(ARM);
  world.move({ lift: 0.25 });
  advance(300);
  world.syncher.remove(1);
  world.syncher.flush();
  advance(500);
  expect(await take('/twin')).toMatchObject(
    Array(3).fill({ header: { frame_id: '' }, name: ['lift', 'spin'], position: [0.25, 0] }),
  );
});

test('a Joy topic jogs joints at their speeds, within their limits, and only while it is fresh', async () => {
  const { connector, bridge, advance } = await clockedLink();
  const world = createWorld();
  const { jointValues } = world.sync(ARM);
  const joints = { lift: { axis: 0 }, spin: { buttons: [1, 2] as const, speed: 4 }, bolt: { axis: 0 } };
  const stop = jogJoints(world.syncher, 1, connector.source<Joy>('/joy', 'sensor_msgs/Joy'), {
    joints,
    holdButton: 0,
  });
  const frames = (count: number) => {
    for (let i = 0; i < count; i++) {
      advance(50);
      world.frame();
    }
    return [jointValues.get('lift'), jointValues.get('spin')].map((value) => +Number(value).toFixed(6) + 0);
  };
  const hold = async (seconds: number, axes: unknown[], buttons: number[]) => {
    for (let i = 0; i < 4 * seconds; i++) {
      bridge.publish('/joy', { axes, buttons });
      await barrier(connector);
      frames(5);
    }
    return frames(0);
  };
  expect(await hold(1, [1], [0, 0, 1])).toEqual([0, 0]);
  expect(await hold(1, [0.1], [1, 0, 0])).toEqual([0, 0]);
  // The URDF allows the lift 0.2 m/s.
  expect(await hold(1, [1], [1, 0, 1])).toEqual([0.2, 4]);
  expect(await hold(1, [1], [1, 1, 1])).toEqual([0.3, 4]);
  expect(await hold(3, [-1], [1, 0, 0])).toEqual([-0.1, 4]);
  expect(await hold(1, [null], [1, 1, 0])).toEqual([-0.1, 0]);
  // The last message had 50 ms left.
  expect(frames(20)).toEqual([-0.1, -0.2]);
  expect(world.problems).toMatchObject([{ message: expect.stringContaining('"bolt" cannot be jogged') }]);
  stop();
  expect(await hold(1, [1], [1, 0, 1])).toEqual([-0.1, -0.2]);
});

test.each(ENGINES)('a scan in %s sees robots and obstacles, but not its own housing', async (engine) => {
  const { connector, advance, take, problems } = await clockedLink();
  const world = createWorld(engine);
  const box = (size: number, xyz: string) =>
    `<visual><origin xyz="${xyz}"/><geometry><box size="${size} ${size} ${size}"/></geometry></visual>`;
  // The scanner looks along ROS's y.
  const { root } =
    world.sync(`<robot name="r"><link name="base"/><link name="lidar">${box(0.4, '0 0.01 0.02')}</link>
    <joint name="j" type="fixed"><parent link="base"/><child link="lidar"/><origin xyz="0 0 1" rpy="0 0 ${Math.PI / 2}"/></joint></robot>`);
  world.sync(
    `<robot name="posts"><link name="posts">${box(1, '0.1 3 1.2')}${box(1, '0.1 -20 1.2')}</link></robot>`,
    2,
  );
  const wall = engine === 'Three' ? new Mesh(new BoxGeometry()) : CreateBox('wall', {}, world.scene);
  if (engine === 'Three') world.scene.add(wall);
  wall.position.set(...(world.fromRos(-2, 0.1, 1.2).toArray() as [number, number, number]));
  world.frame();
  const options = {
    topic: '/scan',
    link: 'lidar',
    beams: 4,
    obstacles: [wall],
    clock: () => Date.now() / 1000,
  };
  const stop = publishLaserScan(connector, world.syncher, 1, options);
  const scan = () => (advance(200), world.frame(), take('/scan'));
  expect(await scan()).toMatchObject([
    {
      header: { frame_id: 'lidar' },
      angle_min: -Math.PI,
      angle_max: Math.PI / 2,
      angle_increment: Math.PI / 2,
      range_max: 10,
      ranges: [11, 11, 2.5, 1.5],
    },
  ]);
  // Ranges are in the robot's own metres.
  world.scaleOf(root).set(1.25, 1.25, 1.25);
  world.frame();
  expect((await scan())[0].ranges).toEqual([11, 11, 2, 1.2]);

  // When each ray uses up the budget, a scan takes a frame for each.
  const { pick } = world.syncher;
  world.syncher.pick = (ray) => (advance(2), pick.call(world.syncher, ray));
  const startedAt = Date.now() + 200;
  expect([await scan(), await scan(), await scan()]).toEqual([[], [], []]);
  const [slow] = await scan();
  expect(readStamp(slow.header.stamp)).toBeCloseTo(startedAt / 1000, 3);
  expect(slow.time_increment).toBeCloseTo(0.2, 1);
  stop();
  publishLaserScan(connector, world.syncher, 1, { ...options, link: 'laser' });
  expect([await scan(), problems]).toMatchObject([
    [],
    [{ message: expect.stringContaining('no link "laser"') }],
  ]);
});
