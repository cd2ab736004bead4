import { parseUrdf } from 'urdf-sync';
import { expect, test } from 'vitest';
import { createRecording } from '../support/RecordingAdapter.js';
import { BOX, collision, link, robot } from '../support/urdf.js';

function watched(options?: Parameters<typeof createRecording>[0]) {
  const { syncher } = createRecording(options);
  const messages: string[] = [];
  syncher.on('problem', ({ message }) => messages.push(message));
  return { syncher, messages };
}

test('too many instances are reported before the others are built', () => {
  const { syncher, messages } = watched({ frameBudgetMs: 0, limits: { instances: 9 } });
  const inst = (id: number) => ({ inst: { inst_id: id, urdf_dyn: robot(link('a')) } });
  syncher.receiveMessage(Array.from({ length: 10 }, (_, id) => inst(id)));
  syncher.update();
  expect([messages, syncher.instances.size]).toEqual([[expect.stringContaining('limits.instances')], 0]);
});

test('all instances together are bounded, and one that goes makes room', () => {
  const { syncher, messages } = watched({ frameBudgetMs: 0 });
  // It counts as 1,000 links. Room is claimed in a build's first step, so none needs to end.
  const model = parseUrdf(robot(link('a', collision(BOX).repeat(3996))));
  const takeTurns = () => Array.from({ length: 200 }, () => syncher.update());
  for (let id = 0; id <= 80; id++) syncher.synchUrdf(id, model);
  takeTurns();
  expect(messages).toEqual([expect.stringMatching(/together.*limits.links/)]);
  expect(syncher.problems).toMatchObject([{ instanceId: 80 }]);
  syncher.remove(0);
  takeTurns();
  syncher.synchUrdf(80, model);
  takeTurns();
  expect(syncher.problems).toEqual([]);
});

test('tags past the most that a robot may have are left out, with a warning', () => {
  const { syncher, messages } = watched();
  syncher.synchUrdf(1, robot(link('a'), '<tooltip/>'.repeat(10_001)));
  syncher.flush();
  expect(messages.at(-1)).toContain('after the first 10000');
});
