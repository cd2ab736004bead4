/* The built command's signals, and its flags for a running cell. */
import { once } from 'node:events';
import { describe, expect, test } from 'vitest';
import { WebSocketServer } from 'ws';
import { run, start } from '../support/command.js';
import { serve, until } from '../support/lab.js';
import { advertiseTwist, keepSending, move, openPage, ZERO } from '../support/proxy.js';
import { startBridge, type Version } from '../support/rosbridge/index.js';

describe.skipIf(process.platform === 'win32')('a signal', () => {
  async function drive(version: Version, speed = 0.5) {
    const bridge = await startBridge(version, { handleDelayMs: 100 });
    const command = await start(['serve', '--rosbridge', bridge.url, '--allow-control', '--cmd-vel', 'go']);
    const page = await openPage(`ws://${command.host}/rosbridge`);
    page.send(advertiseTwist('/go'));
    keepSending(page, move(speed, '/go'));
    await until(() => bridge.received('/go').length > 0);
    return { ...command, bridge };
  }

  test.each([
    ['SIGINT', 'humble'],
    ['SIGTERM', 'jazzy'],
    ['SIGHUP', 'ros1'],
  ] as const)('%s ends the command once %s has handled the zero', async (signal, version) => {
    const { bridge, stop, output } = await drive(version);
    expect(await stop(signal)).toBe(signal);
    expect(bridge.received('/go').at(-1)).toEqual(ZERO);
    expect(output()).not.toMatch(/still be moving/);
  });

  test.each([
    ['waits two seconds for a silent bridge', 0.5, 1, true],
    ['does not wait when it is the second', 0.5, 2, false],
    ['does not wait when nobody drives', 0, 1, false],
  ])('%s', async (_, speed, signals, waits) => {
    const { bridge, stop, output } = await drive('jazzy', speed);
    bridge.goSilent();
    const sinceMs = performance.now();
    await Promise.all((['SIGINT', 'SIGTERM'] as const).slice(0, signals).map((signal) => stop(signal)));
    expect(performance.now() - sinceMs >= 2000).toBe(waits);
    expect(/has not confirmed the stop/.test(output())).toBe(speed > 0);
  });
});

test('--rosboard passes its three requests behind our origin and token', async () => {
  const sockets = new WebSocketServer({ noServer: true });
  const received: unknown[] = [];
  // As Tornado does, it refuses a page of another origin.
  const rosboard = await serve(undefined, (request: any, socket: any, head: any) => {
    if (request.url !== '/rosboard/v1' || request.headers.origin)
      return socket.end('HTTP/1.1 403 Forbidden\r\n\r\n');
    sockets.handleUpgrade(request, socket, head, (client) => {
      client.on('error', () => {}).on('message', (data) => received.push(JSON.parse(String(data))));
      for (const packet of [
        ['t', { '/a': 'std_msgs/String' }],
        ['p', { s: 3 }],
        ['m', { _topic_name: '/a', data: 'x' }],
      ])
        client.send(JSON.stringify(packet));
    });
  });
  const { ask, origin, host, token, output } = await start([
    'serve',
    '--secure',
    '--rosboard',
    rosboard.url.slice(5),
  ]);
  const settings = JSON.parse((await ask(`/viewer/settings?token=${token}`)).text);
  expect(settings).toMatchObject({ hasRosbridge: true, isRosboard: true, allowsControl: false });
  await expect(openPage(`wss://${host}/rosbridge`, { origin })).rejects.toThrow('401');

  const page = await openPage(`wss://${host}/rosbridge?token=${token}`, { origin });
  const requests = [
    ['s', { topicName: '/a', maxUpdateRate: 30 }],
    ['q', { s: 3 }],
    ['u', { topicName: '/a' }],
  ];
  page.send(
    move(1),
    ['m', { topicName: '/a' }],
    ['s', { topicName: '/a', maxUpdateRate: 0 }],
    ['s'],
    ...requests,
  );
  await until(() => received.length >= 3 && page.heard.length >= 3 && /rosboard takes only/.test(output()));
  expect(received).toEqual(requests);
  expect(page.heard.map(([kind]) => kind)).toEqual(['t', 'p', 'm']);
  expect(output()).not.toMatch(/nothing to show|--allow-control/);
  await Promise.all([once(page.socket, 'close'), rosboard.kill()]);
});

test("--namespace and --rosapi reach the viewer and the proxy, and without --stamped the topic's type decides", async () => {
  const bridge = await startBridge('jazzy', { namespace: '/x' });
  const names = ['--namespace', 'left', '--namespace', '/cell/right/', '--rosapi', '/x/rosapi'];
  const { ask, host } = await start(['serve', '--rosbridge', bridge.url, ...names]);
  const settings = JSON.parse((await ask('/viewer/settings')).text);
  expect(settings).toMatchObject({
    namespace: ['/left', '/cell/right'],
    rosapi: '/x/rosapi',
    isRosboard: false,
  });
  expect(settings).not.toHaveProperty('stamped');
  expect((await (await openPage(`ws://${host}/rosbridge`)).call('/x/rosapi/topics')).result).toBe(true);
});

test.each([
  [['--rosboard', '127.0.0.1', '--allow-control'], /rosboard takes no commands/],
  [['--rosboard', '127.0.0.1', '--rosbridge', '127.0.0.1'], /not both/],
  [['--rosapi', '/'], /Give a ROS name/],
  [['--namespace', 'my robot'], /Give a ROS name/],
])('%j is refused', async (flags, reason) => {
  expect(await run(['serve', '--port', '0', ...flags])).toMatchObject({
    code: 1,
    err: expect.stringMatching(reason),
  });
});
