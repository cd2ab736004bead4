import { renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { BROWSER } from '../support/browser/harness.js';
import { folderOf, manifest, start } from '../support/command.js';
import { scriptedBridge, stateOf, until } from '../support/lab.js';
import { asciiStl } from '../support/meshes.js';
import {
  collision,
  joint,
  link,
  material,
  mesh,
  oneVisual,
  origin,
  robot,
  visual,
  BOX,
} from '../support/urdf.js';
import { isLoaded, openViewer, robotIds, serveCell } from '../support/browser/viewerPage.js';

describe.skipIf(!BROWSER)('the viewer on a desktop', () => {
  test('the demo runs over https, under the policy, with old built-ins', async () => {
    const { link, ask, token } = await start(['demo', '--secure']);
    const policy = (await ask(`/index.html?token=${token}`)).headers['content-security-policy'];
    expect(policy.split('; ')).toEqual(
      expect.arrayContaining(["default-src 'self'", "script-src 'self' 'wasm-unsafe-eval'"]),
    );
    const { page, read, sees, photograph } = await openViewer(link);
    expect(page.url()).not.toContain(token);
    expect(
      await read(() =>
        [([] as any).toSorted, (AbortSignal as any).any, (Promise as any).withResolvers].map(
          (one) => typeof one,
        ),
      ),
    ).toEqual(Array(3).fill('undefined'));
    await sees(isLoaded).toBe(true);
    expect(page.workers()).toHaveLength(1);
    await photograph('viewer-demo');
    await page.getByRole('status').getByText('Connected').waitFor();

    expect(await page.locator('#caption').textContent()).toMatch(/simulated cell|arm/);

    const suction = ({ syncher }: any) =>
      [...syncher.instances.values()]
        .filter(({ name }) => name === 'Arm with suction cups')
        .map(({ id }) => id);
    await page.getByLabel('Start Arm with suction cups').dispatchEvent('click');
    await sees(suction).toHaveLength(1);
    await page.getByLabel(`Stop Arm with suction cups #${await read(suction)}`).dispatchEvent('click');
    await sees(suction).toEqual([]);
    expect(await page.locator('#problems li').allTextContents()).toEqual([]);
  });

  test('a saved file changes the robot in place, and a broken save changes nothing', async () => {
    const arm = (...more: string[]) =>
      robot(
        link('a', visual(mesh('m.stl')), collision()),
        link('b', visual()),
        joint('j', 'revolute', 'a', 'b', origin('0 0 3')),
        ...more,
      );
    const cwd = folderOf({ 'x/package.xml': manifest('pkg'), 'x/m.stl': asciiStl(), 'x/urdf/r.urdf': arm() });
    const path = join(cwd, 'x/urdf/r.urdf');
    const { link: address, output, stop } = await start(['serve', 'x/urdf/r.urdf'], { cwd });
    const { page, read, sees } = await openViewer(address, { expectedErrors: /net::ERR_/ });
    await sees(({ syncher }) => syncher.progress.loaded).toBe(1);
    await page.getByRole('slider', { name: 'j' }).fill('0.5');
    const state = ({ syncher }: any) =>
      [...syncher.instances.values()].map(({ links, jointValues }) => [
        [...links.keys()].join(''),
        links.get('b').uniqueId,
        jointValues.get('j'),
      ])[0];
    await sees(state).toEqual(['ab', expect.any(Number), 0.5]);
    const [, node] = await read(state);
    await read(({ scene }) => {
      const colours = ((window as any).colours = new Set());
      setInterval(
        () => scene.materials.forEach((one: any) => colours.add(one.diffuseColor.toHexString())),
        10,
      );
    });

    // As editors do, by way of another file.
    writeFileSync(`${path}~`, arm(link('c', visual()), joint('k', 'fixed', 'b', 'c')));
    renameSync(`${path}~`, path);
    await sees(state).toEqual(['abc', node, 0.5]);
    await page.getByText('Links (3)').waitFor();
    await sees(() => [...(window as any).colours]).toContain('#FFD133');
    await sees(({ scene }) =>
      scene.materials.map((one: any) => one.diffuseColor.toHexString()),
    ).not.toContain('#FFD133');

    writeFileSync(path, arm('<link name="d">'));
    await page
      .locator('#problems .error')
      .getByText(/^x\/urdf\/r.urdf:[56]:\d+$/)
      .waitFor();
    expect(output()).toMatch(/r.urdf:[56]:\d+: error/);
    rmSync(path);
    await page.locator('#problems').getByText('no such file').waitFor();
    expect(await read(state)).toEqual(['abc', node, 0.5]);
    writeFileSync(path, arm());
    await sees(state).toEqual(['ab', node, 0.5]);
    await page.locator('#problems').waitFor({ state: 'hidden' });
    expect(await page.getByRole('slider').inputValue()).toBe('0.5');

    const batches = ({ syncher }: any) => syncher.stats().materials;
    await sees(batches).toBe(2);
    await page.getByLabel('Collisions').dispatchEvent('click');
    await sees(batches).toBe(3);
    await page.getByLabel('Frames').dispatchEvent('click');
    await sees(batches).toBe(4);

    const held = new Promise<any>((resolve) => page.route(/late\.stl/, resolve));
    writeFileSync(join(cwd, 'x/late.stl'), asciiStl());
    writeFileSync(path, arm().replace('m.stl', 'late.stl'));
    await page.getByText(/^Loading \d of \d files/).waitFor();
    await (await held).continue();
    await page.locator('#loading').waitFor({ state: 'hidden' });

    await stop();
    await page.getByText('urdf-sync does not answer').waitFor();
    expect(await read(state)).toEqual(['ab', node, 0.5]);
  });

  test('it follows robot_description until a manager speaks, and every name stays text', async () => {
    const markup = '<img src=x onerror="window.hacked=1">';
    const name = markup.replace('<', '&lt;').replaceAll('"', '&quot;');
    const urdf = robot(
      link(name, visual(BOX, material(name))),
      link('b'),
      joint(name, 'continuous', name, 'b'),
    ).replace('name="r"', `name="${name}"`);
    const bridge = await scriptedBridge({ '/rosapi/get_time': () => ({}) });
    const { page, sees, read } = await openViewer((await start(['serve', '--rosbridge', bridge.url])).link);
    await until(() => bridge.sent('subscribe').some(({ topic }) => topic === '/robot_description'));
    bridge.publish('/robot_description', { data: urdf });
    await sees(robotIds).toEqual(['/robot_description']);
    await page.locator('summary').getByText(markup).dispatchEvent('click');
    await page.locator('.links').getByText(markup).waitFor();
    await page.locator('#problems').getByText(markup).waitFor();

    const state = () =>
      bridge.publish(
        '/ar_state',
        stateOf({ 1: urdf, 2: oneVisual(BOX), 3: oneVisual('<box size="3 2 1"/>') }, markup),
      );
    state();
    await sees(robotIds).toEqual([1, 2, 3]);
    await expect.poll(() => page.locator('summary').getByText(markup).count(), { timeout: 30_000 }).toBe(3);
    expect(await read(() => [document.images.length, 'hacked' in window])).toEqual([0, false]);

    // Nothing has placed them, so they stand side by side, on the floor.
    const spans = ({ syncher }: any) =>
      [...syncher.instances.values()]
        .map((one) => one.getBounds())
        .sort((a, b) => a.min.x - b.min.x)
        .map(
          ({ min }, index, all) => Math.abs(min.y) < 1e-4 && (index === 0 || min.x > all[index - 1].max.x),
        );
    await sees(spans).toEqual([true, true, true]);
  });

  test('read-only, it gets meshes from the robot, offers no control, and outlasts the bridge', async () => {
    const { cell, link, output } = await serveCell();
    cell.manager.start('Rover');
    const { page, sees } = await openViewer(link, { expectedErrors: /502/ });
    await sees(({ syncher }) => syncher.progress.loaded).toBe(3);
    expect(await page.getByLabel('Start Rover').isDisabled()).toBe(true);
    expect(await page.getByLabel('Stop Rover #1').isDisabled()).toBe(true);
    expect(await page.getByLabel('Arm the joystick').isVisible()).toBe(false);
    await cell.kill();
    await page.getByRole('status').getByText('Reconnecting').waitFor();
    await page.getByText('stale').waitFor();
    await cell.restart();
    await page.getByText('stale').waitFor({ state: 'hidden' });
    await sees(robotIds).toEqual([1]);
    expect(output()).not.toContain('refused');
  });
});
