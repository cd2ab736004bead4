import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, test } from 'vitest';
import { CLIMBS, folderOf, manifest, start } from '../support/command.js';

test('is a drop-in for the asset server, launch file arguments included', async () => {
  const root = folderOf({ 'arm/meshes/Base.STL': 'solid', 'arm/a b#ü.png': 'image', 'arm/empty.dae': '' });
  const ros = [
    '__name:=assets',
    '__log:=/x.log',
    '--ros-args',
    '-r',
    '__node:=assets',
    '--params-file',
    'p.yaml',
  ];
  const { ask, origin } = await start(['assets', '--packages', root, ...ros]);
  expect(origin).toMatch(/^http:\/\/127\.0\.0\.1:/);
  const open = { 'access-control-allow-origin': '*' };
  expect(await ask('/healthz')).toMatchObject({ status: 200, text: 'ok' });
  const mesh = await ask('/ros_pkgs/arm/meshes/Base.STL?v=2', { headers: { origin: 'https://app.example' } });
  expect(mesh).toMatchObject({
    status: 200,
    text: 'solid',
    headers: { ...open, 'content-type': 'model/stl' },
  });
  expect(await ask('/ros_pkgs/arm/meshes/Base.STL', { method: 'HEAD' })).toMatchObject({
    text: '',
    headers: { 'content-length': '5' },
  });
  expect(await ask('/ros_pkgs/arm/meshes/Base.STL', { method: 'OPTIONS' })).toMatchObject({
    status: 204,
    headers: open,
  });
  expect(await ask('/ros_pkgs/arm/a%20b%23%C3%BC.png')).toMatchObject({ text: 'image' });
  expect(await ask('/ros_pkgs/arm/a%20b%23u%CC%88.png')).toMatchObject({ text: 'image' });
  expect(await ask('/ros_pkgs/arm/empty.dae')).toMatchObject({ status: 200, text: '' });
  expect(await ask('/ros_pkgs/arm/meshes/Base.STL', { method: 'PUT' })).toMatchObject({ status: 405 });
  for (const path of [
    '/',
    '/ros_pkgs/arm/none.stl',
    '/ros_pkgs/none/a.stl',
    '/ros_pkgs/arm/meshes',
    '/ros_pkgs/arm/%zz.stl',
    '/viewer/settings',
  ])
    expect(await ask(path), path).toMatchObject({ status: 404, headers: open });

  const again = { headers: { 'if-none-match': mesh.headers.etag } };
  expect((await ask('/ros_pkgs/arm/meshes/Base.STL', again)).status).toBe(304);
  writeFileSync(join(root, 'arm/meshes/Base.STL'), 'edited');
  expect((await ask('/ros_pkgs/arm/meshes/Base.STL', again)).text).toBe('edited');
});

test('finds packages by flag before ROS 2 before ROS 1, and by the name in package.xml', async () => {
  const root = folderOf({
    ...{ 'one/package.xml': manifest('single'), 'one/m.stl': 'flag', 'plain/both/m.stl': 'flag' },
    ...{
      'overlay/share/two/m.stl': 'overlay',
      'base/share/two/m.stl': 'base',
      'base/share/both/m.stl': 'base',
    },
    ...{
      'base/share/low/m.stl': 'base',
      'src/repo/folder/package.xml': manifest('named'),
      'src/repo/folder/m.stl': 'ros1',
    },
    ...{ 'src/off/CATKIN_IGNORE': '', 'src/off/package.xml': manifest('off'), 'src/off/m.stl': 'ignored' },
  });
  symlinkSync(join(root, 'src'), join(root, 'src/loop'));
  const paths = (...names: string[]) => names.map((name) => join(root, name)).join(delimiter);
  const env = { AMENT_PREFIX_PATH: paths('overlay', 'gone', 'base'), ROS_PACKAGE_PATH: paths('src', 'gone') };
  const { ask } = await start(['assets', '--packages', 'one', '--packages', 'plain'], { cwd: root, env });
  const found = async (name: string) => {
    const { status, text } = await ask(`/ros_pkgs/${name}/m.stl`);
    return status === 200 ? text : status;
  };
  expect(
    await Promise.all(['single', 'both', 'two', 'low', 'named', 'folder', 'off', '__proto__'].map(found)),
  ).toEqual(['flag', 'flag', 'overlay', 'base', 'ros1', 404, 404, 404]);
});

test("follows a package's symlinks, and serves only robots' files", async () => {
  const root = folderOf({
    ...{ 'src/meshes/a.dae': 'linked', 'src/b.obj': 'linked', id_rsa: 'secret' },
    ...Object.fromEntries(
      ['package.xml', 'key.pem', 'run.py', 'page.html', 'logo.svg', '.git/a.stl'].map((name) => [
        `pkgs/arm/${name}`,
        'secret',
      ]),
    ),
    ...Object.fromEntries(['r.urdf', 'a.mtl', 'a.glb', 'a.jpg'].map((name) => [`pkgs/arm/${name}`, 'fine'])),
  });
  symlinkSync(join(root, 'src/meshes'), join(root, 'pkgs/arm/meshes'));
  symlinkSync('../../src/b.obj', join(root, 'pkgs/arm/b.obj'));
  symlinkSync(join(root, 'id_rsa'), join(root, 'pkgs/arm/disguised.stl'));
  mkdirSync(join(root, 'pkgs/arm/folder.stl'));
  const { ask } = await start(['assets', '--packages', join(root, 'pkgs')]);
  for (const path of ['meshes/a.dae', 'b.obj'])
    expect((await ask(`/ros_pkgs/arm/${path}`)).text).toBe('linked');
  for (const path of ['r.urdf', 'a.mtl', 'a.glb', 'a.jpg'])
    expect((await ask(`/ros_pkgs/arm/${path}`)).text).toBe('fine');
  for (const path of [
    'package.xml',
    'key.pem',
    'key.pem%00.stl',
    'key.pem?.stl',
    'run.py',
    'page.html',
    'logo.svg',
    '.git/a.stl',
    'disguised.stl',
    'folder.stl',
  ])
    expect((await ask(`/ros_pkgs/arm/${path}`)).status, path).toBe(404);
});

test.each(['assets', 'serve'])('%s has no way out of a package', async (command) => {
  const root = folderOf({ 'pkgs/arm/in.stl': 'inside', 'pkgs/out.stl': 'secret', 'out.stl': 'secret' });
  const { ask } = await start([command, '--packages', join(root, 'pkgs')]);
  expect((await ask('/ros_pkgs/arm/in.stl')).text).toBe('inside');
  const paths = CLIMBS.flatMap((up) => [
    ...[
      `/ros_pkgs/arm/${up}out.stl`,
      `/ros_pkgs/${up}out.stl`,
      `/ros_pkgs/arm/${up}arm/in.stl`,
      `/${up}cli/main.js`,
    ],
    ...[`package://arm/${up}out.stl`, `file://${root}/pkgs/arm/${up}out.stl`].map(
      (address) => `/viewer/asset?address=${address}`,
    ),
  ]);
  for (const path of [
    ...paths,
    `/ros_pkgs/arm/${root}/out.stl`,
    `/viewer/asset?address=file://${root}/out.stl`,
  ])
    expect((await ask(path)).status, path).toBe(404);
});
