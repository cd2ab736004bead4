import { readFileSync } from 'node:fs';
import { editUrdf, parseUrdf } from 'urdf-sync';
import { ARCommander, uploadUrdf } from 'urdf-sync/ros';
import { expect, onTestFinished, test, vi } from 'vitest';
import { corpusText, DATA, FILES, loadFromCorpus } from '../support/data.js';
import { connect, SAMPLES, scriptedBridge, startCell } from '../support/lab.js';
import { createWorld } from '../support/worlds.js';

const TARGET = 'package://mine/urdf/edited.urdf';
const withMeshes = (...filenames: string[]) =>
  parseUrdf(
    `<robot name="r"><link name="a">${filenames.map((name) => `<collision><geometry><mesh filename="${name}"/></geometry></collision>`).join('')}</link></robot>`,
  );
const loaderOf = (files: Record<string, string | Uint8Array>) => async (uri: string) => {
  if (!(uri in files)) throw new Error('No such file.');
  return Buffer.from(files[uri]);
};

async function fileServer() {
  const { connector } = await connect((await startCell()).url);
  const download = async (name: string) =>
    Buffer.from((await connector.callService<any>('/file_server/get_file', { name })).value, 'base64');
  return { connector, download };
}

test('a model is unchanged by upload, download and parse, and another app can draw it', async () => {
  const { connector, download } = await fileServer();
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
  const { connector, download } = await fileServer();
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
    expect((await download(name)).equals(await loadFromCorpus(name)), name).toBe(true);
  expect({ ...parseUrdf(await download(TARGET)), warnings: [] }).toEqual({ ...model, warnings: [] });
});

test('what a mesh names goes with it, and a relative path keeps its place beside the URDF', async () => {
  const { connector } = await fileServer();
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
  const bridge = await scriptedBridge({
    '/file_server/get_file': () => ({ value: '' }),
    '/file_server/save_file': () => ({ name: '' }),
  });
  const { connector } = await connect(bridge.url);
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
  expect(bridge.received).toEqual([]);
  await expect(upload(good)).rejects.toMatchObject({
    code: 'refused',
    message: expect.stringMatching(/good\.stl.*allow_save/),
  });
  expect(bridge.received.at(-1).args).toEqual({ name: good, value: btoa('solid') });
});

test("a robot's own mesh is replaced only when asked, and until then nothing is written", async () => {
  const { connector, download } = await fileServer();
  const [fresh, wheel] = ['package://mine/fresh.stl', 'package://sample_robots/meshes/wheel.obj'];
  const model = withMeshes(fresh, wheel);
  const loadAsset = loaderOf({ [fresh]: 'solid', [wheel]: 'v 0 0 0' });
  await expect(uploadUrdf(connector, model, TARGET, { loadAsset })).rejects.toThrow(
    /wheel\.obj.*replaceAssets/,
  );
  expect(await download(fresh)).toHaveLength(0);
  await uploadUrdf(connector, model, TARGET, { loadAsset, replaceAssets: true });
  expect(String(await download(wheel))).toBe('v 0 0 0');
  expect((await uploadUrdf(connector, withMeshes(wheel), TARGET)).saved).toEqual([TARGET]);
});

test('a large mesh is encoded over several turns of the event loop, and arrives whole', async () => {
  const { connector, download } = await fileServer();
  const name = 'package://mine/large.stl';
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
  expect((await download(name)).equals(bytes)).toBe(true);
});

test('the cell saves only package addresses, and only so many', async () => {
  const { connector } = await fileServer();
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
