import { Ros, Topic } from 'roslib';
import { readStamp, RosConnector } from 'urdf-sync/ros';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { barrier, connect, pause, QUICK, scriptedBridge, until, watchTimers } from '../support/lab.js';

async function connected(options = {}, services = {}) {
  const bridge = await scriptedBridge(services);
  return { bridge, ...(await connect(bridge.url, options)) };
}

function collect(connector: RosConnector, topic: string, options = {}, type = 'std_msgs/String') {
  const messages: any[] = [];
  return Object.assign(messages, {
    stop: connector.subscribe(topic, type, (message) => messages.push(message), options),
  });
}

describe('subscribing', () => {
  test('listeners share one subscription, which ends with the last of them', async () => {
    const { bridge, connector } = await connected();
    const [first, second] = [collect(connector, '/a', {}, 'std_msgs/msg/String'), collect(connector, '/a')];
    bridge.publish('/a', { data: 1 });
    await barrier(connector);
    first.stop();
    first.stop();
    bridge.publish('/a', { data: 2 });
    await barrier(connector);
    expect([first.length, second.length]).toEqual([1, 2]);
    expect(bridge.received).toMatchObject([{ op: 'subscribe', topic: '/a', type: 'std_msgs/String' }]);
    second.stop();
    await barrier(connector);
    expect(bridge.received[1]).toEqual({ op: 'unsubscribe', topic: '/a', id: bridge.received[0].id });
  });

  test('the throttle is whole milliseconds, and suits the most eager listener', async () => {
    const { bridge, connector } = await connected();
    collect(connector, '/a', { throttleMs: 1000 / 60, compression: 'cbor' });
    collect(connector, '/a').stop();
    await barrier(connector);
    const asked = bridge.received.map((frame) => [
      frame.throttle_rate,
      frame.queue_length,
      frame.compression,
    ]);
    expect(asked).toEqual([
      [17, 1, 'cbor'],
      [undefined, 100, 'none'],
      [17, 1, 'cbor'],
    ]);
    expect(new Set(bridge.received.map(({ id }) => id)).size).toBe(1);
  });

  test('a latched topic is asked for with its QoS, again while it is silent, and reaches a late listener', async () => {
    const { bridge, connector, problems } = await connected({ topicTimeoutMs: 20 });
    collect(connector, '/robot_description');
    await until(() => bridge.sent('subscribe').length >= 3);
    expect(bridge.received.slice(0, 3).map(({ op }) => op)).toEqual([
      'subscribe',
      'unsubscribe',
      'subscribe',
    ]);
    // ROS 2 would match that QoS with no publisher that is not latched.
    expect(bridge.received[2].qos).toBeUndefined();
    expect(bridge.sent('subscribe')[2].qos).toEqual({
      durability: 'transient_local',
      reliability: 'reliable',
      history: 'keep_last',
      depth: 100,
    });
    expect(problems).toMatchObject([
      { code: 'silent-topic', message: expect.stringContaining('/robot_description') },
    ]);

    bridge.publish('/robot_description', { data: 'robot' });
    await barrier(connector);
    await barrier(connector);
    const frames = bridge.received.length;
    const late = collect(connector, '/robot_description');
    await pause(400);
    expect([[...late], bridge.received.length]).toEqual([[{ data: 'robot' }], frames]);
  });

  test('a listener that asks for the latched message gets a new subscription, and never the old after the new', async () => {
    const { bridge, connector } = await connected();
    collect(connector, '/map');
    let late: any[] | undefined;
    connector.subscribe('/map', 'std_msgs/String', () => (late ??= collect(connector, '/map')), {
      latched: true,
    });
    for (const data of ['old', 'new']) bridge.publish('/map', { data });
    await barrier(connector);
    expect(bridge.received.map(({ op }) => op)).toEqual(['subscribe', 'unsubscribe', 'subscribe']);
    expect(late!.map(({ data }) => data)).toEqual(['old', 'new']);
  });

  test('bare NaN and Infinity become null, outside strings only', async () => {
    const { bridge, connector } = await connected();
    const messages = collect(connector, '/a');
    bridge.send(
      String.raw`{"op":"publish","topic":"/a","msg":{"s":"a \" NaN, Infinity\\","v":[NaN,1,-Infinity,Infinity]}}`,
    );
    await barrier(connector);
    expect([...messages]).toEqual([{ s: 'a " NaN, Infinity\\', v: [null, 1, null, null] }]);
  });

  test('a large frame that repeats is delivered each time and parsed once', async () => {
    const { bridge, connector } = await connected();
    const messages = collect(connector, '/a');
    const parse = vi.spyOn(JSON, 'parse');
    onTestFinished(() => parse.mockRestore());
    for (const letter of 'xxxy') bridge.publish('/a', { data: letter.repeat(5000) });
    await barrier(connector);
    expect(messages.map(({ data }) => data[0]).join('')).toBe('xxxy');
    expect(parse.mock.calls.filter(([text]) => text.length > 5000)).toHaveLength(2);
  });

  test("another server's status is passed on", async () => {
    const { bridge, connector, problems } = await connected();
    collect(connector, '/a');
    await barrier(connector);
    bridge.send({ op: 'status', level: 'error', msg: 'no such type', id: bridge.received[0].id });
    await barrier(connector);
    expect(problems).toMatchObject([
      { code: 'bridge-status', message: expect.stringContaining('no such type') },
    ]);
  });

  test('both spellings of a stamp are read', () => {
    expect([readStamp({ secs: 2, nsecs: 5e8 }), readStamp({ sec: 2, nanosec: 5e8 })]).toEqual([2.5, 2.5]);
  });
});

describe('publishing', () => {
  test('writes what both ROS versions accept', async () => {
    const { bridge, connector } = await connected();
    const message = {
      header: { seq: 1, stamp: { sec: 2, nanosec: 3 } },
      seq: 4,
      data: Uint8Array.of(1, 2, 3),
      v: Float32Array.of(0.5),
    };
    expect(connector.advertise('/a', 'pkg/msg/Type').publish(message)).toBe(true);
    await barrier(connector);
    expect(bridge.sent('advertise')).toMatchObject([{ type: 'pkg/Type' }]);
    expect(bridge.published('/a')[0]).toEqual({
      header: { stamp: { secs: 2, nsecs: 3 } },
      seq: 4,
      data: 'AQID',
      v: [0.5],
    });
  });

  test('a publish while offline is dropped and says so, and only a latched value is sent again', async () => {
    const { bridge, connector, problems } = await connected(
      {},
      { '/rosapi/topic_type': () => ({ type: '' }) },
    );
    const drive = connector.advertise('/cmd_vel', 'geometry_msgs/Twist');
    const mode = connector.advertise('/mode', 'std_msgs/String', { latched: true });
    connector.advertise('/gone', 'std_msgs/String').dispose();
    mode.publish({ data: 'auto' });
    await until(() => bridge.sent('advertise').length === 2);
    await bridge.kill();
    await until(() => connector.state === 'reconnecting');
    expect([drive.publish({ x: 1 }), drive.publish({ x: 2 })]).toEqual([false, false]);
    bridge.received.length = 0;
    await bridge.restart();
    await until(() => connector.state === 'connected');
    await barrier(connector);
    expect(bridge.received.filter(({ op }) => op !== 'call_service')).toMatchObject([
      { op: 'advertise', topic: '/cmd_vel' },
      { op: 'advertise', topic: '/mode', latch: true },
      { op: 'publish', topic: '/mode', msg: { data: 'auto' } },
    ]);
    expect(problems.map(({ code }) => code)).toEqual(['connection-lost', 'publish-dropped']);
  });
});

describe('services', () => {
  test('a call made before the first connection waits for it', async () => {
    const bridge = await scriptedBridge({ '/add': ({ a, b }) => ({ sum: a + b }) });
    const connector = new RosConnector(bridge.url);
    onTestFinished(() => connector.dispose());
    expect(await connector.callService('/add', { a: 1, b: 2 })).toEqual({ sum: 3 });
  });

  test('a call ends by its time-out, its signal, a lost connection or dispose, and leaves nothing', async () => {
    const liveTimers = watchTimers();
    const { bridge, connector } = await connected();
    await expect(connector.callService('/mute', {}, { timeoutMs: 10 })).rejects.toMatchObject({
      code: 'timeout',
      message: expect.stringContaining('"/mute"'),
    });
    const controller = new AbortController();
    const aborted = connector.callService('/mute', {}, { signal: controller.signal });
    controller.abort();
    await expect(aborted).rejects.toMatchObject({ name: 'AbortError' });
    await expect(connector.callService('/never', {}, { signal: controller.signal })).rejects.toMatchObject({
      name: 'AbortError',
    });

    const cutOff = expect(connector.callService('/mute')).rejects.toMatchObject({ code: 'offline' });
    await bridge.kill();
    await cutOff;
    await expect(connector.callService('/never')).rejects.toMatchObject({ code: 'offline' });
    await bridge.restart();
    await until(() => connector.state === 'connected');
    await barrier(connector);
    const last = connector.callService('/mute');
    expect(liveTimers()).toBe(2);
    connector.dispose();
    await expect(last).rejects.toMatchObject({ code: 'offline' });
    expect(bridge.received.map(({ service }) => service)).not.toContain('/never');
    expect([liveTimers(), connector.ros.eventNames()]).toEqual([0, []]);
  });
});

describe('the connection', () => {
  test('waits between attempts double up to a limit, with jitter', async () => {
    const bridge = await scriptedBridge();
    await bridge.kill();
    const waits: number[] = [];
    const original = setTimeout;
    const spy = vi.spyOn(globalThis, 'setTimeout').mockImplementation(((action: any, ms: number) => {
      const isRetry = new Error().stack!.includes('Connection.closed');
      if (isRetry) waits.push(ms);
      return original(action, isRetry ? 0 : ms);
    }) as any);
    const connector = new RosConnector(bridge.url);
    const problems: any[] = [];
    connector.on('problem', (problem) => problems.push(problem));
    onTestFinished(() => (spy.mockRestore(), connector.dispose()));
    await until(() => waits.length >= 9);
    [200, 400, 800, 1600, 3200, 5000, 5000, 5000, 5000].forEach((most, i) => {
      expect(waits[i]).toSatisfy((wait: number) => wait >= most / 2 && wait <= most);
    });
    expect(new Set(waits.slice(5, 9)).size).toBe(4);
    expect(problems).toMatchObject([
      { code: 'connection-failed', message: expect.stringContaining(bridge.url) },
    ]);
  });

  test('a call gets the time that it was given, from a bridge that answers nothing else meanwhile', async () => {
    const { connector, states } = await connected({ silenceTimeoutMs: 120 });
    await expect(connector.callService('/slow', {}, { timeoutMs: 500 })).rejects.toMatchObject({
      code: 'timeout',
    });
    await until(() => states.includes('reconnecting'));
  });

  test('a quiet connection that answers its probes is left alone', async () => {
    const { bridge, states } = await connected({ silenceTimeoutMs: 300 }, { '/rosapi/get_time': () => ({}) });
    await until(() => bridge.received.length >= 5);
    expect(states).toEqual(['connected']);
  });

  test.each([
    ['a reply', (connector: RosConnector) => connector.callService('/large').catch(() => {}), [6, 12, 24]],
    ['a first state', (connector: RosConnector) => collect(connector, '/ar_state'), [6, 12, 24]],
    [
      'nothing large',
      (connector: RosConnector) => collect(connector, '/tf', {}, 'tf2_msgs/TFMessage'),
      [6, 6, 6],
    ],
  ])('the patience with a connection that goes silent while it owes %s', async (_, ask, expected) => {
    const { bridge, connector } = await connected({ silenceTimeoutMs: 60 });
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
    onTestFinished(() => void vi.useRealTimers());
    await bridge.kill();
    await until(() => connector.state === 'reconnecting');
    await bridge.restart();
    const ticksToGiveUp: number[] = [];
    for (let round = 0; round < 3; round++) {
      while (connector.state !== 'connected') await pause(2);
      ask(connector);
      let ticks = 0;
      for (; connector.state === 'connected'; ticks++) vi.advanceTimersByTime(10);
      ticksToGiveUp.push(ticks);
    }
    expect(ticksToGiveUp).toEqual(expected);
  });

  test.each([
    ['ws://robot.invalid:9090', /https page cannot open ws:.*Use wss:/],
    ['localhost:9090', /not the address of a bridge.*ws:\/\/localhost:9090/],
  ])('%s on an https page fails for good, and names the cure', async (url, message) => {
    vi.stubGlobal('location', new URL('https://viewer.invalid/'));
    const WebSocket = vi.fn();
    vi.stubGlobal('WebSocket', WebSocket);
    onTestFinished(() => void vi.unstubAllGlobals());
    const connector = new RosConnector(url);
    const problem = new Promise((resolve) => connector.on('problem', resolve));
    await expect(connector.callService('/a')).rejects.toMatchObject({ code: 'offline' });
    expect(await problem).toMatchObject({
      code: 'connection-failed',
      message: expect.stringMatching(message),
    });
    expect([connector.state, WebSocket.mock.calls]).toEqual(['failed', []]);
  });

  test.each([0, 1, 2, 5])('dispose %i turns after construction leaves no socket or timer', async (turns) => {
    const bridge = await scriptedBridge();
    const liveTimers = watchTimers();
    const connector = new RosConnector(bridge.url, QUICK);
    collect(connector, '/a');
    for (let i = 0; i < turns; i++) await Promise.resolve();
    connector.dispose();
    await pause(50);
    expect([connector.state, connector.ros.isConnected, bridge.received, liveTimers()]).toEqual([
      'disposed',
      false,
      [],
      0,
    ]);
  });
});

describe('roslib', () => {
  test("its classes work on the connector's own Ros, through a reconnect", async () => {
    const { bridge, connector } = await connected();
    const messages: any[] = [];
    new Topic({ ros: connector.ros, name: '/a', messageType: 'std_msgs/String' }).subscribe((message) =>
      messages.push(message),
    );
    await barrier(connector);
    await bridge.kill();
    await bridge.restart();
    await until(() => bridge.sent('subscribe').length === 2);
    bridge.publish('/a', { data: 1 });
    await barrier(connector);
    expect(messages).toEqual([{ data: 1 }]);
  });

  test('a Ros that is still connecting is not connected twice', async () => {
    const bridge = await scriptedBridge();
    const ros = new Ros({ url: bridge.url });
    onTestFinished(() => ros.close());
    const connectAgain = vi.spyOn(ros, 'connect');
    await barrier((await connect(ros, { url: bridge.url })).connector);
    expect(connectAgain).not.toHaveBeenCalled();
  });

  test.each(['the app', 'the connector'])(
    "an app's Ros is wrapped, reconnected by %s, and left connected",
    async (who) => {
      const bridge = await scriptedBridge({ '/rosapi/topic_type': () => ({ type: '' }) });
      const ros = new Ros({ url: bridge.url });
      onTestFinished(() => ros.close());
      await until(() => ros.isConnected);
      const { connector } = await connect(ros, who === 'the app' ? {} : { url: bridge.url });
      const messages = collect(connector, '/a');
      const publisher = connector.advertise('/b', 'std_msgs/String');
      await barrier(connector);
      await bridge.kill();
      await until(() => connector.state === 'reconnecting');
      publisher.publish({ data: 'too late' });
      await bridge.restart();
      if (who === 'the app') await ros.connect(bridge.url);
      await until(() => bridge.sent('subscribe').length === 2);
      bridge.publish('/a', { data: 1 });
      await barrier(connector);
      connector.dispose();
      await until(() => bridge.sent('unadvertise').length === 1);
      expect([connector.ros === ros, ros.isConnected, ros.eventNames()]).toEqual([true, true, []]);
      expect([messages.length, bridge.sent('publish'), bridge.sent('unsubscribe').length]).toEqual([
        1,
        [],
        1,
      ]);
    },
  );
});
