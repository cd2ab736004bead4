/* Whatever becomes of a page that drives through the proxy, the robot's last command is zero. */
import { describe, expect, test } from 'vitest';
import { pause, until } from '../support/lab.js';
import { startNetwork } from '../support/network.js';
import { advertiseTwist, keepSending, move, openPage, startProxy, ZERO } from '../support/proxy.js';
import { BRIDGES, secondsOf, startBridge, type Version } from '../support/rosbridge/index.js';

async function start(
  version: Version,
  options = {},
  { cmdVel = '/cmd_vel', type = 'geometry_msgs/Twist' } = {},
) {
  const bridge = await startBridge(version, options);
  const network = await startNetwork(bridge.url);
  const proxy = await startProxy(network.url, { allowControl: true, cmdVel });
  const topic = cmdVel.replace(/^\/?/, '/');
  const join = async () => {
    const page = await openPage(proxy.url);
    page.send(advertiseTwist(topic, type));
    return page;
  };
  const speeds = () => bridge.received(topic).map((message) => (message.twist ?? message).linear.x);
  const reaches = (speed: number) => until(() => speeds().at(-1) === speed);
  const allClosed = () => until(() => bridge.clients.every(({ isOpen }) => !isOpen));
  return { bridge, network, proxy, page: await join(), join, speeds, reaches, allClosed };
}

describe.each(BRIDGES)('%s', (version) => {
  test('a page that goes is followed by a zero, which a busy bridge gets to handle', async () => {
    const { bridge, page, reaches, allClosed, proxy } = await start(version, { handleDelayMs: 50 });
    keepSending(page, move(0.5));
    await reaches(0.5);
    page.socket.terminate();
    await allClosed();
    expect(bridge.received('/cmd_vel').at(-1)).toEqual(ZERO);
    expect(bridge.sent('call_service').map(({ timeout }) => timeout > 0 && timeout <= 1)).toEqual([true]);
    expect(proxy.notices).toEqual([expect.stringMatching(/\/cmd_vel is stopped, as the page has gone/)]);
  });

  test('silence stops the robot, and late moves do not pass until the page has sent a zero', async () => {
    const { bridge, page, speeds, reaches, proxy } = await start(version);
    const sentMs = performance.now();
    page.send(move(0.5));
    await reaches(0);
    expect(bridge.arrivals('/cmd_vel')[1].atMs - sentMs).toBeGreaterThan(490);
    page.send(move(0.6), move(0), move(0.7), move(0));
    await until(() => speeds().length >= 5);
    expect(speeds()).toEqual([0.5, 0, 0, 0.7, 0]);
    expect(page.heard).toMatchObject([{ op: 'status', id: 'a', msg: expect.stringMatching(/sent a zero/) }]);
    expect(proxy.notices).toEqual([expect.stringMatching(/no command for 500 ms/)]);
  });

  test("a stamped zero has the move's tf frame and the robot's time", async () => {
    const type = 'geometry_msgs/TwistStamped';
    const { bridge, page, reaches } = await start(version, { useSimTime: true }, { cmdVel: 'base/go', type });
    bridge.clock.simulate({ seconds: 40, rate: 0 });
    const header = { frame_id: 'base', stamp: { secs: 7, nsecs: 0 } };
    page.send({ op: 'publish', topic: '/base/go', msg: { header, twist: { linear: { x: 0.5 } } } });
    await reaches(0.5);
    page.socket.close();
    await reaches(0);
    const zero = bridge.received('/base/go').at(-1);
    expect([zero.header.frame_id, secondsOf(zero.header.stamp), zero.twist]).toEqual(['base', 40, ZERO]);
  });

  test('the zero is owed until the bridge is back and the robot has found it', async () => {
    const { bridge, page, reaches, proxy } = await start(version);
    keepSending(page, move(0.5));
    await reaches(0.5);
    await bridge.kill();
    await until(() => proxy.notices.some((line) => /may still be moving/.test(line)));
    bridge.options.connectDelayMs = 100;
    const robot = bridge.subscriber('/cmd_vel', 'geometry_msgs/Twist');
    await bridge.restart();
    await until(() => robot.messages.length > 0);
    expect(robot.messages[0]).toEqual(ZERO);

    // The repeats of that zero give way to a page that drives.
    const next = await openPage(proxy.url);
    next.send(advertiseTwist());
    keepSending(next, move(0.2));
    await reaches(0.2);
    bridge.arrivals('/cmd_vel').length = 0;
    await until(() => bridge.received('/cmd_vel').length > 7);
    expect(bridge.received('/cmd_vel').slice(1)).not.toContainEqual(ZERO);
  });

  test('closing waits until the zero is handled, and passes no move after it', async () => {
    const { page, reaches, speeds, proxy } = await start(version, { handleDelayMs: 50 });
    keepSending(page, move(0.5));
    await reaches(0.5);
    expect(await proxy.guard.close()).toBe(true);
    expect(speeds().at(-1)).toBe(0);
    await pause(100);
    expect(speeds().at(-1)).toBe(0);
  });
});

test('on Humble, a call that blocks the page holds back no zero and leaves no move for later', async () => {
  const { bridge, page, speeds, reaches } = await start('humble');
  let finish: any;
  bridge.service('/slow', () => new Promise((resolve) => (finish = resolve)));
  page.send(move(0.5));
  const blocking = page.call('/slow');
  await until(() => finish);
  page.send(move(0.6));
  await reaches(0);
  expect(bridge.clients[0].isBlocked).toBe(true);
  finish({});
  await blocking;
  await page.call();
  expect(speeds()).toEqual([0.5, 0.6, 0]);
});

test("on Humble, a hung rosapi does not hold back the next drive's zero", async () => {
  const { page, speeds, reaches, proxy } = await start('humble', { rosapi: 'hung' });
  page.send(move(0.5), move(0));
  await reaches(0);
  page.send(move(0.6));
  await until(() => speeds().length >= 3);
  expect(await proxy.guard.close()).toBe(true);
  expect(speeds()).toEqual([0.5, 0, 0.6, 0]);
});

test('no move goes into a stalled connection to the bridge, and the zero follows those that did', async () => {
  const { page, network, speeds, reaches, proxy } = await start('jazzy');
  const letGo = keepSending(page, move(0.5));
  await reaches(0.5);
  network.stall();
  await until(() => proxy.notices.some((line) => /the bridge does not answer/.test(line)));
  letGo();
  page.send(move(0.9));
  network.resume();
  await page.call();
  await reaches(0);
  expect(speeds()).not.toContain(0.9);
});

const text = JSON.stringify(move(0.5));
test.each([
  [
    'in fragments',
    [text.slice(0, 30), text.slice(30)].map((data, num) =>
      JSON.stringify({ op: 'fragment', id: 'f', num, total: 2, data }),
    ),
  ],
  ['in binary', [Buffer.from(text)]],
  [
    'with no slash',
    [advertiseTwist('cmd_vel'), move(0.5, 'cmd_vel')].map((packet) => JSON.stringify(packet)),
  ],
  [
    'before a zero that the bridge refuses',
    [text, JSON.stringify({ ...move(0), msg: { linear: { w: 0 } } })],
  ],
  ['before an unadvertise', [text, JSON.stringify({ op: 'unadvertise', id: 'a', topic: '/cmd_vel' })]],
])('a move %s is stopped too', async (_, packets) => {
  const { page, speeds, allClosed } = await start('jazzy');
  for (const packet of packets) page.socket.send(packet);
  await until(() => speeds().length > 0);
  page.socket.terminate();
  await allClosed();
  expect(speeds()).toEqual([0.5, 0]);
});

test("one page's stop does not fight another page that drives", async () => {
  const { page, join, speeds, reaches, allClosed, proxy } = await start('jazzy');
  const other = await join();
  keepSending(other, move(0.2));
  await reaches(0.2);
  page.send(move(0.5));
  await until(() => speeds().includes(0.5));
  page.socket.terminate();
  await until(() => proxy.notices.length > 0);
  const count = speeds().length;
  await until(() => speeds().length > count + 2);
  expect(speeds()).not.toContain(0);
  other.socket.terminate();
  await allClosed();
  expect(speeds().at(-1)).toBe(0);
});

test('a page that has stopped by itself gets no second zero, and other topics get none', async () => {
  const { bridge, page, speeds, reaches, allClosed, proxy } = await start('jazzy');
  page.send(move(0.5), move(0), advertiseTwist('/other'), move(0.5, '/other'));
  await Promise.all([reaches(0), page.call()]);
  page.socket.terminate();
  await allClosed();
  expect([speeds(), bridge.received('/other').length, proxy.notices]).toEqual([[0.5, 0], 1, []]);
});

test('a topic of another type passes unguarded, and the terminal says so', async () => {
  const { bridge, page, proxy } = await start('jazzy', {}, { type: 'std_msgs/Float64' });
  page.send({ op: 'publish', topic: '/cmd_vel', msg: { data: 1 } });
  await page.call();
  expect(bridge.received('/cmd_vel')).toEqual([{ data: 1 }]);
  expect(proxy.notices).toEqual([expect.stringMatching(/No stop can be sent on \/cmd_vel/)]);
});

test.each([50_000, 10])(
  'an upload passes in its own fragments, if the first has %i characters',
  async (first) => {
    const { bridge, page } = await start('jazzy');
    const disk = bridge.fileServer();
    const args = { name: 'package://a/b.urdf', value: Buffer.alloc(150_000, 'u').toString('base64') };
    const text = JSON.stringify({ op: 'call_service', service: '/file_server/save_file', args });
    const parts = [text.slice(0, first), ...text.slice(first).match(/.{1,50000}/g)!];
    page.send(...parts.map((data, num) => ({ op: 'fragment', id: 'f', num, total: parts.length, data })));
    await page.call();
    expect([bridge.sent('fragment').length, disk.get(args.name)?.length]).toEqual([parts.length, 150_000]);
  },
);
