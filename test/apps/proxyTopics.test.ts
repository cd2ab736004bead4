/* What reaches a page through the proxy, on a slow connection and on a good one. */
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { decode as decodeCbor } from 'cbor2';
import { describe, expect, onTestFinished, test } from 'vitest';
import { jointState, loopClock, pause, scriptedBridge, transform, until } from '../support/lab.js';
import { startNetwork } from '../support/network.js';
import { openPage, startProxy, type Page } from '../support/proxy.js';
import { BRIDGES, startBridge, type Bridge, type Version } from '../support/rosbridge/index.js';

const JOINTS = 'sensor_msgs/JointState';
const TF = 'tf2_msgs/TFMessage';
const STRING = 'std_msgs/String';
const LATCHED = { durability: 'transient_local', reliability: 'reliable', history: 'keep_last', depth: 100 };
const MEGABIT = { downBytesPerSecond: 125_000, delayMs: 5 };
const ARM = ['shoulder_pan', 'shoulder_lift', 'elbow', 'wrist_1', 'wrist_2', 'wrist_3'];
const subscribe = (topic: string, type: string, more = {}) => ({
  op: 'subscribe',
  id: topic,
  topic,
  type,
  ...more,
});
const range = (length: number) => Array.from({ length }, (_, index) => index);

async function start(version: Version, conditions = MEGABIT, options = {}) {
  loopClock();
  const bridge = await startBridge(version, options);
  const proxy = await startProxy(bridge.url);
  const network = await startNetwork(proxy.url, { ...conditions, onTestClock: true });
  return { bridge, proxy, network, page: await openPage(network.url) };
}

/** Publishes at a rate, and makes up for late timers. Each message gets its number, by which `sentMs` has its time. */
function stream(bridge: Bridge, topic: string, type: string, hz: number, make: (count: number) => object) {
  const publisher = bridge.publisher(topic, type);
  const sentMs: number[] = [];
  const startMs = performance.now();
  const timer = setInterval(() => {
    const due = Math.min(((performance.now() - startMs) / 1000) * hz - sentMs.length, 10);
    for (let left = due; left > 0; left--) publisher.publish(make(sentMs.push(performance.now()) - 1));
  }, 2);
  onTestFinished(() => clearInterval(timer));
  return { sentMs, stop: () => clearInterval(timer) };
}

function streamJoints(bridge: Bridge, name: string[], hz: number) {
  const noise = () => name.map(() => Math.PI);
  const make = (count: number) => ({
    name,
    position: name.map(() => count),
    velocity: noise(),
    effort: noise(),
  });
  const { sentMs, stop } = stream(bridge, '/joint_states', JOINTS, hz, make);
  const at = (page: Page) => page.on('/joint_states').filter(({ msg }) => msg.name[0] === name[0]);
  const counts = (page: Page) => at(page).map(({ msg }) => msg.position[0]);
  return {
    ...{ sentMs, stop, counts },
    arrived: (page: Page) => until(() => counts(page).at(-1) === sentMs.length - 1),
    /** How old the page's pose was just before each message came. */
    ages: (page: Page) =>
      at(page)
        .slice(1)
        .map(({ atMs }, index, _, all = counts(page)) => atMs - sentMs[all[index]]),
  };
}

describe.each(BRIDGES)('%s', (version) => {
  test('a slow page gets fresh poses of every publisher and prompt replies, and a good page gets all', async () => {
    const { bridge, proxy, page: slow } = await start(version);
    const good = await openPage(proxy.url);
    for (const page of [slow, good]) {
      page.send(subscribe('/joint_states', JOINTS), subscribe('/tf', TF));
      await page.call();
    }
    const [arm, gripper] = [streamJoints(bridge, ARM, 500), streamJoints(bridge, ['finger'], 5)];
    const frames = Object.entries({ base: 300, tool: 5 }).map(([child, hz]) =>
      stream(bridge, '/tf', TF, hz, (count) => ({ transforms: [transform('map', child, [count, 0, 0])] })),
    );
    const replyMs: number[] = [];
    while (arm.sentMs.length < 750) replyMs.push((await Promise.all([slow.call(), pause(100)]))[0].tookMs);
    for (const { stop } of [arm, gripper, ...frames]) stop();
    await Promise.all([slow, good].flatMap((page) => [arm.arrived(page), gripper.arrived(page)]));

    expect(Math.max(...arm.ages(slow))).toBeLessThan(500);
    expect(Math.max(...replyMs)).toBeLessThan(250);
    expect(arm.counts(slow)).toEqual(arm.counts(slow).toSorted((a, b) => a - b));
    expect(arm.counts(slow).length).toBeLessThan(arm.sentMs.length);
    expect(gripper.counts(slow).length).toBeGreaterThanOrEqual(gripper.sentMs.length - 2);
    const tools = slow.on('/tf').filter(({ msg }) => msg.transforms[0].child_frame_id === 'tool');
    expect(tools.length).toBeGreaterThanOrEqual(frames[1].sentMs.length - 2);
    expect(arm.counts(good)).toEqual(range(arm.sentMs.length));
  });

  test('probes and joints go between the fragments of a file', async () => {
    const { bridge, page } = await start(version);
    const file = randomBytes(90_000);
    bridge.fileServer({ 'package://a/b.stl': file });
    page.send(subscribe('/joint_states', JOINTS));
    await page.call();
    const arm = streamJoints(bridge, ARM, 50);
    const loading = page.call('/file_server/get_file', {
      args: { name: 'package://a/b.stl' },
      fragment_size: 100_000,
    });
    await until(() => page.fragments.length > 0);
    const probe = await page.call();
    const { values, atMs } = await loading;
    expect(Buffer.from(values.value, 'base64').equals(file)).toBe(true);
    expect(probe.atMs).toBeLessThan(atMs - 300);
    expect(arm.counts(page).length).toBeGreaterThan(10);
    expect(Math.max(...arm.ages(page))).toBeLessThan(500);
  });

  test('a later page gets all of tf_static, until the bridge restarts', async () => {
    const { bridge, proxy, page: first } = await start(version);
    const topic = '/robot/tf_static';
    const publishers = ['camera', 'lidar'].map((child) => {
      const publisher = bridge.publisher(topic, TF, { latched: true });
      publisher.publish({ transforms: [transform('base', child, [1, 0, 0])] });
      return publisher;
    });
    const framesAt = async (page: Page) => {
      page.send(subscribe(topic, TF, { qos: LATCHED }));
      await page.call();
      const all = page.on(topic).flatMap(({ msg }) => msg.transforms);
      return [...new Set(all.map((one) => `${one.child_frame_id} ${one.transform.translation.x}`))].sort();
    };
    expect(await framesAt(first)).toEqual(['camera 1', 'lidar 1']);
    publishers[1].publish({ transforms: [transform('base', 'lidar', [2, 0, 0])] });
    await first.call();
    expect(await framesAt(await openPage(proxy.url))).toEqual(['camera 1', 'lidar 2']);

    publishers[0].stop();
    await Promise.all([once(first.socket, 'close'), bridge.kill()]);
    await bridge.restart();
    expect(await framesAt(await openPage(proxy.url))).toEqual(['lidar 2']);
  });
});

describe('a page that has stalled', () => {
  /** Publishes 50 rounds while the page gets nothing, and waits until a last message has come through each topic. */
  async function stallOver(requests: any[], make: (count: number) => object, version: Version = 'jazzy') {
    const { bridge, page, network } = await start(version, { downBytesPerSecond: Infinity, delayMs: 0 });
    const publishers = requests.map(({ topic, type }) => bridge.publisher(topic, type, { latched: true }));
    page.send(...requests);
    await page.call();
    network.stall();
    for (const count of range(50)) {
      for (const publisher of publishers) publisher.publish(make(count));
      await bridge.settle();
    }
    await pause(250);
    network.resume();
    return page;
  }
  const padded = (count: number) => ({ data: String(count).padEnd(3000) });

  test('loses nothing of a latched topic or an action', async () => {
    const kept = [
      subscribe('/map', STRING, { qos: LATCHED }),
      subscribe('/go/result', 'demo/GoActionResult'),
    ];
    const page = await stallOver(
      [subscribe('/plain', STRING), ...kept],
      (count) => ({ ...padded(count), result: padded(count) }),
      'ros1',
    );
    const counts = (topic: string) => page.on(topic).map(({ msg }) => Number((msg.result ?? msg).data));
    await until(() => ['/plain', '/map', '/go/result'].every((topic) => counts(topic).at(-1) === 49));
    expect([counts('/map'), counts('/go/result')]).toEqual([range(50), range(50)]);
    expect(counts('/plain').length).toBeLessThan(10);
  });

  test.each(BRIDGES)('loses a message in fragments only as a whole, on %s', async (version) => {
    const page = await stallOver([subscribe('/a', STRING, { fragment_size: 1000 })], padded, version);
    await until(() => Number(page.on('/a').at(-1)?.msg.data) === 49);
    expect(page.on('/a').length).toBeLessThan(10);
    expect(page.fragments.map(({ num }) => num)).toEqual(page.on('/a').flatMap(() => range(4)));
  });

  test('gets the newest of each publisher in CBOR too', async () => {
    const make = (count: number) => jointState({ [(count === 30 ? 'finger' : 'arm').padEnd(3000)]: count });
    const page = await stallOver([subscribe('/j', JOINTS, { compression: 'cbor' })], make);
    const counts = () =>
      page.heard.slice(1).map(({ binary }) => decodeCbor<any>(new Uint8Array(binary)).msg.position[0]);
    await until(() => counts().at(-1) === 49);
    expect(counts().filter((count) => count > 10)).toEqual([30, 49]);
  });

  test('is cut off when what may not be dropped passes the limit', async () => {
    const bridge = await scriptedBridge();
    const proxy = await startProxy(bridge.url);
    (await openPage(proxy.url)).socket.pause();
    // Each packet counts as 4 KiB at least, and the limit is 400 MiB.
    for (const id of range(104_000)) bridge.send({ op: 'action_feedback', id });
    await until(() => proxy.notices.length > 0);
    expect(proxy.notices).toEqual([expect.stringMatching(/cut off, as it is too slow/)]);
  });
});

test('a fast connection with a long way is filled, and a page that names no fragment size gets no fragments', async () => {
  const { bridge, page } = await start('jazzy', { downBytesPerSecond: Infinity, delayMs: 20 });
  bridge.fileServer({ 'package://a/b.stl': randomBytes(3_000_000) });
  const args = { name: 'package://a/b.stl' };
  await page.call('/file_server/get_file', { args });
  expect(page.fragments).toEqual([]);
  await pause(150);
  // A window that did not grow would need some 500 round trips of 40 ms.
  const { tookMs } = await page.call('/file_server/get_file', { args, fragment_size: 1_000_000 });
  expect(tookMs / 40).toBeLessThan(100);
});

test.each([false, true])(
  'the bridge is always given a queue length, with allowControl %s',
  async (allowControl) => {
    const bridge = await startBridge('ros1');
    const page = await openPage((await startProxy(bridge.url, { allowControl })).url);
    const asked = [{}, { queue_length: 0 }, { throttle_rate: 33 }, { queue_length: 7 }];
    page.send(...asked.map((more) => subscribe('/a', STRING, more)));
    await page.call();
    expect(bridge.sent('subscribe').map(({ queue_length }) => queue_length)).toEqual([100, 100, 1, 7]);
  },
);

test("read-only, rosapi's look-ups pass under its given and its relative name, and nothing else does", async () => {
  const bridge = await startBridge('jazzy', { namespace: '/x' });
  const page = await openPage((await startProxy(bridge.url, { rosapi: '/x/rosapi' })).url);
  const passed = ['/x/rosapi/topics', 'rosapi/topics'];
  for (const service of passed) expect((await page.call(service)).result, service).toBe(true);
  for (const service of [
    '/x/rosapi/set_param',
    'rosapi/set_param',
    '/y/rosapi/topics',
    '/x/topics',
    '/x/rosapi/a/topics',
    'topics',
  ])
    expect((await page.call(service)).values, service).toMatch(/--allow-control/);
  expect(bridge.sent('call_service').map(({ service }) => service)).toEqual(passed);
});
