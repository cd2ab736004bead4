import { RosConnector } from 'urdf-sync/ros';
import { expect, onTestFinished, test, vi } from 'vitest';
import { clockedBridge } from '../support/clockedBridge.js';
import { reaches } from '../support/lab.js';
import { BRIDGES, secondsOf, type Bridge } from '../support/rosbridge/index.js';

const MEGABIT = 125_000;
const STEP_MS = 20;
const ARM = ['shoulder_pan', 'shoulder_lift', 'elbow', 'wrist_1', 'wrist_2', 'wrist_3'];
const numbers = (names: string[], n: number) => names.map((_, index) => Math.sin(n + index));
/** An arm's message is about 600 bytes, so 500 a second are 2.4 Mbit/s. */
const jointState = (name: string[], n: number) => ({
  ...{ name, position: numbers(name, n), velocity: numbers(name, 2 * n), effort: numbers(name, 3 * n) },
});

/** Carries what the bridge sends to its first client at a rate, on the test's clock, with a buffer that never fills. */
function slowDown(bridge: Bridge) {
  const line = { bytesPerSecond: MEGABIT };
  const { socket } = bridge.clients[0];
  const send = socket.send.bind(socket);
  let freeAtMs = 0;
  socket.send = ((data: any, done: () => void) => {
    freeAtMs = Math.max(freeAtMs, performance.now()) + (1000 * data.length) / line.bytesPerSecond;
    setTimeout(() => send(data), freeAtMs - performance.now());
    queueMicrotask(done);
  }) as any;
  // The thinner's openings are timed partly by chance.
  let seed = 1;
  const random = vi
    .spyOn(Math, 'random')
    .mockImplementation(() => (seed = (seed * 16_807) % 2_147_483_647) / 2_147_483_647);
  onTestFinished(() => random.mockRestore());
  return line;
}

/** Keeps the greatest age that the newest position of each publisher has reached. Its first position is its time. */
function watch(connector: RosConnector, options = {}) {
  const newest = new Map<string, number>();
  const worst = new Map<string, number>();
  const counts = new Map<string, number>();
  const ageOf = (name: string) => Math.max(worst.get(name) ?? 0, performance.now() - (newest.get(name) ?? 0));
  const note = ({ name: [name], position }: any) => {
    worst.set(name, ageOf(name));
    newest.set(name, position[0]);
    counts.set(name, (counts.get(name) ?? 0) + 1);
  };
  connector.subscribe('/joint_states', 'sensor_msgs/JointState', note, options);
  return { ageOf, counts, forget: () => [worst.clear(), counts.clear()] };
}

function publish(bridge: Bridge, names: string[], everyMs: number, header?: object) {
  bridge.publisher('/joint_states', 'sensor_msgs/JointState').every(everyMs, (n) => {
    const state = jointState(names, n);
    return { ...state, position: [performance.now(), ...state.position.slice(1)], ...(header && { header }) };
  });
}

test.each(BRIDGES)(
  'on %s, joints at 500 Hz over 1 Mbit/s stay fresh, starve no other publisher, and come whole again on a good connection',
  async (version) => {
    const { bridge, connector, run, problems } = await clockedBridge(version);
    const line = slowDown(bridge);
    const other = new RosConnector(bridge.url);
    onTestFinished(() => other.dispose());
    await reaches(other, 'connected');
    publish(bridge, ARM, 2);
    publish(bridge, ['finger'], 100);
    publish(bridge, ['lift'], 1000);
    const [slow, good] = [watch(connector), watch(other)];
    line.bytesPerSecond = Infinity;
    await run(1100, undefined, STEP_MS);
    slow.forget();
    line.bytesPerSecond = MEGABIT;
    await run(900, undefined, STEP_MS);
    const start = slow.ageOf(ARM[0]);
    slow.forget();
    await run(4000, undefined, STEP_MS);
    expect(start).toBeLessThan(600);
    expect(slow.ageOf(ARM[0])).toBeLessThan(500);
    expect(slow.ageOf('finger')).toBeLessThan(1000);
    // Its own second, and no message missed.
    expect(slow.ageOf('lift')).toBeLessThan(1500);
    expect([good.counts.get(ARM[0]), good.ageOf(ARM[0]) <= 100]).toEqual([3000, true]);

    other.dispose();
    line.bytesPerSecond = Infinity;
    await run(9000, undefined, 2 * STEP_MS);
    slow.forget();
    await run(1000);
    expect([slow.counts.get(ARM[0]), problems, bridge.clients[0].isOpen]).toEqual([500, [], true]);
    expect(bridge.sent('subscribe').filter(({ queue_length }) => !(queue_length > 0))).toEqual([]);
  },
);

test('so do joints with no stamps, beside a topic that must lose nothing', async () => {
  const { bridge, connector, run } = await clockedBridge('ros1');
  slowDown(bridge);
  const header = { stamp: { secs: 0, nsecs: 0 } };
  publish(bridge, ARM, 2, header);
  publish(bridge, ['finger'], 100, header);
  bridge.publisher('/count', 'std_msgs/Int32').every(10, (data) => ({ data }));
  const counted: number[] = [];
  connector.subscribe('/count', 'std_msgs/Int32', ({ data }: any) => counted.push(data), {
    lossless: true,
  });
  const slow = watch(connector);
  await run(4000, undefined, STEP_MS);
  slow.forget();
  await run(3000, undefined, STEP_MS);
  expect(slow.ageOf(ARM[0])).toBeLessThan(500);
  expect(slow.ageOf('finger')).toBeLessThan(1000);
  expect(counted.length).toBeGreaterThan(650);
  expect(counted).toEqual(counted.map((_, index) => index));
});

test('a camera that is too much for the connection loses its rate, and not the joints', async () => {
  const { bridge, connector, run } = await clockedBridge('jazzy');
  slowDown(bridge);
  publish(bridge, ARM, 20);
  const camera = bridge.publisher('/image', 'sensor_msgs/CompressedImage');
  camera.every(66, () => ({ header: { stamp: bridge.stamp() }, format: 'jpeg', data: 'A'.repeat(20_000) }));
  const ages: number[] = [];
  connector.subscribe('/image', 'sensor_msgs/CompressedImage', ({ header }: any) =>
    ages.push(bridge.clock.now() - secondsOf(header.stamp)),
  );
  const slow = watch(connector);
  await run(4000, undefined, STEP_MS);
  slow.forget();
  ages.length = 0;
  await run(6000, undefined, STEP_MS);
  expect(Math.max(slow.ageOf(ARM[0]) / 1000, ...ages)).toBeLessThan(0.7);
  expect([ages.length > 4, slow.counts.get(ARM[0])! > 6 * 25]).toEqual([true, true]);
});

test.each(BRIDGES)('on %s, a rosapi that hangs thins nothing that comes in time', async (version) => {
  const { bridge, connector, run } = await clockedBridge(version);
  publish(bridge, ARM, 10);
  const page = watch(connector);
  await run(1500, undefined, 50);
  bridge.options.rosapi = 'hung';
  await run(3000, undefined, 50);
  expect(page.counts.get(ARM[0])).toBe(450);
});

test('stamps that are slightly out of order hide no backlog, and a light topic is left whole', async () => {
  const { bridge, connector, run } = await clockedBridge('ros1');
  const line = slowDown(bridge);
  bridge.publisher('/joint_states', 'sensor_msgs/JointState').every(2, (n) => {
    const ms = Date.now() - (n % 5 === 0 ? 3 : 0);
    const header = { stamp: { secs: Math.floor(ms / 1000), nsecs: (ms % 1000) * 1e6 } };
    return { ...jointState(ARM, n), header, position: [performance.now(), 0, 0, 0, 0, 0] };
  });
  bridge.publisher('/count', 'std_msgs/Int32').every(160, (data) => ({ data }));
  connector.subscribe('/count', 'std_msgs/Int32', () => {});
  const slow = watch(connector);
  line.bytesPerSecond = Infinity;
  await run(1100, undefined, STEP_MS);
  slow.forget();
  line.bytesPerSecond = MEGABIT;
  await run(3000, undefined, STEP_MS);
  expect(slow.ageOf(ARM[0])).toBeLessThan(600);
  expect(bridge.sent('subscribe').filter(({ topic }) => topic === '/count')).toHaveLength(1);
});
