import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderOf, manifest, run, start } from '../support/command.js';
import { ENCODINGS } from '../support/encodings.js';
import { asciiStl } from '../support/meshes.js';
import { link, robot, visual } from '../support/urdf.js';

const withMeshes = (...files: string[]) =>
  robot(link('épaule', ...files.map((file) => visual(`<mesh filename="${file}"/>`))));
const apart = (name: string) => name.normalize('NFD');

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
