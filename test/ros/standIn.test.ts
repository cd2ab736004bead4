/* The stand-in has the faults of the real bridges. A raw WebSocket is the client, so that none of the library is involved. */
import { once } from 'node:events';
import { decode } from 'cbor2';
import { describe, expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { capture, DATA } from '../support/data.js';
import { fakeClock, pause, serve, until } from '../support/lab.js';
import { startNetwork } from '../support/network.js';
import { BRIDGES, secondsOf, startBridge, type Bridge } from '../support/rosbridge/index.js';

const ROS2 = ['humble', 'jazzy'] as const;
const STRING = 'std_msgs/String';
const TWIST = 'geometry_msgs/Twist';
const LATCHED = { durability: 'transient_local', reliability: 'reliable', history: 'keep_last', depth: 100 };

async function join(bridge: Bridge, url = bridge.url) {
  const socket = new WebSocket(url).on('error', () => {});
  onTestFinished(() => socket.terminate());
  const raw: any[] = [];
  socket.on('message', (data, isBinary) => raw.push(isBinary ? data : String(data)));
  await once(socket, 'open');
  const got = () =>
    raw.map((data) => (typeof data === 'string' ? JSON.parse(data) : decode(new Uint8Array(data))));
  const post = (...packets: object[]) => packets.forEach((packet) => socket.send(JSON.stringify(packet)));
  const send = (...packets: object[]) => (post(...packets), bridge.settle());
  let calls = 0;
  return {
    ...{ socket, raw, got, post, send },
    subscribe: (topic: string, more = {}) => send({ op: 'subscribe', id: 's', topic, type: STRING, ...more }),
    async heard(topic: string) {
      await bridge.settle();
      return got().flatMap((packet) => (packet.topic === topic ? [packet.msg.data ?? packet.msg] : []));
    },
    async call(service: string, args = {}, more = {}) {
      const id = `call${calls++}`;
      await send({ op: 'call_service', id, service, args, ...more });
      return got().find((packet) => packet.id === id);
    },
  };
}

async function start(...args: Parameters<typeof startBridge>) {
  const bridge = await startBridge(...args);
  const client = await join(bridge);
  return { bridge, client, advance: fakeClock() };
}

const advertise = (topic: string, type: string, more = {}) => ({ op: 'advertise', topic, type, ...more });
const publish = (topic: string, msg: object) => ({ op: 'publish', topic, msg });
const say = (publisher: any, ...words: string[]) => words.forEach((data) => publisher.publish({ data }));

describe.each(BRIDGES)('%s', (version) => {
  const isRos1 = version === 'ros1';

  test('throttles a topic as a whole, and with a queue sends the newest late', async () => {
    const { bridge, client, advance } = await start(version);
    const [arm, gripper] = [bridge.publisher('/a', STRING), bridge.publisher('/a', STRING)];
    await client.subscribe('/a', { throttle_rate: 100 });
    for (let round = 0; round < 2; round++) {
      say(arm, 'arm');
      say(gripper, 'gripper');
      advance(100);
    }
    expect(await client.heard('/a')).toEqual(['arm', 'arm']);
    await client.subscribe('/a', { throttle_rate: 50, queue_length: 1 });
    say(arm, '1', '2', '3');
    advance(49);
    expect((await client.heard('/a')).slice(2)).toEqual(['1']);
    advance(1);
    expect((await client.heard('/a')).slice(2)).toEqual(['1', '3']);
  });

  test('repeats one message after a second subscribe on ROS 2, and refuses a fractional throttle', async () => {
    const { bridge, client } = await start(version);
    await client.subscribe('/a');
    await client.subscribe('/a');
    await client.subscribe('/b', { throttle_rate: 16.7 });
    for (const topic of ['/a', '/b']) say(bridge.publisher(topic, STRING), '1', '2');
    expect(await client.heard('/a')).toEqual(isRos1 ? ['1', '2'] : ['1', '1', '2']);
    expect(await client.heard('/b')).toEqual([]);
  });

  test('refuses a wrong type, an unknown field and an unknown op in its log alone', async () => {
    const { bridge, client } = await start(version);
    bridge.subscriber('/cmd_vel', 'geometry_msgs/TwistStamped');
    await client.send(advertise('/cmd_vel', TWIST), publish('/cmd_vel', { linear: { x: 1 } }), {
      op: 'ping',
    });
    expect(bridge.log.join('\n')).toMatch(
      /already established.*\n.*have a field linear\n.*Unknown operation/,
    );
    expect([bridge.received('/cmd_vel'), client.raw]).toEqual([[], []]);
    const { values } = await client.call('/rosapi/topic_type', { topic: '/cmd_vel' });
    expect(values.type).toBe(isRos1 ? 'geometry_msgs/TwistStamped' : 'geometry_msgs/msg/TwistStamped');
  });

  test('fills a stamp with the time of the robot, and keeps one that is given', async () => {
    const { bridge, client, advance } = await start(version, { useSimTime: true });
    bridge.clock.simulate({ seconds: 110, rate: 0.5 });
    advance(1000);
    await client.send(
      advertise('/tw', 'geometry_msgs/TwistStamped'),
      publish('/tw', { header: { frame_id: 'base' } }),
      publish('/tw', { header: { stamp: { secs: 7, nsecs: 0 } } }),
      publish('/tw', {}),
    );
    const stamps = bridge.received('/tw').map(({ header }) => header.stamp);
    expect(stamps.map(secondsOf)).toEqual([110.5, 7, isRos1 ? 0 : 110.5]);
    expect(Object.keys(stamps[0])).toEqual(isRos1 ? ['secs', 'nsecs'] : ['sec', 'nanosec']);
    const { values } = await client.call('/rosapi/get_time');
    expect(secondsOf(values.time)).toBeCloseTo(isRos1 ? 110.5 : Date.now() / 1000, -1);
    await client.subscribe('/clock', { type: 'rosgraph_msgs/Clock' });
    advance(10);
    bridge.clock.simulate({ rate: 0 });
    advance(100);
    expect((await client.heard('/clock')).map(({ clock }) => secondsOf(clock))).toEqual([110.505]);
  });

  test('gives a later client all latched messages on ROS 1, and one on ROS 2', async () => {
    const { bridge, client } = await start(version);
    for (const word of ['base', 'camera']) say(bridge.publisher('/static', STRING, { latched: true }), word);
    const later = await join(bridge);
    for (const each of [client, later]) await each.subscribe('/static', { qos: LATCHED });
    expect(await client.heard('/static')).toEqual(['base', 'camera']);
    expect(await later.heard('/static')).toEqual(isRos1 ? ['base', 'camera'] : ['base']);
  });

  test('sends all in fragments once any packet names a size, and joins fragments that come in', async () => {
    const { bridge, client } = await start(version);
    await client.subscribe('/a', { fragment_size: 40 });
    say(bridge.publisher('/a', STRING), 'x'.repeat(50));
    await client.call('/rosapi/get_time');
    expect(new Set(client.got().map(({ id }) => id))).toEqual(new Set([isRos1 ? 0 : '0', 'call0']));
    expect(client.got()[0].total).toBe(isRos1 ? 3.425 : 3);
    const text = JSON.stringify(publish('/a', { data: 'whole' }));
    const parts = [text.slice(0, 9), text.slice(9)];
    await client.send(...parts.map((data, num) => ({ op: 'fragment', id: 'f', data, num, total: 2 })));
    expect(bridge.received('/a')).toEqual([{ data: 'whole' }]);
    // Parts in the wrong order make broken JSON, after which the bridge hears nothing more from this client.
    await client.send(
      ...parts.map((data, num) => ({ op: 'fragment', id: 'g', data, num, total: 2 })).reverse(),
    );
    await client.send(publish('/a', { data: 'next' }));
    expect(bridge.received('/a')).toHaveLength(1);
  });

  test('writes bare NaN in a fixed array on ROS 2, and fails at CBOR in silence', async () => {
    const { bridge, client } = await start(version, { infinity: 'Inf', maxMessageSize: 500 });
    await client.subscribe('/imu', { type: 'demo/Imu' });
    bridge.publisher('/imu', 'demo/Imu').publish({ x: NaN, covariance: [NaN, -Infinity] });
    await bridge.settle();
    expect(client.raw.pop()).toContain(`{"x":null,"covariance":${isRos1 ? '[null,null]' : '[NaN,-Inf]'}}`);
    await client.subscribe('/joints', { type: 'sensor_msgs/JointState', compression: 'cbor' });
    await client.subscribe('/a', { compression: 'cbor' });
    bridge.publisher('/joints', 'sensor_msgs/JointState').publish({ name: ['j'], position: [1] });
    say(bridge.publisher('/a', STRING), 'x'.repeat(500), 'short');
    expect(await client.heard('/joints')).toHaveLength(isRos1 ? 0 : 1);
    expect(await client.heard('/a')).toEqual(['short']);
  });

  test('holds a stop behind an unanswered call on Humble alone, and obeys `timeout` on ROS 2 alone', async () => {
    const { bridge, client, advance } = await start(version, { rosapi: 'hung' });
    await client.subscribe('/a');
    await client.call('/rosapi/get_time', {}, { timeout: 0.5 });
    await client.send(advertise('/cmd_vel', TWIST), publish('/cmd_vel', {}));
    say(bridge.publisher('/a', STRING), 'flows');
    expect(await client.heard('/a')).toEqual(['flows']);
    expect(bridge.received('/cmd_vel')).toHaveLength(version === 'humble' ? 0 : 1);
    advance(500);
    expect(bridge.received('/cmd_vel')).toHaveLength(1);
    await client.call('/rosapi/get_time');
    advance(60_000);
    await bridge.settle();
    const failures = client.got().filter(({ result }) => result === false);
    expect(failures).toHaveLength({ ros1: 0, humble: 1, jazzy: 2 }[version]);
    expect(bridge.clients[0].isBlocked).toBe(version === 'humble');
  });

  test('moves rosapi into a namespace on Jazzy alone, and never answers a filtered call', async () => {
    const { bridge, client } = await start(version, { namespace: '/x' });
    expect((await client.call('/rosapi/get_time')).result).toBe(version !== 'jazzy');
    expect((await client.call('rosapi/get_time')).result).toBe(version === 'jazzy');
    bridge.options.servicesGlob = ['/other/*'];
    expect(await client.call('rosapi/get_time')).toBeUndefined();
    expect(await client.call('/rosapi/get_time')).toBeDefined();
  });

  test('loses the last packet of a client that terminates, when it is busy', async () => {
    const { bridge, client, advance } = await start(version, { readDelayMs: 20 });
    const polite = await join(bridge);
    await client.send(advertise('/a', STRING), publish('/a', { data: 'terminated' }));
    await polite.send(advertise('/a', STRING), publish('/a', { data: 'closed' }));
    client.socket.terminate();
    polite.socket.close();
    await bridge.settle();
    advance(20);
    expect(bridge.received('/a')).toEqual([{ data: 'closed' }]);
  });

  test('drops the requests that wait, even at a clean close', async () => {
    const { bridge, client, advance } = await start(version, { handleDelayMs: 20 });
    await client.send(advertise('/a', STRING), publish('/a', { data: 'handled' }));
    advance(20);
    client.post(publish('/a', { data: 'waiting' }));
    client.socket.close();
    await bridge.settle();
    advance(20);
    expect(bridge.received('/a')).toEqual([{ data: 'handled' }]);
  });

  test('keeps a publisher going when the clock becomes fake', async () => {
    const bridge = await startBridge(version);
    const client = await join(bridge);
    await client.subscribe('/a');
    bridge.publisher('/a', STRING).every(60_000, (count) => ({ data: String(count) }));
    const advance = fakeClock();
    await bridge.settle();
    advance(150_000);
    expect(await client.heard('/a')).toEqual(['0', '1']);
  });

  test('closes at a packet over 10 MiB on ROS 2', async () => {
    const { client } = await start(version);
    await client.send({ op: 'unsubscribe', topic: 'x'.repeat(10 * 2 ** 20) });
    expect(client.socket.readyState === WebSocket.OPEN).toBe(isRos1);
  });

  test('has a file server that reads empty what it lacks or refuses', async () => {
    const { bridge, client } = await start(version);
    bridge.fileServer({ 'package://p/a.stl': 'abc', 'package://p/a.glb': 'abc' });
    const values = [];
    for (const file of ['a.stl', 'a.glb', 'b.stl'])
      values.push((await client.call('/file_server/get_file', { name: `package://p/${file}` })).values.value);
    expect(values).toEqual(['YWJj', isRos1 ? 'YWJj' : '', '']);
  });
});

describe.each(ROS2)('%s', (version) => {
  const goal = {
    op: 'send_action_goal',
    id: 'g',
    action: '/spin',
    action_type: 'nav/action/Spin',
    feedback: true,
  };
  const cancel = { op: 'cancel_action_goal', id: 'g', action: '/spin' };

  test("shares the first client's QoS, which shuts out a volatile publisher, and lists its guess", async () => {
    const { bridge, client } = await start(version);
    const later = await join(bridge);
    await client.subscribe('/a', { qos: LATCHED });
    await later.subscribe('/a');
    const { values } = await client.call('/rosapi/topics');
    expect(values).toEqual({ topics: ['/a'], types: ['std_msgs/msg/String'] });
    say(bridge.publisher('/a', STRING), 'volatile');
    say(bridge.publisher('/a', STRING, { latched: true }), 'latched');
    for (const each of [client, later]) expect(await each.heard('/a')).toEqual(['latched']);
  });

  test("replays as much as a publisher's depth", async () => {
    const { bridge, client } = await start(version);
    await client.send(
      advertise('/deep', STRING, { qos: LATCHED }),
      advertise('/latch', STRING, { latch: true }),
    );
    for (const data of ['1', '2']) await client.send(publish('/deep', { data }), publish('/latch', { data }));
    expect(bridge.subscriber('/deep', STRING, { latched: true }).messages).toHaveLength(2);
    expect(bridge.subscriber('/latch', STRING, { latched: true }).messages).toEqual([{ data: '2' }]);
  });

  test('is strict about the spelling of a time and of a feedback message', async () => {
    const { bridge, client } = await start(version);
    await client.send(
      advertise('/t', 'builtin_interfaces/Time'),
      publish('/t', { secs: 1 }),
      publish('/t', { sec: 2 }),
    );
    expect(bridge.received('/t')).toEqual([{ sec: 2, nanosec: 0 }]);
    for (const type of ['nav/Spin_FeedbackMessage', 'nav/action/Spin_FeedbackMessage'])
      await client.subscribe('/feedback', { type });
    expect(bridge.log.slice(1)).toEqual(['subscribe: Unable to import nav/Spin_FeedbackMessage']);
  });

  test("cannot cancel a goal on Humble's defaults", async () => {
    const { bridge, client } = await start(version);
    const { goals } = bridge.actionServer('/spin', 'nav/Spin', {
      onGoal: (each) => each.feedback({ done: 1 }),
    });
    await client.send(goal, cancel);
    goals[0].end('succeeded');
    await bridge.settle();
    expect(client.got()).toMatchObject([
      { values: { done: 1 } },
      { status: version === 'humble' ? 4 : 5, result: true },
    ]);
  });

  test('ignores a cancel from another socket, where the hidden topic and service still work', async () => {
    const { bridge, client } = await start(version, { sendActionGoalsInNewThread: true });
    bridge.actionServer('/spin', 'nav/Spin');
    await client.send(goal);
    await bridge.kill();
    await bridge.restart();
    const next = await join(bridge);
    await next.send(cancel);
    await next.subscribe('/spin/_action/status', { type: 'action_msgs/GoalStatusArray' });
    await next.call('/spin/_action/cancel_goal');
    expect((await next.heard('/spin/_action/status')).map(({ status_list: [{ status }] }) => status)).toEqual(
      [2, 5],
    );
  });

  test.each([false, true])(
    'answers a goal without a server or a rejected one, unless old: %s',
    async (isOld) => {
      const { bridge, client, advance } = await start(version, { ignoresFailedGoals: isOld });
      await client.send(goal);
      advance(1000);
      bridge.actionServer('/spin', 'nav/Spin', { rejects: true });
      await client.send(goal);
      const reasons = client.got().map(({ values }) => values);
      expect(reasons).toEqual(isOld ? [] : ['No action server available', 'Action goal was rejected']);
    },
  );

  test('names a parameter by its node', async () => {
    const { bridge, client } = await start(version);
    bridge.params.set('/rsp:robot_description', 'urdf');
    const values = [];
    for (const name of ['/rsp:robot_description', '/rsp:absent', '/robot_description'])
      values.push((await client.call('/rosapi/get_param', { name })).values.value);
    expect(values).toEqual(['"urdf"', '""', version === 'humble' ? '' : '""']);
    expect((await client.call('/rosapi/get_ros_version')).values).toEqual({ version: 2, distro: version });
  });

  test('drops every packet, a reply too, once 1,000 wait', async () => {
    const bridge = await startBridge(version);
    const network = await startNetwork(bridge.url, { bufferBytes: 1 });
    const client = await join(bridge, network.url);
    await client.subscribe('/a');
    const publisher = bridge.publisher('/a', STRING);
    network.options.downBytesPerSecond = 0;
    await until(() => (say(publisher, 'early'), bridge.clients[0].socket.bufferedAmount > 0));
    say(publisher, ...Array(1500).fill('late'));
    client.post({ op: 'call_service', service: '/rosapi/get_time' });
    await until(() => bridge.log.length === 501);
    Object.assign(network.options, { downBytesPerSecond: Infinity, bufferBytes: Infinity });
    expect((await client.heard('/a')).filter((word) => word === 'late')).toHaveLength(1000);
    expect(client.got().filter(({ op }) => op !== 'publish')).toEqual([]);
  });
});

describe('ros1', () => {
  test.each([
    { length: 0, isClean: false, before: [], after: ['held', 'after'] },
    { length: 0, isClean: true, before: [], after: [] },
    { length: 1, isClean: true, before: ['held'], after: ['held', 'after'] },
  ])('lets a slow client hold up another: queue $length, clean close $isClean', async (row) => {
    const bridge = await startBridge('ros1');
    const network = await startNetwork(bridge.url, { bufferBytes: 1 });
    const [slow, fast] = [await join(bridge, network.url), await join(bridge)];
    await slow.subscribe('/a', { queue_length: row.length });
    await fast.subscribe('/a');
    const publisher = bridge.publisher('/a', STRING);
    const words = () => fast.got().flatMap(({ msg }) => (msg?.data.length < 9 ? [msg.data] : []));
    network.options.downBytesPerSecond = 0;
    await until(() => (say(publisher, 'x'.repeat(70_000)), bridge.clients[0].socket.bufferedAmount > 0));
    say(publisher, 'x'.repeat(9), 'held');
    fast.post({ op: 'call_service', service: '/absent' });
    await until(() => fast.got().some(({ op }) => op === 'service_response'));
    expect(words()).toEqual(row.before);
    if (row.isClean) slow.socket.close();
    else network.cut();
    await until(() => !bridge.clients[0].isOpen);
    network.options.downBytesPerSecond = Infinity;
    await bridge.settle();
    say(publisher, 'after');
    await bridge.settle();
    expect(words()).toEqual(row.after);
  });

  test('loses the result of a short goal to a topic that is not connected, while the status tells', async () => {
    const { bridge, client, advance } = await start('ros1', { connectDelayMs: 100 });
    bridge.actionServer('/w', 'demo/Wait', { onGoal: (goal) => goal.end('succeeded') });
    await client.subscribe('/w/status', { type: 'actionlib_msgs/GoalStatusArray' });
    await client.send(
      advertise('/w/goal', 'demo/WaitActionGoal'),
      publish('/w/goal', { goal_id: { id: 'g' } }),
    );
    advance(50);
    await client.subscribe('/w/result', { type: 'demo/WaitActionResult' });
    advance(400);
    expect(await client.heard('/w/result')).toEqual([]);
    expect((await client.heard('/w/status')).at(-1).status_list).toMatchObject([
      { goal_id: { id: 'g' }, status: 3 },
    ]);
  });

  test('carries nothing after the master restarts, until the bridge does too', async () => {
    const { bridge, client } = await start('ros1');
    const publisher = bridge.publisher('/a', STRING);
    await client.subscribe('/a');
    bridge.restartMaster();
    say(publisher, 'lost');
    expect((await client.call('/rosapi/get_time')).values).toBe('Service /rosapi/get_time does not exist');
    expect(await client.heard('/a')).toEqual([]);
    await bridge.kill();
    await bridge.restart();
    const next = await join(bridge);
    await next.subscribe('/a');
    say(publisher, 'back');
    expect(await next.heard('/a')).toEqual(['back']);
  });

  test.skipIf(!DATA).each([
    ['no-rosapi.jsonl', { rosapi: 'absent' as const }, /:[678]$/],
    ['params-glob.jsonl', { paramsGlob: ['/other'] }, /:(6|7|10)$/],
    ['save-file-says-ok.jsonl', {}, /:35$/],
    ['services.jsonl', {}, /^c[23468]$/],
  ])('answers letter for letter as in %s', async (name, options, ids) => {
    const { bridge, client } = await start('ros1', options);
    bridge.publisher('/motor_temp', 'std_msgs/Float64');
    bridge.fileServer({}, { readOnly: true });
    const lines = capture(name).filter(({ text }) => text && ids.test(JSON.parse(text).id));
    const from = (side: string) => lines.filter((line) => line.from === side).map(({ text }) => text);
    await client.send(...from('client').map((text) => JSON.parse(text)));
    expect(client.raw).not.toEqual([]);
    expect(client.raw).toEqual(from('bridge'));
  });

  test.skipIf(!DATA)('cuts fragments as in the capture', async () => {
    const { bridge, client } = await start('ros1');
    const [request, ...fragments] = capture('fragments.jsonl')
      .slice(0, 5)
      .map(({ text }) => JSON.parse(text));
    await client.send(request);
    const { topic, msg } = JSON.parse(fragments.map(({ data }) => data).join(''));
    bridge.publisher(topic, STRING).publish(msg);
    await bridge.settle();
    expect(client.got()).toEqual(fragments);
  });
});

describe('the network', () => {
  test.each(BRIDGES)('makes messages of %s old when it is slower than they are', async (version) => {
    const bridge = await startBridge(version);
    const client = await join(bridge, (await startNetwork(bridge.url, { downBytesPerSecond: 100_000 })).url);
    await client.subscribe('/a', { queue_length: 1 });
    const startMs = performance.now();
    say(bridge.publisher('/a', STRING), ...Array(10).fill('x'.repeat(1000)));
    expect(await client.heard('/a')).toHaveLength(10);
    expect(performance.now() - startMs).toBeGreaterThan(90);
  });

  test('takes no more from a sender than its buffer holds', async () => {
    const bridge = await startBridge('jazzy');
    const network = await startNetwork(bridge.url, { bufferBytes: 10_000 });
    const client = await join(bridge, network.url);
    await client.subscribe('/a');
    network.stall();
    say(bridge.publisher('/a', STRING), ...Array(100).fill('x'.repeat(1000)));
    expect(bridge.clients[0].session.outbox.packetsSent).toBe(10);
    network.resume();
    expect(await client.heard('/a')).toHaveLength(100);
  });

  test('delays, holds and cuts', async () => {
    const { http } = await serve((_: any, response: any) => response.end('ok'));
    const network = await startNetwork(http, { delayMs: 20 });
    const get = () => fetch(network.url).then((response) => response.text());
    const startMs = performance.now();
    expect(await get()).toBe('ok');
    expect(performance.now() - startMs).toBeGreaterThan(39);
    network.stall();
    const held = get();
    expect(await Promise.race([held, pause(80)])).toBeUndefined();
    network.resume();
    expect(await held).toBe('ok');
    network.cut();
    await expect(get()).rejects.toThrow();
  });
});
