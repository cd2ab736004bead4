import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import type { Page } from 'playwright-core';
import { describe, expect, test } from 'vitest';
import { BROWSER } from '../support/browser/harness.js';
import { openViewer } from '../support/browser/viewerPage.js';
import { folderOf, manifest, run, start } from '../support/command.js';
import { DATA } from '../support/data.js';
import { scriptedBridge, until } from '../support/lab.js';

const xacro = (...lines: string[]) => `<robot name="r" xmlns:xacro="x">\n${lines.join('\n')}\n</robot>`;
const stl = (triangles: number) =>
  `solid s\n${'facet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 0.1 0 0\nvertex 0 0.1 0\nendloop\nendfacet\n'.repeat(triangles)}endsolid s\n`;
const meshLink = (name: string, file: string) =>
  `<link name="${name}"><visual><geometry><mesh filename="${file}"/></geometry></visual></link>`;
const fixed = (child: string) =>
  `<joint name="to_${child}" type="fixed"><parent link="base"/><child link="${child}"/></joint>`;

/** A beam along x that turns about z. Its inertia is that of a box of 1 by 0.2 by 0.1 m. */
const ARM = xacro(
  '<xacro:arg name="size" default="short"/>',
  `<xacro:property name="length" value="\${xacro.load_yaml('$(find arm)/$(arg size).yaml').length}"/>`,
  meshLink('base', 'package://arm/base.stl'),
  '<link name="beam"><visual><origin xyz="${length / 2} 0 0"/><geometry><box size="${length} 0.2 0.2"/></geometry></visual>',
  '<inertial><origin xyz="0.5 0 0"/><mass value="12"/><inertia ixx="0.05" iyy="1.01" izz="1.04"/></inertial></link>',
  '<joint name="swing" type="revolute"><parent link="base"/><child link="beam"/><origin xyz="0 0 0.3"/>',
  '<axis xyz="0 0 1"/><limit lower="-2" upper="2"/></joint>',
  '<link name="$(arg tip)"/><joint name="end" type="fixed"><parent link="beam"/><child link="$(arg tip)"/>',
  '<origin xyz="${length} 0 0"/></joint><note>${xacro.warning("Mind the beam")}</note>',
);
const MAIN = 'arm-main/urdf/arm.xacro';
const armFolder = (more = {}) =>
  folderOf({
    'arm-main/package.xml': manifest('arm'),
    'arm-main/short.yaml': 'length: 1',
    'arm-main/long.yaml': 'length: 2',
    'arm-main/base.stl': stl(1),
    [MAIN]: ARM,
    ...more,
  });

const jointOf = ({ syncher }: any, name: string) => [...syncher.instances.values()][0]?.jointValues.get(name);
const nodeOf = ({ syncher }: any, name: string) =>
  [...syncher.instances.values()][0]?.links.get(name)?.uniqueId;
const offsetOf = ({ syncher }: any, name: string) =>
  [...syncher.instances.values()][0]?.links.get(name)?.position.x;
const cameraAngle = ({ scene }: any) => scene.activeCamera.alpha;
const triangles = ({ syncher }: any) => syncher.stats().triangles;
const texts = (page: Page, selector: string) =>
  expect.poll(() => page.locator(selector).allTextContents(), { timeout: 20_000 });

async function enter(page: Page, label: string, text: string) {
  const field = page.getByRole('textbox', { name: label, exact: true });
  await field.fill(text);
  await field.press('Enter');
}

/** Waits for the camera to rest. Gives where a point on the beam's top is drawn, at an angle of its joint. */
async function beamOnScreen(
  page: Page,
  read: (action: (viewer: any, angle: number) => number[], angle: number) => Promise<any>,
) {
  const pixelAt = async (angle: number): Promise<[number, number]> =>
    read(({ scene, syncher }, angle) => {
      const base = [...syncher.instances.values()][0].links.get('base');
      const Vector = base.position.constructor;
      const point = new Vector(0.8 * Math.cos(angle), 0.8 * Math.sin(angle), 0.4);
      const { x, y } = Vector.TransformCoordinates(
        point,
        base.getWorldMatrix().multiply(scene.getTransformMatrix()),
      );
      const box = document.querySelector('canvas')!.getBoundingClientRect();
      return [box.x + ((1 + x) * box.width) / 2, box.y + ((1 - y) * box.height) / 2];
    }, angle);
  // The wheel ends the camera's own framing.
  await page.mouse.move(page.viewportSize()!.width - 20, 20);
  await page.mouse.wheel(0, 1);
  let last = '';
  await expect
    .poll(async () => last === (last = String(await pixelAt(0))), { timeout: 20_000, interval: 300 })
    .toBe(true);
  return pixelAt;
}

/** A drop from the desktop, with the browser's own entries for the folders. */
async function drop(page: Page, ...files: string[]) {
  const session = await page.context().newCDPSession(page);
  for (const type of ['dragEnter', 'dragOver', 'drop'] as const)
    await session.send('Input.dispatchDragEvent', {
      type,
      x: 500,
      y: 30,
      data: { items: [], files, dragOperationsMask: 1 },
    });
}

test("a viewer's arguments reach no file outside the packages, and the terminal names missing meshes", async () => {
  const cwd = folderOf({
    'arm/package.xml': manifest('arm'),
    'arm/a.yaml': 'word: one',
    'arm/b.yaml': 'word: two',
    'arm/.hidden.yaml': 'word: secret',
    'home/secret.yaml': 'word: secret',
    'home/secret.stl': stl(1),
    'arm/urdf/r.xacro': xacro(
      '<xacro:arg name="file" default="../a.yaml"/><xacro:arg name="mesh" default="no.stl"/>',
      meshLink("${xacro.load_yaml('$(arg file)').word}", '$(arg mesh)'),
    ),
  });
  const name = 'arm/urdf/r.xacro';
  const { ask, output } = await start(['serve', name], { cwd });
  expect(output()).toMatch(/r.xacro:3:\d+: error: The mesh ".*no.stl" of link "one" did not load/);
  const put = (argument: string, value: string, headers = {}) =>
    ask(`/viewer/argument?${new URLSearchParams({ name, argument, value })}`, { method: 'PUT', headers });
  const served = (path: string) => expect.poll(async () => (await ask(path)).text, { timeout: 20_000 });

  for (const outside of [
    join(cwd, 'home/secret.yaml'),
    '../../home/secret.yaml',
    '$(find home)/secret.yaml',
    '../.hidden.yaml',
  ]) {
    await put('file', '$(find arm)/b.yaml');
    await served('/viewer/files').not.toContain('fault');
    await served(`/viewer/urdf?name=${name}`).toContain('"two"');
    await put('file', outside);
    await served('/viewer/files').toContain('reach only files in packages');
  }
  await put('file', '../a.yaml');
  for (const address of [`file://${join(cwd, 'home/secret.stl')}`, 'package://home/secret.stl']) {
    await put('mesh', address);
    await served(`/viewer/urdf?name=${name}`).toContain(address);
    expect((await ask(`/viewer/asset?${new URLSearchParams({ address })}`)).status).toBe(404);
  }
  const refused = [
    put('file', '$(env HOME)'),
    put('other', '1'),
    put('file', 'x', { origin: 'http://127.0.0.1:1' }),
  ];
  expect((await Promise.all(refused)).map(({ status }) => status)).toEqual([400, 400, 403]);
});

test('check warns of an impossible inertia', async () => {
  const cwd = armFolder({ [MAIN]: ARM.replace('1.04', '2') });
  const { code, out } = await run(['check', MAIN, 'tip:=tip'], { cwd });
  expect([code, out]).toEqual([
    0,
    expect.stringMatching(/arm.xacro:6:\d+: warning: .*"beam": no body has this inertia/),
  ]);
});

describe.skipIf(!BROWSER)('the viewer as a workbench', () => {
  test.skipIf(!DATA)(
    'a UR5e becomes a UR10e from its field, and follows its YAML with the pose kept',
    async () => {
      const source = join(DATA!, 'xacro/packages/ur_description');
      const paths = readdirSync(source, { recursive: true, withFileTypes: true })
        .filter((entry) => entry.isFile())
        .map(({ parentPath, name }) => join(parentPath, name));
      const cwd = folderOf(
        Object.fromEntries(paths.map((path) => [relative(source, path), readFileSync(path)])),
      );
      const { link } = await start(['serve', 'urdf/ur.urdf.xacro', 'name:=ur', 'ur_type:=ur5e'], { cwd });
      const { page, read, sees } = await openViewer(link, { expectedErrors: /404/ });
      // The upper arm's length, from Universal Robots' table of DH parameters.
      await sees(offsetOf, 'forearm_link').toBe(-0.425);
      expect(await page.getByLabel('ur_type').inputValue()).toBe('ur5e');
      await enter(page, 'Value of elbow_joint', '90');
      const node = await read(nodeOf, 'forearm_link');

      await enter(page, 'ur_type', 'ur10e');
      await sees(offsetOf, 'forearm_link').toBe(-0.6127);
      const yaml = join(cwd, 'config/ur10e/default_kinematics.yaml');
      writeFileSync(yaml, readFileSync(yaml, 'utf8').replace('-0.6127', '-0.9'));
      await sees(offsetOf, 'forearm_link').toBe(-0.9);
      expect(await read(jointOf, 'elbow_joint')).toBeCloseTo(Math.PI / 2, 9);
      expect(await read(nodeOf, 'forearm_link')).toBe(node);
      // The data has no meshes.
      await texts(page, '#problems li').toEqual([expect.stringMatching(/^7 meshes did not load/)]);
    },
  );

  test('a served xacro is posed, inspected and edited, and its meshes follow their files', async () => {
    const cwd = armFolder();
    const { link } = await start(['serve', MAIN, 'tip:=tip'], { cwd });
    const { page, read, sees } = await openViewer(link, { expectedErrors: /404/ });
    await page.setViewportSize({ width: 900, height: 600 });
    await sees(triangles).toBe(12 + 1);
    await texts(page, '#problems li').toEqual([expect.stringMatching(/arm.xacro:10:\d+Mind the beam$/)]);
    await page.getByRole('button', { name: 'Hide 1 problem' }).press('Enter');

    const pixelAt = await beamOnScreen(page, read);
    const alpha = await read(cameraAngle);
    await page.mouse.move(...(await pixelAt(0)));
    await page.mouse.down();
    await page.mouse.move(...(await pixelAt(0.5)), { steps: 2 });
    await page.mouse.up();
    await sees(jointOf, 'swing').toBeCloseTo(0.5, 1);
    expect(await read(cameraAngle)).toBe(alpha);

    await enter(page, 'Value of swing', '180');
    await page.getByText('Past its limit of 114.6°').waitFor();
    await page.getByRole('button', { name: 'Reset pose' }).press('Enter');
    await sees(jointOf, 'swing').toBe(0);
    await page.getByRole('slider').press('Shift+ArrowRight');
    await sees(jointOf, 'swing').toBeCloseTo(Math.PI / 18, 9);
    await page.getByLabel('Units').selectOption('radians');
    await enter(page, 'Value of swing', '0.25');
    await page.mouse.click(...(await pixelAt(0.25)));
    await texts(page, '#link h2, #link dd').toEqual([
      'beam',
      'swing (revolute)',
      '0  0  0.3 m',
      '0  0  0.25 rad',
      '12 kg',
      'box',
      `${join(MAIN)}:5:1`,
    ]);

    for (const label of ['Frames', 'Joint axes', 'Centres of mass', 'Inertia boxes'])
      await page.getByLabel(label).press('Space');
    await texts(page, '#labels span').toEqual(['base', 'beam', 'tip']);
    const markers = ({ scene }: any) =>
      scene.meshes
        .filter(({ name }: any) => name.endsWith(' of beam'))
        .map((mesh: any) => [
          mesh.name,
          mesh.position.x,
          ...mesh
            .getBoundingInfo()
            .boundingBox.extendSize.asArray()
            .map((half: number) => +(2 * half).toFixed(3)),
        ]);
    const any = expect.any(Number);
    await sees(markers).toEqual([
      ['axes of beam', 0, any, any, any],
      ['masses of beam', 0.5, any, any, any],
      ['inertias of beam', 0.5, 1, 0.2, 0.1],
    ]);
    await page.getByLabel('Frames').press('Space');
    await page.getByLabel('Show base').press('ArrowDown');
    await page.keyboard.press('Space');
    await sees(triangles).toBe(1);
    await sees(markers).toEqual([]);

    const node = await read(nodeOf, 'tip');
    await enter(page, 'size', 'long');
    await sees(offsetOf, 'tip').toBe(2);
    writeFileSync(join(cwd, 'arm-main/long.yaml'), 'length: 3');
    await sees(offsetOf, 'tip').toBe(3);
    await page.getByLabel('Reset size').press('Enter');
    await sees(offsetOf, 'tip').toBe(1);

    const mesh = join(cwd, 'arm-main/base.stl');
    rmSync(mesh);
    await page.locator('#problems').getByText('There is no mesh').waitFor();
    writeFileSync(mesh, stl(3));
    await sees(triangles).toBe(3);
    expect([await read(jointOf, 'swing'), await read(nodeOf, 'tip')]).toEqual([0.25, node]);
  });

  test('a file beside a bridge has sliders, which the topic overrules, and cannot be dragged', async () => {
    const bridge = await scriptedBridge({ '/rosapi/get_time': () => ({}) });
    const { link } = await start(['serve', MAIN, 'tip:=tip', '--rosbridge', bridge.url], {
      cwd: armFolder(),
    });
    const { page, read, sees } = await openViewer(link);
    await sees(triangles).toBe(12 + 1);
    await until(() => bridge.sent('subscribe').some(({ topic }) => topic === '/joint_states'));
    await page.getByRole('slider', { name: 'swing' }).fill('0.5');
    await sees(jointOf, 'swing').toBe(0.5);
    bridge.publish('/joint_states', { name: ['swing'], position: [2.5] });
    await texts(page, '.joint p').toEqual(['Past its limit of 114.6°']);
    expect(await page.getByLabel('Value of swing').inputValue()).toBe('143.2');

    await page.locator('#tray').evaluate((tray: HTMLElement) => (tray.hidden = true));
    const pixelAt = await beamOnScreen(page, read);
    await page.mouse.click(...(await pixelAt(2.5)));
    await texts(page, '#link h2').toEqual(['beam']);
    await page.keyboard.press('Escape');
    const alpha = await read(cameraAngle);
    await page.mouse.down();
    await page.mouse.move(...(await pixelAt(1.5)), { steps: 2 });
    await page.mouse.up();
    await sees(cameraAngle).not.toBe(alpha);
    expect(await read(jointOf, 'swing')).toBe(2.5);
  });

  test('on a phone, a dropped or picked folder opens wholly in the page', async () => {
    const cwd = armFolder({
      'arm-main/urdf/macros.xacro': xacro('<xacro:macro name="m"><link name="a"/></xacro:macro>'),
      'arm-main/urdf/hand.urdf': xacro(
        meshLink('base', '../base.stl'),
        ...['a', 'b', 'c'].flatMap((name) => [meshLink(name, `package://fingers/${name}.stl`), fixed(name)]),
      ),
      ...Object.fromEntries(['a', 'b', 'c'].map((name) => [`fingers/${name}.stl`, stl(2)])),
    });
    const asked: string[] = [];
    const { page, sees } = await openViewer((await start(['serve'])).link, {
      prepare: async (opened) =>
        void opened.on('request', (request) => asked.push(new URL(request.url()).pathname)),
    });
    await page.getByText('Drop a robot here').waitFor();
    const scripts = () => asked.filter((path) => path.endsWith('.js')).length;
    await drop(page, join(cwd, 'arm-main'));
    await texts(page, '#drop button').toEqual([MAIN, 'arm-main/urdf/hand.urdf']);
    await page.setViewportSize({ width: 375, height: 667 });
    const scriptsBefore = scripts();
    await page.getByRole('button', { name: MAIN }).press('Enter');
    await page.locator('#problems').getByText('"tip" has no value. Fill in its field').waitFor();
    expect(scripts()).toBeGreaterThan(scriptsBefore);
    await enter(page, 'tip', 'tool');
    await sees(offsetOf, 'tool').toBe(1);
    await sees(triangles).toBe(12 + 1);
    writeFileSync(join(cwd, 'arm-main/short.yaml'), 'length: 1.5');
    writeFileSync(join(cwd, 'arm-main/base.stl'), stl(4));
    await sees(offsetOf, 'tool').toBe(1.5);
    await sees(triangles).toBe(12 + 4);

    await page.getByLabel('Description').selectOption('arm-main/urdf/hand.urdf');
    await texts(page, '#problems li').toEqual([
      expect.stringMatching(/^3 meshes did not load. The package "fingers"/),
    ]);
    await page.locator('#problems summary').press('Enter');
    await texts(page, '#problems b').toEqual(
      [3, 5, 7].map((line) => expect.stringContaining(`hand.urdf:${line}:`)),
    );
    await page.locator('input[webkitdirectory]').setInputFiles(join(cwd, 'fingers'));
    await sees(triangles).toBe(4 + 3 * 2);
    await texts(page, '#problems li').toEqual([]);
    expect(asked.filter((path) => /^\/(ros_pkgs|viewer\/(?!settings|files))/.test(path))).toEqual([]);

    // This browser has no AR, so the button is shown by hand.
    await page.locator('#enter-ar').evaluate((button: HTMLElement) => (button.hidden = false));
    const { x, y, width, height } = (await page.locator('#enter-ar').boundingBox())!;
    expect([x > 0 && x + width < 375, y > 0 && y + height < 667]).toEqual([true, true]);
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(375);
  });
});
