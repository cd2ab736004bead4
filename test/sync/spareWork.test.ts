import { expect, test } from 'vitest';
import { feedOf } from '../../src/sync/feed.js';
import { manyLinks } from '../support/urdf.js';
import { createWorld } from '../support/worlds.js';

test.each([
  ['takes turns with a long build', true, [false, true, false, true, false, true]],
  ['leaves every frame to the build while it is not overdue', false, Array(6).fill(false)],
])('work that can wait %s', async (_, overdue, quietFrames) => {
  const { syncher } = createWorld('Three', { frameBudgetMs: 0 });
  const quiet: boolean[] = [];
  feedOf(syncher).addTask({ spare: (_, isQuiet) => (quiet.push(isQuiet), overdue), dispose() {} });
  syncher.synchUrdf(1, manyLinks(20));
  for (let frame = 0; frame < 6; frame++) syncher.update();
  expect(quiet).toEqual(quietFrames);
  syncher.flush();
  expect(syncher.instances.size).toBe(1);
});
