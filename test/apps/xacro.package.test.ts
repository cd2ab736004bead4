import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { BROWSER, openPage } from '../support/browser/harness.js';
import { openViewer } from '../support/browser/viewerPage.js';
import { folderOf, manifest, run, start } from '../support/command.js';
import { ageBrowser } from '../support/headset.js';

const xacro = (...lines: string[]) => `<robot name="r" xmlns:xacro="x">\n${lines.join('\n')}\n</robot>`;
const leg = (geometry = '<box size="${sizes.length} 1 1"/>') =>
  xacro(
    '<xacro:macro name="leg" params="side">',
    '<link name="${side}"><visual><geometry>',
    geometry,
    '</geometry></visual></link>',
    '<joint name="hip" type="continuous"><parent link="body"/><child link="${side}"/></joint></xacro:macro>',
  );
const MAIN = 'src/dog/urdf/dog.urdf.xacro';
const LEG = 'src/parts-1.0/leg.xacro';
const SIZES = 'src/dog/sizes.yaml';
const main = (...more: string[]) =>
  xacro(
    `<xacro:property name="sizes" value="\${xacro.load_yaml('../sizes.yaml')}"/>`,
    '<xacro:include filename="$(find parts)/leg.xacro"/><link name="body"/>',
    '<xacro:leg side="$(arg side)"/>',
    ...more,
  );
const workspace = (changes = {}) =>
  folderOf({
    'src/dog/package.xml': manifest('dog'),
    'src/parts-1.0/package.xml': manifest('parts'),
    ...{ [MAIN]: main(), [LEG]: leg(), [SIZES]: 'length: 2', ...changes },
  });
const MISSING_MESH = '<mesh filename="$(find dog)/no.stl"/>';

describe('urdf-sync xacro', () => {
  test("prints the URDF, or writes it, with ROS's arguments", async () => {
    const cwd = workspace({ [MAIN]: main('<a b="$(env WHO)${xacro.warning(1)}"/>') });
    const given = { cwd, env: { WHO: 'me' } };
    const [printed, written, deps] = await Promise.all([
      run(['xacro', 'side:=x', MAIN, 'side:=left', '__name:=n', '--ros-args', '-p', 'side:=no'], given),
      run(['xacro', '--inorder', '-q', MAIN, 'side:=left', '-o', 'out/dog.urdf'], given),
      run(['xacro', '--deps', MAIN, 'side:=left'], given),
    ]);
    expect(printed.out).toMatch(/^<\?xml[^]*<link name="left">[^]*<box size="2 1 1"\/>[^]*<a b="me"\/>/);
    expect([printed.code, printed.err]).toEqual([0, `${MAIN}:5:4: warning: 1 [xacro]\n`]);
    expect(written).toEqual({ code: 0, out: '', err: '' });
    expect(readFileSync(join(cwd, 'out/dog.urdf'), 'utf8')).toBe(printed.out);
    expect(deps.out).toBe(`${join(cwd, LEG)} ${join(cwd, SIZES)}\n`);
  });

  test("does not take a file of its own package for another package's", async () => {
    const cwd = workspace({
      [MAIN]: xacro(`<a b="\${xacro.load_yaml('$(find cat)/sizes.yaml').length}"/>`),
      'ros/share/cat/sizes.yaml': 'length: 7',
    });
    const [absent, sourced] = await Promise.all([
      run(['xacro', MAIN], { cwd }),
      run(['xacro', MAIN], { cwd, env: { AMENT_PREFIX_PATH: join(cwd, 'ros') } }),
    ]);
    expect([absent.code, absent.err]).toEqual([1, expect.stringContaining('"cat" is not found')]);
    expect(sourced.out).toContain('<a b="7"/>');
  });

  test('warns of a misspelt argument, and not of those that are meant for others', async () => {
    const cwd = folderOf({
      'a.xacro': xacro(
        ...['arm_type', 'name', 'side'].map((name) => `<xacro:arg name="${name}" default="a"/>`),
      ),
    });
    const given = ['armtype:=b', '__name:=n', 'use_sim:=true', 'side:=left', 'side2:=right'];
    const { code, err } = await run(['xacro', 'a.xacro', ...given], { cwd });
    expect([code, err]).toEqual([
      0,
      'a.xacro:1:1: warning: The argument "armtype" is given, but no file uses it. Did you mean "arm_type"? [xacro]\n',
    ]);
  });

  test('names a missing argument or package, and writes nothing', async () => {
    const cwd = workspace({ 'b.xacro': xacro('<xacro:include filename="$(find cat)/c.xacro"/>') });
    const [argument, absent] = await Promise.all([
      run(['xacro', MAIN, '-o', 'dog.urdf'], { cwd }),
      run(['xacro', 'b.xacro'], { cwd }),
    ]);
    expect(argument.err).toMatch(
      /dog.urdf.xacro:4:12: error: The argument "side" has no value. Give it as side:=VALUE, or declare/,
    );
    expect(absent.err).toMatch(/^b.xacro:2:1: error: .*"cat" is not found.*--packages/);
    expect([argument.code, absent.code, absent.out, existsSync(join(cwd, 'dog.urdf'))]).toEqual([
      1,
      1,
      '',
      false,
    ]);
  });
});

test('check gives each problem at its place in the xacro', async () => {
  const outputs = await Promise.all(
    [MISSING_MESH, '<box size="1 1"/>', '<box size="${size}"/>', undefined].map(async (geometry) => {
      const { code, out } = await run(['check', MAIN, 'side:=left'], {
        cwd: workspace({ [LEG]: leg(geometry) }),
      });
      return [code, ...out.trim().replaceAll('\\', '/').split('\n')];
    }),
  );
  const failure = (column: number, code: string) => [
    1,
    expect.stringMatching(new RegExp(`^${LEG}:4:${column}: error: (?!.*\\(line).*\\[${code}\\]$`)),
    `    from <xacro:leg> at ${MAIN}:4`,
    '1 file, 1 error, 0 warnings',
  ];
  expect(outputs).toEqual([
    failure(7, 'mesh-failed'),
    failure(6, 'invalid-number'),
    failure(6, 'undefined-name'),
    [0, '1 file, 0 errors, 0 warnings'],
  ]);
});

test('serve follows every file that is read, also one that is yet to be made', async () => {
  const cwd = workspace({
    [MAIN]: main('<xacro:include filename="new/tail.xacro"/><xacro:include filename="*.part"/>'),
  });
  const server = await start(['serve', MAIN, 'side:=left'], { cwd });
  const served = () =>
    expect.poll(async () => (await server.ask(`/viewer/urdf?name=${MAIN}`)).text, { timeout: 20_000 });
  expect(server.output()).toMatch(/:5:1: error: .*tail.xacro" cannot be loaded/);
  mkdirSync(join(cwd, 'src/dog/urdf/new'));
  writeFileSync(join(cwd, 'src/dog/urdf/new/tail.xacro'), xacro('<tail/>'));
  await served().toContain('<tail/>');
  writeFileSync(join(cwd, 'src/dog/urdf/ear.part'), xacro('<ear/>'));
  await served().toContain('<ear/>');
  writeFileSync(join(cwd, SIZES), 'length: 3');
  await served().toContain('size="3 1 1"');
});

describe.skipIf(!BROWSER)('in a browser', () => {
  test('the viewer keeps the last good robot, and shows faults at their place in the xacro', async () => {
    const cwd = workspace();
    const server = await start(['serve', MAIN, 'side:=left'], { cwd });
    const { page, sees } = await openViewer(server.link, { expectedErrors: /404/ });
    const links = ({ syncher }: any) =>
      [...syncher.instances.values()].flatMap(({ links }) => [...links.keys()]);
    const problems = () => expect.poll(() => page.locator('#problems').textContent(), { timeout: 20_000 });
    await sees(links).toEqual(['body', 'left']);

    writeFileSync(join(cwd, LEG), leg('<box size="${sizes.lenght} 1 1"/>'));
    await problems().toMatch(/leg.xacro:4:6: .*Did you mean "length".*\n +from <xacro:leg>/);
    await sees(links).toEqual(['body', 'left']);
    expect(server.output()).toMatch(/leg.xacro:4:6: error: .*"lenght"/);

    writeFileSync(join(cwd, LEG), leg(MISSING_MESH));
    await problems().toMatch(/^\S*leg.xacro:4:7The mesh "package:\/\/dog\/no.stl"/);
    // The URDF stays the same, and the place moves.
    writeFileSync(join(cwd, LEG), leg(`\n${MISSING_MESH}`));
    await problems().toMatch(/^\S*leg.xacro:5:7/);
  });

  test('the library expands xacro and YAML under the strict policy, with the built-ins of Chromium 109', async () => {
    const files = {
      'a.xacro': xacro('<xacro:include filename="b.xacro"/>'),
      'b.xacro': xacro(`<a b="\${'%s %.2f' % ('$(arg n)', load_yaml('c.yaml').turn)}"/>`),
      'c.yaml': 'turn: !degrees 180',
    };
    const { page } = await openPage('/page/xacro.html?file=package://pkg/a.xacro&n=x', {
      files,
      prepare: ageBrowser,
    });
    expect(await page.evaluate('expansion')).toEqual({
      urdf: expect.stringContaining('<a b="x 3.14"/>'),
      files: Object.keys(files).map((name) => `package://pkg/${name}`),
    });
  });
});
