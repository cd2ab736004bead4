import { join } from 'node:path';
import { ARCommander } from 'urdf-sync/ros';
import { expect, onTestFinished, test } from 'vitest';
import { COLLADA, MTL, NAME, OBJ } from '../support/accentedMeshes.js';
import { folderOf, manifest, run, start } from '../support/command.js';
import { ENCODINGS } from '../support/encodings.js';
import { connect, scriptedBridge, stateOf, until } from '../support/lab.js';
import { asciiStl } from '../support/meshes.js';
import { link, robot, visual } from '../support/urdf.js';
import { createWorld } from '../support/worlds.js';

const withMeshes = (...files: string[]) =>
  robot(link('épaule', ...files.map((file) => visual(`<mesh filename="${file}"/>`))));
const apart = (name: string) => name.normalize('NFD');

test('checks a robot and its meshes in each encoding', async () => {
  const meshes = {
    [`${NAME}.stl`]: asciiStl(NAME),
    [`${NAME}.dae`]: COLLADA,
    [`${NAME}.obj`]: OBJ,
  };
  const texts = { ...meshes, 'a.mtl': MTL, 'r.urdf': withMeshes(...Object.keys(meshes)) };
  const files = Object.fromEntries(
    Object.entries(ENCODINGS).flatMap(([encoding, save]) =>
      Object.entries(texts).map(([name, text]) => [`${encoding}/${name}`, save(text)]),
    ),
  );
  const robots = Object.keys(ENCODINGS).map((encoding) => `${encoding}/r.urdf`);
  const { code, out } = await run(['check', ...robots], { cwd: folderOf(files) });
  expect([code, ...out.trim().split('\n')]).toEqual([
    0,
    // Only this one has neither a mark nor a declaration to go by.
    expect.stringMatching(/^Windows-1252\/r.urdf:1:1: warning: .*Save it as UTF-8/),
    `${robots.length} files, 0 errors, 1 warning`,
  ]);
});

test.each(['directly', 'through the command'])(
  'a state that comes %s may be spelt in many ways',
  async (way) => {
    const bridge = await scriptedBridge();
    const proxy = way !== 'directly' && (await start(['serve', '--rosbridge', bridge.url]));
    const { connector } = await connect(proxy ? `ws://${proxy.host}/rosbridge` : bridge.url);
    const { syncher } = createWorld();
    const commander = new ARCommander(syncher, { rosbridge: connector });
    onTestFinished(() => commander.dispose());
    await until(() => bridge.sent('subscribe').some(({ topic }) => topic === '/ar_state'));

    const name = `${NAME}-рука-机器人-🦾`;
    const urdf = robot(link(name, visual()));
    const indented = (json: string) => JSON.stringify(JSON.parse(json), null, '\t');
    const escaped = (json: string) =>
      json.replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
    const spellings: Record<string, (state: (urdf: string) => string) => string> = {
      plain: (state) => state(urdf),
      'with a mark': (state) => `\ufeff${state(urdf)}`,
      'indented, with CRLF': (state) => `${indented(state(urdf)).replaceAll('\n', '\r\n')}\r\n`,
      'escaped, as Python writes it': (state) => escaped(state(urdf)),
      'its URDF with a mark and CRLF': (state) => state(`\ufeff${urdf.replaceAll('\n', '\r\n')}`),
      'its URDF with CR': (state) => state(urdf.replaceAll('\n', '\r')),
      'its URDF declared as UTF-16': (state) => state(`<?xml version="1.0" encoding="UTF-16"?>${urdf}`),
    };
    for (const [id, [spelling, spell]] of Object.entries(spellings).entries()) {
      bridge.publish('/ar_state', { data: spell((text) => stateOf({ [id]: text }, name).data) });
      await until(() => (syncher.flush(), syncher.instances.has(id)));
      const instance = syncher.instances.get(id)!;
      expect([instance.name, [...instance.links.keys()], instance.problems], spelling).toEqual([
        name,
        [name],
        [],
      ]);
    }
  },
);

test('finds a package whose package.xml is in any encoding', async () => {
  const names = ['UTF-8 with a mark', 'UTF-16 LE', 'UTF-16 BE with no mark', 'Windows-1252'];
  const root = folderOf(
    Object.fromEntries(
      names.flatMap((encoding, i) => [
        [`src/folder${i}/package.xml`, ENCODINGS[encoding](manifest(`bräu${i}`))],
        [`src/folder${i}/m.stl`, `mesh ${i}`],
      ]),
    ),
  );
  const { ask } = await start(['assets', '--packages', root]);
  for (const i of names.keys()) expect((await ask(`/ros_pkgs/br%C3%A4u${i}/m.stl`)).text).toBe(`mesh ${i}`);
});

test('finds meshes by names in any script, however the disk and the file keep their accents', async () => {
  const stl = asciiStl();
  const urdf = withMeshes(
    `package://bräu/pièces/größe.STL`,
    `package://${apart('bräu')}/${apart('pièces')}/größe.STL`,
    'package://unlisted/ガイド/рука.stl',
    'ガイド/рука.stl',
    '../a%20b/100%25.stl',
  );
  const root = folderOf({
    [`src/${apart('bräu')}/package.xml`]: manifest(apart('bräu')),
    [`src/${apart('bräu')}/pièces/${apart('größe')}.STL`]: stl,
    [`机器人/${apart('ガイド')}/рука.stl`]: stl,
    'a b/100%.stl': stl,
    '机器人/Bräu.URDF': ENCODINGS['UTF-16 LE'](urdf),
  });
  const file = join(root, '机器人/Bräu.URDF');
  expect(await run(['check', file])).toMatchObject({ code: 0, out: '1 file, 0 errors, 0 warnings\n' });
  const { ask } = await start(['serve', file]);
  for (const path of ['bräu/pièces/größe.STL', 'unlisted/ガイド/рука.stl'])
    expect((await ask(encodeURI(`/ros_pkgs/${path}`))).text, path).toBe(stl);
});

test.runIf(process.platform === 'linux')('names letter case as the cause of a missing mesh', async () => {
  const root = folderOf({ 'Base.STL': asciiStl(), 'r.urdf': withMeshes('base.stl') });
  const { code, out } = await run(['check', 'r.urdf'], { cwd: root });
  expect([code, out]).toEqual([1, expect.stringMatching(/base\.stl\. Check the name and its letter case/)]);
});
