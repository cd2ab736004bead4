import { readFileSync } from 'node:fs';
import { editUrdf, parseUrdf } from 'urdf-sync';
import { ARCommander, Teleop, uploadUrdf } from 'urdf-sync/ros';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { corpusText, DATA, FILES, loadFromCorpus } from '../support/data.js';
import { connect, SAMPLES, startCell, until } from '../support/lab.js';
import { startNetwork } from '../support/network.js';
import { startProxy } from '../support/proxy.js';
import type { FileServerOptions } from '../support/rosbridge/fileServer.js';
import { BRIDGES, startBridge, type Version } from '../support/rosbridge/index.js';
import { createWorld } from '../support/worlds.js';

const TARGET = 'package://mine/urdf/edited.urdf';
const [WHEEL, LARGE] = ['package://theirs/wheel.obj', 'package://mine/large.stl'];
const withMeshes = (...filenames: string[]) =>
  parseUrdf(
    `<robot name="r"><link name="a">${filenames.map((name) => `<collision><geometry><mesh filename="${name}"/></geometry></collision>`).join('')}</link></robot>`,
  );
const loaderOf = (files: Record<string, string | Uint8Array>) => async (uri: string) => {
  if (!(uri in files)) throw new Error('No such file.');
  return Buffer.from(files[uri]);
};

async function cellWithFileServer() {
  const { connector } = await connect((await startCell()).url);
  const download = async (name: string) =>
    Buffer.from((await connector.callService<any>('/file_server/get_file', { name })).value, 'base64');
  return { connector, download };
}

async function robotWithFileServer(version: Version, quirks?: FileServerOptions, network?: object) {
  const bridge = await startBridge(version);
  const disk = bridge.fileServer({ [WHEEL]: 'v 1 1 1' }, quirks);
  const relay = network && (await startNetwork(bridge.url, network));
  const { connector, problems } = await connect((relay ?? bridge).url, network && { silenceTimeoutMs: 1500 });
  const uploadOne = (name: string, file: string | Uint8Array, options = {}) =>
    uploadUrdf(connector, withMeshes(name), TARGET, { loadAsset: loaderOf({ [name]: file }), ...options });
  return { bridge, disk, relay, connector, problems, uploadOne };
}

test('a model is unchanged by upload, download and parse, and another app can draw it', async () => {
  const { connector, download } = await cellWithFileServer();
  const edited = editUrdf(parseUrdf(readFileSync(`${SAMPLES}/urdf/rover.urdf`)), (draft) => {
    draft.name = 'Röver <2> & "more"';
    draft.joints.get('lidar_spin')!.origin.xyz[2] = 0.1 + 0.2;
    Object.assign(draft.links.get('lidar')!.visuals[0].geometry, {
      filename: 'package://mine/meshes/lidar.obj',
    });
  });
  const loadAsset = async (uri: string) => readFileSync(`${SAMPLES}/meshes/${uri.split('/').at(-1)}`);
  const result = await uploadUrdf(connector, edited, TARGET, { loadAsset });
  expect(result).toEqual({
    saved: ['package://mine/meshes/lidar.obj', 'package://mine/meshes/rover.mtl', TARGET],
    unchanged: ['chassis.obj', 'wheel.obj', 'rover.mtl'].map(
      (name) => `package://sample_robots/meshes/${name}`,
    ),
    missing: [],
  });
  expect(parseUrdf(await download(TARGET))).toEqual(edited);
  expect((await uploadUrdf(connector, edited, TARGET)).saved).toEqual([]);

  const world = createWorld();
  new ARCommander(world.syncher, { rosbridge: connector });
  await world.load(await download(TARGET));
  expect([world.syncher.stats().geometries, world.problems]).toEqual([3, []]);
});

test.skipIf(!DATA)('a real robot and its meshes arrive byte for byte', async () => {
  const { connector, disk } = await robotWithFileServer('ros1');
  const model = parseUrdf(corpusText(FILES.laikago));
  const { saved } = await uploadUrdf(connector, model, TARGET, { loadAsset: loadFromCorpus });
  const named = [
    ...corpusText(FILES.laikago)
      .replace(/<!--[^]*?-->/g, '')
      .matchAll(/<mesh filename="(.*?)"/g),
  ].map(([, name]) => name);
  expect(named.length).toBeGreaterThan(3);
  expect(saved).toEqual(expect.arrayContaining(named));
  for (const name of saved.slice(0, -1))
    expect(disk.get(name)!.equals(await loadFromCorpus(name)), name).toBe(true);
  expect({ ...parseUrdf(disk.get(TARGET)!), warnings: [] }).toEqual({ ...model, warnings: [] });
});

describe.each(BRIDGES)('through %s', (version) => {
  test('what a mesh names goes with it, and a relative path keeps its place beside the URDF', async () => {
    const { connector } = await robotWithFileServer(version, { refused: /^$/ });
    const json = Buffer.from('{"images":[{"uri":"e.png"},{"bufferView":0}]}');
    const glbHead = Buffer.from(
      new Uint32Array([0x46546c67, 2, 20 + json.length, json.length, 0x4e4f534a]).buffer,
    );
    const files = {
      'a.obj': 'mtllib a b.mtl\r\n',
      'a b.mtl': 'newmtl m\nmap_Kd -s 1 1 1 -clamp on tex/1.png\nmap_Bump -bm 0.5 gone.png',
      'tex/1.png': 'png',
      'b.dae':
        '<COLLADA><image id="i"><init_from>R&amp;D%20x.png</init_from></image><surface><init_from>i</init_from></surface></COLLADA>',
      'R&D x.png': 'png',
      'c.gltf': '{"buffers":[{"uri":"c.bin"},{"uri":"data:,"}]}',
      'c.bin': 'bin',
      'd.glb': Buffer.concat([glbHead, json]),
      'e.png': 'png',
    };
    const loadAsset = loaderOf(
      Object.fromEntries(Object.entries(files).map(([name, file]) => [`/site/meshes/${name}`, file])),
    );
    const model = withMeshes(
      ...['a.obj', 'b.dae', 'c.gltf', 'd.glb', 'a.obj'].map((name) => `../meshes/${name}`),
      'https://example.invalid/left.stl',
    );
    const { saved, missing } = await uploadUrdf(connector, model, TARGET, {
      loadAsset,
      baseUrl: '/site/urdf/r.urdf',
    });
    expect([...saved].sort()).toEqual(
      [...Object.keys(files).map((name) => `package://mine/meshes/${name}`), TARGET].sort(),
    );
    expect(missing).toEqual(['package://mine/meshes/gone.png']);
  });

  test('nothing is written unless every mesh can be, and a refusal names its cure', async () => {
    const { connector, bridge } = await robotWithFileServer(version, { readOnly: true });
    const good = 'package://mine/good.stl';
    const options = {
      loadAsset: loaderOf({ [good]: 'solid', '/other/x.stl': 'solid' }),
      baseUrl: '/a/b/r.urdf',
    };
    const upload = (mesh: string, target = TARGET, more = {}) =>
      uploadUrdf(connector, withMeshes(good, mesh), target, { ...options, ...more });
    await expect(upload('package://mine/absent.stl')).rejects.toThrow(/Nothing is uploaded.*absent\.stl/);
    await expect(upload('../../other/x.stl')).rejects.toThrow(/out of the package/);
    await expect(upload('blob:null/1')).rejects.toThrow(/package:\/\/ address/);
    await expect(upload(good, '/tmp/r.urdf')).rejects.toThrow(/no place for a URDF/);
    await expect(upload(good, TARGET, { signal: AbortSignal.abort('no') })).rejects.toBe('no');
    const saves = () => bridge.sent('call_service').filter(({ service }) => service.endsWith('save_file'));
    expect(saves()).toEqual([]);
    await expect(upload(good)).rejects.toMatchObject({
      code: 'refused',
      message: expect.stringMatching(
        version === 'ros1' ? /says that it saved.*good\.stl.*writable/ : /good\.stl.*allow_save/,
      ),
    });
    expect(saves()).toMatchObject([{ args: { name: good, value: btoa('solid') }, timeout: 5 }]);
  });

  test("a robot's own mesh is replaced only when asked, and until then nothing is written", async () => {
    const { connector, disk } = await robotWithFileServer(version);
    const [fresh, wheel] = ['package://mine/fresh.stl', WHEEL];
    const model = withMeshes(fresh, wheel);
    const loadAsset = loaderOf({ [fresh]: 'solid', [wheel]: 'v 0 0 0' });
    await expect(uploadUrdf(connector, model, TARGET, { loadAsset })).rejects.toThrow(
      /wheel\.obj.*replaceAssets/,
    );
    expect(disk.has(fresh)).toBe(false);
    await uploadUrdf(connector, model, TARGET, { loadAsset, replaceAssets: true });
    expect(String(disk.get(wheel))).toBe('v 0 0 0');
    expect((await uploadUrdf(connector, withMeshes(wheel), TARGET)).saved).toEqual([TARGET]);
  });

  test('a large mesh is encoded over several turns of the event loop, and arrives whole', async () => {
    const { connector, disk } = await robotWithFileServer(version);
    const name = LARGE;
    const bytes = Buffer.alloc(500_000, 'seven b');
    const turns: boolean[] = [];
    let hasTurned = true;
    const encode = btoa;
    const spy = vi.spyOn(globalThis, 'btoa').mockImplementation((text) => {
      turns.push(hasTurned);
      hasTurned = false;
      setTimeout(() => (hasTurned = true));
      return encode(text);
    });
    onTestFinished(() => spy.mockRestore());
    await uploadUrdf(connector, withMeshes(name), TARGET, { loadAsset: loaderOf({ [name]: bytes }) });
    expect(turns.slice(0, 3)).toEqual([true, true, true]);
    expect(disk.get(name)!.equals(bytes)).toBe(true);
  });

  test('a file that reads back differently is a failure, and the URDF is then not saved', async () => {
    const { bridge, disk, uploadOne } = await robotWithFileServer(version);
    bridge.service('/file_server/save_file', ({ name }) => disk.set(name, Buffer.from('sol')) && { name });
    await expect(uploadOne(LARGE, 'solid')).rejects.toThrow(/differs \(3 bytes, where 5 were sent/);
    expect(disk.has(TARGET)).toBe(false);
  });

  test('a kind of file that only ROS 2 may not read back is said to be unverified', async () => {
    const { bridge, disk, problems, uploadOne } = await robotWithFileServer(version, { refused: /\.ply$/ });
    bridge.service(
      '/file_server/save_file',
      ({ name, value }) => disk.set(name, Buffer.from(value, 'base64')) && { name },
    );
    const name = 'package://mine/scan.ply';
    if (version === 'ros1') return expect(uploadOne(name, 'ply')).rejects.toThrow(/reads back as empty/);
    expect(await uploadOne(name, 'ply')).toMatchObject({ saved: [name, TARGET], unverified: [name] });
    expect(problems).toMatchObject([{ message: expect.stringMatching(/scan\.ply.*could not be verified/) }]);
  });

  test('a file goes in fragments, past the 10 MiB at which ROS 2 hangs up, while another client sends fragments too', async () => {
    const { bridge, disk, uploadOne } = await robotWithFileServer(version);
    const { connector: other } = await connect(bridge.url);
    const { calls } = bridge.service('/echo', () => ({}));
    const bytes = Buffer.alloc(version === 'jazzy' ? 8_000_000 : 800_000, 'seven b');
    // Quotes, escapes and characters of two halves fall on the edges of fragments, in long strings and in short ones.
    const args = { long: '"\\\n😀'.repeat(200_000), short: Array(10_000).fill('😀é'), numbers: [1.5] };
    await Promise.all([uploadOne(LARGE, bytes), other.callService('/echo', args, { timeoutMs: 60_000 })]);
    expect([disk.get(LARGE)!.equals(bytes), JSON.stringify(calls) === JSON.stringify([args])]).toEqual([
      true,
      true,
    ]);
    expect(
      bridge.sent('fragment').filter(({ data }) => /\p{Surrogate}/u.test(data) || data.length > 1e6),
    ).toEqual([]);
    expect([bridge.clients.length, bridge.log]).toEqual([2, []]);
  });

  test('a large message goes in fragments too, and a later one does not overtake it', async () => {
    const { bridge, connector } = await robotWithFileServer(version);
    bridge.subscriber('/text', 'std_msgs/String');
    const publisher = connector.advertise('/text', 'std_msgs/String');
    for (const length of [1_100_000, 1]) publisher.publish({ data: 'x'.repeat(length) });
    await until(() => bridge.received('/text').length === 2);
    expect(bridge.received('/text').map(({ data }) => data.length)).toEqual([1_100_000, 1]);
    expect(bridge.sent('fragment').length).toBeGreaterThan(1);
  });
});

test("a file in fragments passes the command's proxy", async () => {
  const bridge = await startBridge('jazzy');
  const disk = bridge.fileServer();
  const { connector } = await connect((await startProxy(bridge.url, { allowControl: true })).url);
  const bytes = Buffer.alloc(800_000, 'seven b');
  await uploadUrdf(connector, withMeshes(LARGE), TARGET, {
    loadAsset: loaderOf({ [LARGE]: bytes }),
    timeoutMs: 15_000,
  });
  expect(disk.get(LARGE)!.equals(bytes)).toBe(true);
});

test('a slow upload is not cut off, and a stop does not wait behind it', async () => {
  const { bridge, disk, relay, connector, uploadOne } = await robotWithFileServer(
    'humble',
    {},
    { upBytesPerSecond: 600_000 },
  );
  bridge.subscriber('/cmd_vel', 'geometry_msgs/Twist');
  const teleop = new Teleop(connector, { topic: '/cmd_vel' });
  const bytes = Buffer.alloc(1_200_000, 'seven b');
  const upload = uploadOne(LARGE, bytes);
  await until(() => relay!.delivered('up') > 300_000);
  const before = bridge.packets.length;
  teleop.stop();
  await upload;
  const ahead = bridge.packets.slice(
    before,
    bridge.packets.findIndex(({ op }) => op === 'publish'),
  );
  expect(JSON.stringify(ahead).length).toBeLessThan(300_000);
  expect([bridge.received('/cmd_vel').length, disk.get(LARGE)!.equals(bytes), bridge.clients.length]).toEqual(
    [1, true, 1],
  );
});

test.each(['aborted', 'cut'])('an upload that is %s sends no more, and the next one works', async (how) => {
  const { bridge, disk, connector, uploadOne } = await robotWithFileServer('jazzy');
  const controller = new AbortController();
  const bytes = Buffer.alloc(1_500_000, 'seven b');
  bridge.clients[0].socket.on('message', () => {
    if (bridge.sent('fragment').length !== 1) return;
    if (how === 'cut') bridge.clients[0].cut();
    else controller.abort();
  });
  await expect(uploadOne(LARGE, bytes, { signal: controller.signal })).rejects.toThrow();
  await until(() => connector.state === 'connected');
  const [{ id, total }] = bridge.sent('fragment');
  await uploadOne('package://mine/next.stl', bytes);
  expect(bridge.sent('fragment').filter((one) => one.id === id).length).toBeLessThan(total / 2);
  expect([disk.has(LARGE), disk.get('package://mine/next.stl')!.equals(bytes)]).toEqual([false, true]);
});

test('the cell joins fragments', async () => {
  const { connector, download } = await cellWithFileServer();
  const bytes = Buffer.alloc(800_000, 'seven b');
  const options = { loadAsset: loaderOf({ [LARGE]: bytes }), timeoutMs: 20_000 };
  await uploadUrdf(connector, withMeshes(LARGE), TARGET, options);
  expect((await download(LARGE)).equals(bytes)).toBe(true);
});

test('the cell saves only package addresses, and only so many', async () => {
  const { connector } = await cellWithFileServer();
  const save = async (name: string) =>
    (await connector.callService<any>('/file_server/save_file', { name, value: [1] })).name;
  expect(await Promise.all(['/tmp/a', 'package://a/../b', 'package://a'].map(save))).toEqual(['', '', '']);
  const names = await Promise.all(Array.from({ length: 1001 }, (_, i) => save(`package://a/${i}`)));
  expect([names[999], names[1000], await save('package://a/0')]).toEqual([
    'package://a/999',
    '',
    'package://a/0',
  ]);
});
