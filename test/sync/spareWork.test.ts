import { expect, test } from 'vitest';
import { PanelScene } from '../../src/displays/panels/PanelScene.js';
import { syncherPort } from '../../src/sync/SyncherPort.js';
import { manyLinks } from '../support/urdf.js';
import { createWorld } from '../support/worlds.js';

test.each([
  ['takes turns with a long build', true, [false, true, false, true, false, true]],
  ['leaves every frame to the build while it is not overdue', false, Array(6).fill(false)],
])('work that can wait %s', async (_, overdue, quietFrames) => {
  const { syncher } = createWorld('Three', { frameBudgetMs: 0 });
  const quiet: boolean[] = [];
  syncherPort(syncher).addTask({ spare: (_, isQuiet) => (quiet.push(isQuiet), overdue), dispose() {} });
  syncher.synchUrdf(1, manyLinks(20));
  for (let frame = 0; frame < 6; frame++) syncher.update();
  expect(quiet).toEqual(quietFrames);
  syncher.flush();
  expect(syncher.instances.size).toBe(1);
});

test('a panel with nothing new to paint does not claim every second frame of a build', () => {
  const scene = new PanelScene<unknown>({} as any, new Map(), { boxesOf: () => [] }, 0.5, 10_000);
  const longAgo = performance.now() - 60_000;
  const idle = { panel: { visible: true }, anchor: {}, paintedAtMs: longAgo, checkedAtMs: longAgo };
  scene.views.add({ ...idle, paint: () => false } as any);
  const withNoRoom = (isQuiet: boolean) => scene.frame(-Infinity, isQuiet);
  expect([false, true, false].map(withNoRoom)).toEqual([true, false, false]);
});
