import { Topic } from 'roslib';
import { ARCommander, connectRosboard, nextMessage, sendGoal, Teleop } from 'urdf-sync/ros';
import { expect, onTestFinished, test } from 'vitest';
import { jointState, QUICK, scriptedBridge, until } from '../support/lab.js';
import { createWorld } from '../support/worlds.js';

const ARM = `<robot name="arm"><link name="base"/><link name="tool"/>
  <joint name="turn" type="continuous"><parent link="base"/><child link="tool"/></joint>
  <tooltip name="heat" topic="/heat"><parent link="tool"/></tooltip></robot>`;

async function rosboard(options = {}) {
  const server = await scriptedBridge();
  const connector = connectRosboard(server.url, { ...QUICK, ...options });
  const problems: any[] = [];
  connector.on('problem', (problem) => problems.push(problem));
  onTestFinished(() => connector.dispose());
  await until(() => connector.state === 'connected');
  return {
    ...{ server, connector, problems },
    say: (_topic_name: string, message: object) =>
      server.send(['m', { ...message, _topic_name, _topic_type: 'a/msg/B', _time: 1 }]),
    asked: (topic: string) => server.received.filter(([, { topicName }]) => topicName === topic),
  };
}

test('a commander gets its robot, joints and panels from rosboard, and again after an outage', async () => {
  const { server, connector, say, asked } = await rosboard();
  const world = createWorld();
  const { panels } = new ARCommander(world.syncher, {
    rosbridge: connector,
    robotDescription: true,
    interpolate: false,
  });
  const frameUntil = (condition: () => unknown) => until(() => (world.frame(), condition()));
  server.send(['y', { hostname: 'robot' }]);
  say('/robot_description', { data: ARM });
  say('/joint_states', jointState({ turn: 0.5 }));
  await frameUntil(() => world.instance('/robot_description')?.jointValues.get('turn') === 0.5);
  server.send(['t', { '/heat': 'std_msgs/msg/Float64' }]);
  await frameUntil(() => asked('/heat').length > 0);
  say('/heat', { data: 40 });
  await frameUntil(() => panels!.list()[0].content?.kind === 'plot');
  expect([server.paths, world.problems]).toEqual([['/rosboard/v1'], []]);
  await server.kill();
  await server.restart();
  await until(() => asked('/joint_states').length === 2);
});

test('it answers pings, throttles in Hz, unsubscribes, and puts packed messages back', async () => {
  const { server, connector, problems, say, asked } = await rosboard();
  const scan = nextMessage(connector.source('scan', 'sensor_msgs/LaserScan', { throttleMs: 200 }));
  const image = nextMessage(connector.source('/image', 'sensor_msgs/CompressedImage'));
  const odd = nextMessage(connector.source('/odd', 'std_msgs/Float64'));
  for (const garbage of ['[', '{}', '["m", null]']) server.send(garbage);
  say('/custom', { _error: 'Could not load message type' });
  server.send(['p', { s: 7 }]);
  const points = Buffer.from(new Uint16Array([0, 32767, 65534, 65535]).buffer).toString('base64');
  say('/scan', { range_max: 9, ranges: [], _ranges_uint16: { type: 'r', bounds: [1, 5], points } });
  say('/image', { format: 'png', data: [], _data_jpeg: '/9j/' });
  server.send('["m",{"data":NaN,"_topic_name":"/odd"}]');
  expect([await scan, await image, await odd]).toEqual([
    { range_max: 9, ranges: [1, 3, 5, null] },
    { format: 'jpeg', data: '/9j/' },
    { data: null },
  ]);
  await until(() => asked('/scan').length === 2);
  expect(asked('/scan')).toEqual([
    ['s', { topicName: '/scan', maxUpdateRate: 5 }],
    ['u', { topicName: '/scan' }],
  ]);
  expect(server.received).toContainEqual(['q', { s: 7 }]);
  expect(problems.map(({ code }) => code)).toEqual(['bad-message', 'bad-message', 'bridge-status']);
});

test('nothing can be sent through it, and each attempt says why', async () => {
  const { server, connector, problems } = await rosboard();
  expect(connector.advertise('/a', 'std_msgs/String', { latched: true }).publish({ data: '' })).toBe(false);
  expect(new Teleop(connector, { topic: '/cmd_vel' }).drive(1, 0)).toBe(false);
  await expect(connector.callService('/reset')).rejects.toThrow(/read-only/);
  await expect(sendGoal(connector, '/a', 'p/action/A')).rejects.toThrow(/read-only/);
  server.send(['p', { s: 0 }]);
  await until(() => server.received.length > 0);
  expect(server.received).toEqual([['q', { s: 0 }]]);
  expect(problems).toMatchObject(
    Array(2).fill({ code: 'publish-dropped', message: expect.stringContaining('read-only') }),
  );
});

test('a failure names rosboard as what should be running', async () => {
  const { url, kill } = await scriptedBridge();
  await kill();
  const connector = connectRosboard(url, QUICK);
  onTestFinished(() => connector.dispose());
  const { message } = await new Promise<any>((resolve) => connector.on('problem', resolve));
  expect(message).toContain('that rosboard is running');
});

test('its own answers to calls do not pass for a living link', async () => {
  const { problems } = await rosboard({ silenceTimeoutMs: 120 });
  await until(() => problems.length > 0);
  expect(problems[0].message).toMatch(/went silent/);
});

test("roslib's own classes work on it, through a reconnect, and so do rosapi's questions about topics", async () => {
  const { server, connector, say, asked } = await rosboard();
  const { ros } = connector;
  const heard: any[] = [];
  const topics = [1, 2].map(() => new Topic({ ros, name: '/a', messageType: 'std_msgs/String' }));
  for (const topic of topics) topic.subscribe((message) => heard.push(message));
  await until(() => asked('/a').length === 1);
  await server.kill();
  await until(() => !ros.isConnected);
  await server.restart();
  await until(() => asked('/a').length === 2);
  say('/a', { data: 'x' });
  server.send(['t', { '/a': 'std_msgs/msg/String' }]);
  expect(await new Promise((resolve) => ros.getTopics(resolve))).toEqual({
    topics: ['/a'],
    types: ['std_msgs/String'],
  });
  expect(await connector.callService('/rosapi/topic_type', { topic: 'a' })).toEqual({
    type: 'std_msgs/String',
  });
  expect(heard).toEqual([{ data: 'x' }, { data: 'x' }]);
  for (const topic of topics) topic.unsubscribe();
  await until(() => asked('/a').at(-1)[0] === 'u');
});
