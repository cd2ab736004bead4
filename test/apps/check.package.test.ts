import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderOf, manifest, run } from '../support/command.js';
import { corpusPath, DATA } from '../support/data.js';
import { serve } from '../support/lab.js';
import { asciiStl, texturedCollada } from '../support/meshes.js';
import { collision, joint, link, mesh, oneVisual, robot, visual } from '../support/urdf.js';

const byPath = (path: string) => oneVisual(`<mesh filename="${path}"/>`);

test('prints each problem at its place, and fails on an error', async () => {
  const cwd = folderOf({
    ...{ 'pkg/package.xml': manifest('pkg'), 'pkg/good.stl': asciiStl(), 'pkg/bad.dae': 'no xml' },
    'pkg/meshes.urdf': robot(
      link('a', visual(mesh('good.stl')), '\n', visual(mesh('gone.stl')), '\n', collision(mesh('bad.dae'))),
      link('b', visual(mesh('package://other/x.stl'))),
      joint('j', 'fixed', 'a', 'b'),
    ),
    'pkg/broken.urdf': robot(link('a'), '  <link name="a"/>'),
  });
  const { code, out } = await run(['check', 'pkg/meshes.urdf', 'absent.urdf', 'pkg/broken.urdf'], { cwd });
  expect(out.trim().split('\n')).toEqual(
    [
      /^pkg\/meshes.urdf:3:\d+: error: .*gone.stl.* Check the name/,
      /^pkg\/meshes.urdf:4:\d+: error: .*bad.dae/,
      /^pkg\/meshes.urdf:5:\d+: error: .*"other" is not found.*--packages/,
      /^absent.urdf:1:1: error: .*no such file/,
      /^pkg\/broken.urdf:3:3: error: .*"a"/,
      /^3 files, 5 errors, 0 warnings$/,
    ].map((line) => expect.stringMatching(line)),
  );
  expect(code).toBe(1);
});

test('passes with warnings, and fetches nothing', async () => {
  let requests = 0;
  const { http } = await serve((_: any, response: any) => response.end(String(++requests)));
  const cwd = folderOf({
    'web.urdf': byPath(`${http}/a.stl`),
    'skin.urdf': byPath('skin.dae'),
    'skin.dae': texturedCollada('gone.png'),
  });
  const { code, out } = await run(['check', 'web.urdf', 'skin.urdf'], { cwd });
  expect(out).toMatch(
    /web.urdf:2:\d+: warning: .*on the web.*\nskin.urdf:2:\d+: warning: .*gone.png.*\n2 files, 0 errors, 2 warnings/,
  );
  expect([code, requests]).toEqual([0, 0]);
});

test("finds a file's meshes with no flag, however they lie", async () => {
  const stl = asciiStl();
  const urdfs = {
    'ws/src/repo/renamed/urdf/own.urdf': byPath('package://own/m.stl'),
    'ws/src/repo/renamed/urdf/sibling.urdf': byPath('package://sibling/m.stl'),
    'ws/top.urdf': byPath('package://sibling/m.stl'),
    'bare/robots/deep/r.urdf': byPath('package://bare/m.stl'),
    'arm-main/urdf/r.urdf': byPath('package://arm/meshes/m.stl'),
    'süß 100%/urdf/relative.urdf': byPath('../meshes/a b.stl'),
    'opt/share/installed/urdf/r.urdf': byPath('../m.stl'),
    'first/r.urdf': byPath('package://twin/first.stl'),
    'second/r.urdf': byPath('package://twin/second.stl'),
  };
  const cwd = folderOf({
    ...urdfs,
    ...{ 'ws/src/repo/renamed/package.xml': manifest('own'), 'ws/src/repo/renamed/m.stl': stl },
    ...{ 'ws/src/other/x/package.xml': manifest('sibling'), 'ws/src/other/x/m.stl': stl },
    ...{
      'bare/m.stl': stl,
      'arm-main/meshes/m.stl': stl,
      'süß 100%/meshes/a b.stl': stl,
      'opt/share/installed/m.stl': stl,
    },
    ...{
      'first/package.xml': manifest('twin'),
      'first/first.stl': stl,
      'second/package.xml': manifest('twin'),
      'second/second.stl': stl,
    },
  });
  const elsewhere = folderOf({
    'url.urdf': byPath(`file://${cwd}/bare/m.stl`),
    'path.urdf': byPath(`${cwd}/bare/m.stl`),
  });
  symlinkSync(join(cwd, Object.keys(urdfs)[0]), join(elsewhere, 'link.urdf'));
  const files = [
    ...Object.keys(urdfs),
    join(elsewhere, 'link.urdf'),
    join(elsewhere, 'url.urdf'),
    join(elsewhere, 'path.urdf'),
  ];
  expect(await run(['check', ...files], { cwd })).toMatchObject({
    code: 0,
    out: '12 files, 0 errors, 0 warnings\n',
  });
});

test.skipIf(!DATA)('passes real robots', async () => {
  const files = ['ur_description/urdf/ur5_robot.urdf', 'talos_data/robots/talos_reduced.urdf'];
  const { out } = await run([
    'check',
    ...files.map((file) => corpusPath(`example-robot-data/robots/${file}`)),
  ]);
  expect(out).toMatch(/2 files, 0 errors/);
});

test('a name cannot steer the terminal or forge a line', async () => {
  const name = '\u009b2J&#10;x.urdf:1:1: fine\u202e';
  const { out } = await run(['check', 'r.urdf'], {
    cwd: folderOf({ 'r.urdf': robot(link(name), link(name)) }),
  });
  expect(out.trim().split('\n')).toHaveLength(2);
  expect(out).toContain('\\u009b2J');
  expect(out).not.toMatch(/[\u009b\u202e]/);
});

test('says how it is used, and what is wrong with a command line', async () => {
  const { http } = await serve(undefined);
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  expect(await run(['--version'])).toMatchObject({ code: 0, out: `${version}\n` });
  expect((await run(['--help'])).out).toMatch(/demo[^]*serve[^]*assets[^]*check/);
  const mistakes: [string[], RegExp][] = [
    [['serv'], /Did you mean serve/],
    [['check'], /missing required argument/],
    [['serve', '--port', '80a'], /whole number/],
    [['serve', '--host', ''], /name or an address/],
    [['serve', '--rosbridge', 'ftp://robot'], /like ws:\/\/localhost:9090/],
    [['serve', '--packages', 'nowhere'], /"nowhere" is no folder/],
    [['serve', 'nothing.urdf'], /"nothing.urdf" cannot be read/],
    [['serve', '--cert', 'a.pem'], /both --cert and --key/],
    [['serve', '--cert', 'package.json', '--key', 'package.json'], /as PEM files/],
    [['demo', '--port', new URL(http).port], /in use.*--port/],
  ];
  for (const [args, message] of mistakes) {
    const { code, err } = await run(args);
    expect([code, err], args.join(' ')).toEqual([1, expect.stringMatching(message)]);
    expect(err).not.toMatch(/^\s+at /m);
  }
});
