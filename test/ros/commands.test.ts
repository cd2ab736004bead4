import { once } from 'node:events';
import { createPublisher, Teleop } from 'urdf-sync/ros';
import { describe, expect, test } from 'vitest';
import { clockedBridge } from '../support/clockedBridge.js';
import { BRIDGES, secondsOf } from '../support/rosbridge/index.js';

const [TWIST, STAMPED] = ['geometry_msgs/Twist', 'geometry_msgs/TwistStamped'];

describe.each(BRIDGES)('on %s', (version) => {
  test('a stalled connection refuses a publish and says so, and gets only the newest latched value later', async () => {
    const { bridge, connector, problems, run, advance, take } = await clockedBridge(version);
    const now = connector.advertise('/now', 'std_msgs/String');
    const paced = createPublisher(connector, '/paced', 'std_msgs/String', { rateHz: 0.1 });
    const mode = connector.advertise('/mode', 'std_msgs/String', { latched: true });
    await run(1100);
    expect(paced.publish({ data: 'first' })).toBe(true);
    // No reply can come while this runs.
    advance(2600);
    const sent = [now, paced, mode, mode].map((publisher, n) => publisher.publish({ data: `late ${n}` }));
    expect(sent).toEqual([false, false, false, false]);
    expect(
      problems.map(({ code, message }) => [code, /"\/\w+".*does not answer in time/.test(message)]),
    ).toEqual(Array(2).fill(['publish-dropped', true]));
    await run(11_000, undefined, 500);
    expect([await take('/now'), await take('/paced'), await take('/mode')]).toEqual([
      [],
      [{ data: 'first' }],
      [{ data: 'late 3' }],
    ]);
    expect([now.publish({ data: '' }), bridge.clients.length]).toEqual([true, 1]);
  });

  test('a slow call is no stall: the connection stays, and a publish right after it goes', async () => {
    const { bridge, connector, run } = await clockedBridge(version);
    bridge.service('/home', () => ({}), { delayMs: 8000 });
    bridge.publisher('/temperature', 'std_msgs/Float64').every(500, (data) => ({ data }));
    connector.subscribe('/temperature', 'std_msgs/Float64', () => {});
    const next = connector.advertise('/next', 'std_msgs/String');
    await run(1100);
    const sent = connector.callService('/home').then(() => next.publish({ data: 'go' }));
    await run(8500, undefined, 500);
    expect([await sent, bridge.clients.length]).toEqual([true, 1]);
  });

  test.each([TWIST, STAMPED])(
    'Teleop sends %s to a base that takes it, also if it is driven at once',
    async (type) => {
      const { bridge, connector, run, problems } = await clockedBridge(version);
      const { messages } = bridge.subscriber('/cmd_vel', type);
      const teleop = new Teleop(connector, { topic: '/cmd_vel' });
      expect(teleop.drive(1, 0)).toBe(true);
      await run(100);
      const twist = { linear: { x: 0.5 } };
      expect(messages[0]).toMatchObject(
        type === TWIST ? twist : { twist, header: { frame_id: 'base_link' } },
      );
      expect([bridge.log, problems]).toEqual([[], []]);
    },
  );

  test('a stop that is given before the type is known reaches a stamped base', async () => {
    const { bridge, connector, run } = await clockedBridge(version);
    const { messages } = bridge.subscriber('/cmd_vel', STAMPED);
    new Teleop(connector, { topic: '/cmd_vel' }).stop();
    await run(1000);
    expect(messages).toMatchObject([{ twist: { linear: { x: 0 } } }]);
  });

  test('driving with a type that had to be guessed is a warning, once', async () => {
    const { bridge, connector, run, problems } = await clockedBridge(version);
    const teleop = new Teleop(connector, { topic: '/cmd_vel' });
    await run(1000);
    teleop.stop();
    await run(100);
    bridge.subscriber('/cmd_vel', STAMPED);
    await run(12_000, () => teleop.drive(1, 0), 200);
    expect(problems.map(({ message }) => message)).toEqual([expect.stringMatching(/is a guess.*"stamped"/)]);
  });

  test('Teleop fixes no type for a base that starts later', async () => {
    const { bridge, connector, run } = await clockedBridge(version);
    const teleop = new Teleop(connector, { topic: '/cmd_vel' });
    await run(1000);
    const { messages } = bridge.subscriber('/cmd_vel', STAMPED);
    await run(2000);
    await run(100, () => teleop.drive(1, 0));
    expect([messages[0].twist.linear.x, bridge.log]).toEqual([0.5, []]);
  });

  test('any other clash of types is a problem, for as long as it lasts', async () => {
    const { bridge, connector, run, problems } = await clockedBridge(version);
    bridge.subscriber('/cmd_vel', STAMPED);
    const guess = bridge.subscriber('/speed', 'std_msgs/String');
    const teleop = new Teleop(connector, { topic: '/cmd_vel', stamped: false });
    const speed = connector.advertise('/speed', 'std_msgs/Float64');
    await run(100);
    expect([teleop.drive(1, 0), speed.publish({ data: 1 }), bridge.sent('advertise')]).toEqual([
      false,
      false,
      [],
    ]);
    expect(problems).toMatchObject([
      {
        severity: 'error',
        message: expect.stringMatching(/"\/cmd_vel".*TwistStamped" and not geometry_msgs\/Twist\./),
      },
      { severity: 'error', message: expect.stringMatching(/"\/speed".*String" and not std_msgs\/Float64/) },
    ]);
    // A ROS 1 master remembers the type.
    guess.stop();
    await run(2100);
    expect([speed.publish({ data: 1 }), problems.length]).toEqual([version !== 'ros1', 2]);
  });

  async function stampErrors(prepare: (bridge: any) => void, options = {}) {
    const { bridge, connector, run } = await clockedBridge(version, options);
    prepare(bridge);
    const errors: number[] = [];
    const onMessage = ({ header }: any) => errors.push(secondsOf(header.stamp) - bridge.clock.now());
    bridge.subscriber('/cmd_vel', STAMPED, { onMessage });
    const teleop = new Teleop(connector, { topic: '/cmd_vel' });
    await run(1000);
    await run(1000, () => teleop.drive(1, 0), 20);
    expect(errors.length).toBeGreaterThan(20);
    return Math.max(...errors.map(Math.abs));
  }

  test("stamps follow the robot's clock, simulated time included, and are left to a bridge that tells no time", async () => {
    expect(await stampErrors(({ clock }) => (clock.offsetMs = -3_600_000))).toBeLessThan(0.05);
    expect(await stampErrors(({ clock }) => clock.simulate({ seconds: 42, rate: 0.5 }))).toBeLessThan(0.1);
    const offset = ({ clock }: any) => (clock.offsetMs = 60_000);
    const withoutRosapi = await clockedBridge(version, { rosapi: 'absent' });
    offset(withoutRosapi.bridge);
    const points = createPublisher(withoutRosapi.connector, '/point', 'geometry_msgs/PoseStamped');
    await withoutRosapi.run(100);
    points.publish({ pose: { position: { x: 0, y: 0, z: 0 }, orientation: { x: 0, y: 0, z: 0, w: 1 } } });
    const [{ header }] = await withoutRosapi.take('/point');
    expect(secondsOf(header.stamp)).toBeCloseTo(withoutRosapi.bridge.clock.now(), 2);
  });

  test("the app's own clock wins", async () => {
    const { bridge, connector, take } = await clockedBridge(version);
    new Teleop(connector, { topic: '/cmd_vel', stamped: true, clock: () => 12.5 }).drive(-1, 0);
    expect([secondsOf((await take('/cmd_vel'))[0].header.stamp), bridge.sent('subscribe')]).toEqual([
      12.5,
      [],
    ]);
  });

  test('a latch gives a later subscriber its last value alone', async () => {
    const { bridge, connector, run } = await clockedBridge(version);
    const mode = connector.advertise('/mode', 'std_msgs/String', { latched: true });
    for (const data of ['manual', 'auto']) mode.publish({ data });
    await run(1100);
    const { messages } = bridge.subscriber('/mode', 'std_msgs/String', { latched: true });
    await bridge.settle();
    expect(messages).toEqual([{ data: 'auto' }]);
  });
});

test.each(['humble', 'jazzy'] as const)(
  "%s gets a bare time, and an action's own messages, as it spells them",
  async (version) => {
    const { bridge, connector, take } = await clockedBridge(version);
    connector.advertise('/time', 'builtin_interfaces/msg/Time').publish({ sec: 1, nanosec: 2 });
    const feedback = 'demo/action/Test_FeedbackMessage';
    connector.subscribe('/test/_action/feedback', feedback, () => {});
    const scan = new Promise((resolve) => connector.subscribe('/odd', 'std_msgs/Float64', resolve));
    expect([await take('/time'), bridge.sent('subscribe')[0].type]).toEqual([
      [{ sec: 1, nanosec: 2 }],
      feedback,
    ]);
    bridge.clients[0].socket.send('{"op":"publish","topic":"/odd","msg":{"data":[Inf,-Inf]}}');
    expect(await scan).toEqual({ data: [null, null] });
  },
);

test('a publish is refused while the bridge is closing the connection', async () => {
  const { bridge, connector, problems, run } = await clockedBridge('jazzy');
  const publisher = connector.advertise('/a', 'std_msgs/String');
  await run(100);
  // The closing handshake begins and never ends, as when the Wi-Fi fails in the middle of it.
  const tcp = (bridge.clients[0].socket as any)._socket.removeAllListeners('data').removeAllListeners('end');
  tcp.write(Buffer.from([0x88, 0]));
  await once(tcp, 'data');
  expect([publisher.publish({ data: 'x' }), connector.state]).toEqual([false, 'connected']);
  expect(problems).toMatchObject([{ code: 'publish-dropped' }]);
});
