import { readFileSync } from 'node:fs';
import type { Page } from 'playwright-core';
import { describe, expect, test } from 'vitest';
import { SimulatedCell } from '../../src/apps/cell/SimulatedCell.js';
import { ageBrowser, wearHeadset } from '../support/headset.js';
import { expectArmFromWorkers, swapForGltf, watchWorkers } from '../installs/showsRobot.js';
import { BROWSER, openPage } from '../support/browser/harness.js';

describe.skipIf(!BROWSER)('the script-tag build', () => {
  test('draws with both workers, reads glTF once the loaders are there, follows ROS, and enters AR', async () => {
    async function prepare(page: Page) {
      await page.setViewportSize({ width: 480, height: 400 });
      await page.route('**/babylonjs.loaders.min.js', (route) => route.fulfill({ body: '' }), { times: 1 });
      for (const step of [ageBrowser, wearHeadset, watchWorkers]) await step(page);
    }
    const cell = new SimulatedCell({ samples: 'samples/public/sample_robots' });
    const { page } = await openPage('/script-tag/index.html', { prepare, cell });
    await expectArmFromWorkers(page, 'script-tag');

    const message = expect.stringContaining('glTF needs the babylonjs-loaders package');
    expect(await swapForGltf(page)).toMatchObject({ triangles: 0, problems: [{ message }] });
    await page.addScriptTag({ url: 'node_modules/babylonjs-loaders/babylonjs.loaders.min.js' });
    expect(await swapForGltf(page)).toMatchObject({ triangles: 4, problems: [] });

    cell.manager.start('Rover');
    await page.evaluate("void new UrdfSync.ARCommander(syncher, { rosbridge: '/rosbridge' })");
    await expect.poll(() => page.evaluate('syncher.instances.has(1)'), { timeout: 60_000 }).toBe(true);

    await page.getByRole('button', { name: 'Enter AR' }).click();
    await expect.poll(() => page.evaluate('ar.state'), { timeout: 60_000 }).toBe('placing');
    await page.evaluate('headset.frames(3)');
  });
});

test.each([
  ['script-tag/urdf-sync.js', ['roslib', '@xmldom/xmldom', 'immer', 'meshoptimizer']],
  ['script-tag/urdf-sync/worker.js', ['earcut']],
  ['script-tag/urdf-sync/simplifyWorker.js', ['meshoptimizer']],
])('%s carries the licences of what is in it', (path, names) => {
  const [, notices] = readFileSync(`dist/${path}`, 'utf8').split('/*! @license urdf-sync');
  for (const name of names) expect(notices).toMatch(new RegExp(`## ${name}[^#]*Copyright`));
});
