import type { Page } from 'playwright-core';
import { describe, expect, test } from 'vitest';
import { SimulatedCell } from '../../src/apps/cell/SimulatedCell.js';
import { wearHeadset } from '../support/headset.js';
import { BROWSER, openPage } from '../support/browser/harness.js';

describe.skipIf(!BROWSER).each(['index.html', 'three.html'])('the sample %s', (file) => {
  test('spawns robots, swaps a tool in place and removes a robot', async () => {
    const cell = new SimulatedCell({ samples: 'samples/public/sample_robots' });
    cell.manager.start('Arm with gripper');
    const prepare = (one: Page) => one.setViewportSize({ width: 560, height: 360 });
    const { page } = await openPage(`/samples/${file}`, { cell, prepare });
    await page.getByText('Robot 1 created.').waitFor();
    cell.manager.setUrdf(1, cell.manager.components.get('Arm with suction cups')!.urdf_stat!);
    await page.getByText('Robot 1 updated. Links: 1 new, 3 gone, 8 untouched.').waitFor();
    if (!process.env.CI) await page.screenshot({ path: `test/screenshots/sample-${file}.png` });
    cell.manager.instances.delete(1);
    await page.getByText('Robot 1 deleted.').waitFor();
    expect(
      (await page.locator('#log li').allTextContents()).filter((line) => !line.startsWith('Robot')),
    ).toEqual([]);
  });
});

test.skipIf(!BROWSER)(
  "the Three sample enters AR, goes on without the window's frames, and leaves",
  async () => {
    const cell = new SimulatedCell({ samples: 'samples/public/sample_robots' });
    const { page } = await openPage('/samples/three.html', { cell, prepare: (one) => wearHeadset(one) });
    await page.getByRole('button', { name: 'Enter AR' }).click();
    await page.getByText('Exit AR').waitFor({ state: 'attached' });
    await page.evaluate('headset.stopWindowFrames(), headset.look([0, 0.4, -2.5])');
    cell.manager.start('Arm with gripper');
    await expect
      .poll(() => page.locator('#log').textContent(), { timeout: 60_000 })
      .toContain('Robot 1 created');
    expect(await page.evaluate('headset.requests.map(({ mode }) => mode)')).toEqual(['immersive-ar']);
    await page.evaluate('headset.frames(20)');
    if (!process.env.CI) await page.screenshot({ path: 'test/screenshots/sample-three-ar.png' });
    await page.evaluate('headset.resumeWindowFrames(), headset.session.end()');
    await page.getByText('Enter AR').waitFor();
  },
);
