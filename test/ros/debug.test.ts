import { DebugPublisher } from 'urdf-sync/ros';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { commanded } from '../support/commanded.js';
import { barrier, connect, scriptedBridge, until } from '../support/lab.js';

const METHODS = ['log', 'warn', 'error'] as const;
beforeEach(() => METHODS.forEach((method) => vi.spyOn(console, method).mockImplementation(() => {})));
afterEach(() => void vi.restoreAllMocks());

async function logging(options = {}) {
  const bridge = await scriptedBridge();
  const { connector, problems } = await connect(bridge.url);
  const debug = new DebugPublisher(connector, options);
  const lines = async () => (
    await barrier(connector),
    bridge.sent('publish').map(({ msg }) => msg.data as string)
  );
  return { bridge, connector, problems, debug, lines };
}

test('the console goes to the topic in three lines, still prints, and is restored', async () => {
  const originals = METHODS.map((method) => console[method]);
  const { bridge, connector, debug, lines } = await logging();
  const loop: any = {};
  loop.self = loop;
  console.log('two\nlines', { a: [1n] }, loop, Symbol('s'));
  console.error(new Error('broken'));
  const second = new DebugPublisher(connector);
  debug.dispose();
  second.dispose();
  console.warn('not sent');
  expect(await lines()).toEqual([
    'msg: two | lines {"a":["1"]} [object Object] Symbol(s)\nStacktrace: \nLogType: Log',
    expect.stringMatching(/^msg: Error: broken\nStacktrace: .*debug.test.*\nLogType: Error$/),
  ]);
  expect(bridge.sent('advertise')[0]).toMatchObject({
    op: 'advertise',
    topic: '/log/unity_debug',
    type: 'std_msgs/String',
  });
  expect(METHODS.map((method) => console[method])).toEqual(originals);
  for (const original of originals) expect(original).toHaveBeenCalledOnce();
});

test('a flood is cut to the rate, and counted', async () => {
  const { bridge, lines } = await logging({ rateHz: 5 });
  vi.spyOn(Date, 'now').mockReturnValue(Date.now());
  for (let i = 0; i < 1000; i++) console.log(i);
  expect(await lines()).toHaveLength(5);
  await until(() => bridge.sent('publish').length > 5);
  expect((await lines()).slice(5)).toEqual([expect.stringContaining('995 lines were dropped')]);
});

test('it cannot feed on itself', async () => {
  const { bridge, connector, problems, lines } = await logging();
  connector.subscribe(
    '/log/unity_debug',
    'std_msgs/String',
    (message: any) => (console.log(message), console.log(message.data.slice(0, 9))),
  );
  console.log({ toJSON: () => (console.log('from inside'), 'outer') });
  bridge.publish('/log/unity_debug', { data: (await lines())[0] });
  await barrier(connector);
  expect(await lines()).toEqual([expect.stringContaining('outer')]);

  connector.on('problem', ({ message }) => console.warn(message));
  await bridge.kill();
  await until(() => connector.state === 'reconnecting');
  console.log('offline');
  expect(problems.map(({ code }) => code)).toEqual(['connection-lost']);
});

test("a commander's debug option sends the problems", async () => {
  const world = await commanded({ debug: { topic: '/headset', console: false } });
  world.sync('<robot');
  console.log('not sent');
  await barrier(world.connector);
  expect(world.bridge.sent('publish')).toMatchObject([
    { topic: '/headset', msg: { data: expect.stringMatching(/cut off[^]*LogType: Error/) } },
  ]);
});
