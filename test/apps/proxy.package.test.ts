import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { encode as encodeCbor } from 'cbor2';
import { generate } from 'selfsigned';
import { describe, expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { isLoopback } from '../../src/apps/cli/server/addresses.js';
import { CLIMBS, folderOf, run, start } from '../support/command.js';
import { pause, scriptedBridge, serve, until } from '../support/lab.js';

/** Gives the socket and what it hears, or the status that refused it. */
function dial(origin: string, headers = {}, path = '/rosbridge'): Promise<any> {
  const socket = new WebSocket(origin.replace('http', 'ws') + path, { headers, rejectUnauthorized: false });
  const heard: any[] = [];
  socket.on('message', (data) => heard.push(JSON.parse(String(data))));
  onTestFinished(() => socket.terminate());
  return new Promise((resolve) => {
    socket.on('open', () =>
      resolve({ socket, heard, send: (packet: any) => socket.send(JSON.stringify(packet)) }),
    );
    socket.on('error', () => {}).on('unexpected-response', (_, { statusCode }) => resolve(statusCode));
  });
}

async function startProxy(...flags: string[]) {
  const bridge = await scriptedBridge({
    '/rosapi/topics': () => ({ topics: ['/a'] }),
    '/rosapi/get_time': () => ({}),
  });
  const requests: any[] = [];
  const manager = await serve(async (request: any, response: any) => {
    const { method, url, headers } = request;
    requests.push({ method, url, headers, body: String(Buffer.concat(await request.toArray())) });
    const reply = { 'content-type': 'text/html', 'set-cookie': 'a=b', location: 'http://elsewhere.invalid/' };
    response.writeHead(url.endsWith('moved') ? 302 : 200, reply).end('[]');
  });
  const proxy = await start(['serve', '--rosbridge', bridge.url, '--rest', `${manager.http}/api/`, ...flags]);
  return { ...proxy, bridge, manager, requests };
}

describe('who gets in', () => {
  test('only loopback goes without https and a token', () => {
    const hosts = [
      '127.0.0.1',
      '127.8.0.1',
      '::1',
      'localhost',
      '0.0.0.0',
      '::',
      '192.168.1.5',
      '0',
      'robot',
      '127.0.0.1.example',
    ];
    expect(hosts.filter(isLoopback)).toEqual(hosts.slice(0, 4));
  });

  test('a token is needed everywhere, and moves from the link to a cookie', async () => {
    const { ask, origin, token, requests, output } = await startProxy('--secure', '--allow-control');
    expect(origin).toMatch(/^https:/);
    expect(output()).toMatch(/([█▀▄ ]{30,}\n){15,}Viewer: https/);
    const wrong = token.replace(/.$/, 'x');
    for (const path of [
      '/',
      '/index.html',
      '/healthz',
      '/viewer/settings',
      '/viewer/files',
      '/ros_pkgs/a/b.stl',
      '/manager/Instances',
    ])
      for (const query of ['', '?token=', `?token=${wrong}`])
        expect((await ask(path + query)).status, path).toBe(401);
    expect(await dial(origin)).toBe(401);

    const { status, headers } = await ask(`/?token=${token}`);
    expect([status, headers.location]).toEqual([303, '/']);
    expect(headers['set-cookie'][0]).toMatch(/HttpOnly; Secure; SameSite=Lax/);
    const cookie = headers['set-cookie'][0].split(';')[0];
    expect(await dial(origin, { cookie: cookie.replace(token, wrong) })).toBe(401);
    expect(await dial(origin, { cookie, origin })).toHaveProperty('socket');
    expect(await dial(origin, { authorization: `Bearer ${token}` })).toHaveProperty('socket');
    expect(requests).toEqual([]);
    expect((await ask(`/manager/Instances?token=${token}&a=1`, { headers: { cookie } })).status).toBe(200);
    expect(requests[0].url).toBe('/api/Instances?a=1');
    expect(JSON.stringify(requests)).not.toContain(token);
  });

  test.each([[[]], [['--secure']]])('a foreign Origin or Host is refused, with %j', async (flags) => {
    const { ask, origin, host, token, requests, output } = await startProxy(
      '--allow-control',
      '--allow-host',
      'Cell.test',
      ...flags,
    );
    const port = new URL(origin).port;
    const scheme = flags.length > 0 ? 'https' : 'http';
    const authorization = `Bearer ${token}`;
    const foreign = [
      ...[
        'https://evil.example',
        'null',
        `${origin}.evil.example`,
        `${scheme}://127.0.0.1:1`,
        `ftp://${host}`,
      ].map((one) => ({ origin: one })),
      ...['evil.example', '127.0.0.1.evil.example', '10.9.8.7', 'localhost@evil.example'].map((name) => ({
        host: `${name}:${port}`,
        origin: `${scheme}://${name}:${port}`,
      })),
      { host: 'evil.example' },
      { 'sec-fetch-site': 'cross-site', 'sec-fetch-mode': 'no-cors' },
    ];
    for (const headers of foreign) {
      const options = { headers: { ...headers, authorization }, servername: '' };
      const statuses = [
        (await ask('/', options)).status,
        (await ask('/manager/Instances', { ...options, method: 'POST' })).status,
        await dial(origin, options.headers),
      ];
      expect(statuses, JSON.stringify(headers)).toEqual([403, 403, 403]);
    }
    expect(requests).toEqual([]);
    await expect.poll(() => output().match(/A page at https:..evil.example was refused/g)).toHaveLength(1);
    for (const name of ['localhost', '[::1]', 'cell.test']) {
      const headers = { host: `${name}:${port}`, origin: `${scheme}://${name}:${port}`, authorization };
      expect((await ask('/', { headers, servername: '' })).status, name).toBe(200);
    }
  });

  test('the certificate is kept, can be downloaded, and is renewed for a new name', async () => {
    const env = { HOME: folderOf() };
    const download = async (...flags: string[]) => {
      const { ask, stop, token } = await start(['serve', '--secure', ...flags], { env });
      const certificate = new X509Certificate((await ask('/urdf-sync.cer')).body);
      // A client that has installed it needs no exception.
      const trusting = { ca: certificate.toString(), rejectUnauthorized: true };
      expect((await ask(`/healthz?token=${token}`, trusting)).text).toBe('ok');
      await stop();
      return { certificate, token };
    };
    const [first, second] = [await download('--allow-host', 'a.test'), await download()];
    expect(second.certificate.fingerprint256).toBe(first.certificate.fingerprint256);
    expect(second.token).not.toBe(first.token);
    const { certificate } = await download('--allow-host', 'b.test');
    expect([certificate.checkHost('a.test'), certificate.checkHost('b.test'), certificate.ca]).toEqual([
      'a.test',
      'b.test',
      false,
    ]);
    const kept = readdirSync(env.HOME, { recursive: true, encoding: 'utf8' }).filter((path) =>
      path.includes('.pem'),
    );
    expect(kept.map((path) => statSync(join(env.HOME, path)).mode & 0o077)).toEqual([0]);
  });

  test("the user's own certificate and token are used", async () => {
    const made = await generate([{ name: 'commonName', value: 'robot.test' }], { algorithm: 'sha256' });
    const cwd = folderOf({ 'c.pem': made.cert, 'k.pem': made.private });
    const env = { URDF_SYNC_TOKEN: 'a long secret; with=signs' };
    const { ask, link } = await start(['serve', '--secure', '--cert', 'c.pem', '--key', 'k.pem'], {
      cwd,
      env,
    });
    const options = { ca: made.cert, rejectUnauthorized: true, headers: { host: 'robot.test' } };
    const cookie = (await ask(`/${new URL(link).search}`, options)).headers['set-cookie'][0].split(';')[0];
    expect((await ask('/healthz', { headers: { cookie } })).text).toBe('ok');
    expect((await run(['serve', '--secure'], { env: { URDF_SYNC_TOKEN: '1234' } })).err).toMatch(
      /easy to guess/,
    );
  });
});

describe('what gets through', () => {
  const twist = { op: 'publish', topic: '/cmd_vel', msg: { linear: { x: 1 } } };
  const call = (service: unknown, args: unknown = {}) => ({ op: 'call_service', id: 'c', service, args });
  const getFile = (name: unknown) => call('/file_server/get_file', { name });
  const reads = [
    {
      op: 'subscribe',
      id: 's',
      topic: '/cmd_vel',
      type: 'geometry_msgs/Twist',
      throttle_rate: 5,
      queue_length: 3,
      fragment_size: 100_000,
      qos: { depth: 1 },
    },
    { op: 'unsubscribe', id: 's', topic: '/cmd_vel' },
    call('rosapi/get_param', { name: '/robot_description' }),
    { ...getFile('package://arm/meshes/a b.dae'), timeout: 30, fragment_size: 100_000 },
    { op: 'advertise', topic: '/log/unity_debug', type: 'std_msgs/String' },
    { op: 'publish', topic: '/log/unity_debug', msg: { data: 'line' } },
    call('/rosapi/topics'),
  ];

  test('without --allow-control, only reads reach the bridge', async () => {
    const { bridge, origin, output } = await startProxy();
    const { socket, send, heard } = await dial(origin);
    const text = JSON.stringify(twist);
    const writes = [
      twist,
      { op: 'advertise', topic: '/cmd_vel', type: 'geometry_msgs/Twist' },
      { op: 'advertise', topic: '/log/unity_debug', type: 'geometry_msgs/Twist' },
      ...['/log/unity_debug/../../cmd_vel', ['/log/unity_debug'], '/log/unity_debug2'].map((topic) => ({
        ...twist,
        topic,
      })),
      ...[text.slice(0, 20), text.slice(20)].map((data, num) => ({
        op: 'fragment',
        id: 'f',
        num,
        total: 2,
        data,
      })),
      { op: 'fragment', id: 'g', num: 0, total: 1, data: text },
      ...[
        'png',
        'advertise_service',
        'service_response',
        'send_action_goal',
        'cancel_action_goal',
        'PUBLISH',
        '__proto__',
        ['subscribe'],
      ].map((op) => ({ ...twist, op })),
      ...[
        '/move',
        '/rosapi/set_param',
        '/rosapi/delete_param',
        '/rosapi/topics/../set_param',
        '/move#/rosapi/topics',
        '/file_server/save_file',
        ['/rosapi/topics'],
      ].map((name) => call(name)),
      ...['/etc/passwd', 'file:///etc/a.stl', 'package://arm/key.pem', 'package://arm//etc/a.stl', 7].map(
        getFile,
      ),
      ...CLIMBS.map((up) => getFile(`package://arm/${up}a.stl`)),
      ...[['package://arm/a.stl'], null].map((args) => call('/file_server/get_file', args)),
      [twist],
      null,
    ];
    const raw = [
      ...[Buffer.from(text), encodeCbor(twist), Buffer.from(JSON.stringify(reads[0]))],
      ...[
        JSON.stringify(reads[0]) + text,
        text.slice(0, 20),
        text.slice(20),
        text.replace('publish', '\\u0070ublish'),
      ],
      `{"op":"subscribe",${text.slice(1)}`,
      `{"op":"publish","id":${'['.repeat(100_000)}${']'.repeat(100_000)}}`,
    ];
    writes.forEach(send);
    for (const packet of raw) socket.send(packet);
    socket.send(text.slice(0, 20), { fin: false });
    socket.send(text.slice(20));
    reads.forEach(send);
    await until(() => heard.at(-1)?.values?.topics);

    expect(bridge.received).toEqual(reads);
    expect(heard.filter((packet: any) => /--allow-control/.test(packet.msg ?? packet.values))).toHaveLength(
      writes.length + raw.length + 1,
    );
    expect(heard).toContainEqual(expect.objectContaining({ op: 'service_response', id: 'c', result: false }));
    expect(output()).toContain('Publishing on "/cmd_vel" is refused');

    // A parser that takes the first of two keys must not see the other one.
    socket.send('{"op":"publish","msg":{},"topic":"/cmd_vel","op":"subscribe"}');
    await until(() => bridge.received.length > reads.length);
    expect(bridge.received.at(-1)).toEqual({ op: 'subscribe', topic: '/cmd_vel', queue_length: 100 });
  });

  test('without it, only reads reach the manager, and nothing leaves its address', async () => {
    const { ask, requests, origin } = await startProxy();
    for (const method of ['POST', 'PUT', 'DELETE', 'PATCH', 'OPTIONS'])
      expect(await ask('/manager/Instances', { method })).toMatchObject({
        status: 403,
        text: expect.stringContaining('--allow-control'),
      });
    for (const path of [
      ...CLIMBS.map((up) => `/manager/${up}admin`),
      'http://elsewhere.invalid/manager/x',
      '/managers',
    ])
      expect((await ask(path)).status, path).toBe(404);
    expect(await dial(origin, {}, '/manager')).toBe(404);
    expect(requests).toEqual([]);

    const moved = await ask('/manager//elsewhere.invalid/moved', {
      headers: { 'x-http-method-override': 'DELETE' },
    });
    expect(moved).toMatchObject({ status: 302, headers: { 'content-type': 'text/plain' } });
    expect([moved.headers.location, moved.headers['set-cookie']]).toEqual([undefined, undefined]);
    expect(requests).toMatchObject([{ method: 'GET', url: '/api//elsewhere.invalid/moved' }]);
    expect(Object.keys(requests[0].headers).sort()).toEqual(['connection', 'host']);
  });

  test('with --allow-control, commands pass', async () => {
    const { ask, bridge, origin, requests } = await startProxy('--allow-control');
    (await dial(origin)).send(twist);
    await until(() => bridge.received.length > 0);
    expect(bridge.received[0]).toEqual(twist);
    await ask('/manager/Instances', {
      method: 'POST',
      body: '{"a":1}',
      headers: { 'content-type': 'application/json' },
    });
    expect(requests).toMatchObject([
      { method: 'POST', body: '{"a":1}', headers: { 'content-type': 'application/json' } },
    ]);
  });

  test('a bridge or manager that is down is named, and used again once it is back', async () => {
    const { ask, bridge, manager, origin, output } = await startProxy();
    const { socket } = await dial(origin);
    await Promise.all([once(socket, 'close'), bridge.kill(), manager.kill()]);
    expect(await dial(origin)).toBe(502);
    expect(await ask('/manager/Instances')).toMatchObject({
      status: 502,
      text: expect.stringContaining('Check that it runs'),
    });
    expect(output()).toMatch(/rosbridge at 127.0.0.1:\d+ is not reached/);
    await bridge.restart();
    expect(await dial(origin)).toHaveProperty('socket');
  });
});

describe('a client that does not read', () => {
  /** Sends for as long as the other end takes it, up to 200 MB, and says how many packets went. */
  async function flood(socket: WebSocket, packet: string) {
    let sent = 0;
    const send = () => new Promise((resolve) => socket.send(packet, () => resolve(true)));
    while (sent++ * packet.length < 200e6 && (await Promise.race([send(), pause(700)])));
    return sent;
  }

  test('cannot pile up refusals', async () => {
    const { socket } = await dial((await startProxy()).origin);
    socket.pause();
    expect(await flood(socket, JSON.stringify({ op: 'publish', id: 'x'.repeat(500_000) }))).toBeLessThan(160);
  });
});
