import fc from 'fast-check';
import { expect, test } from 'vitest';
import { manyLinks } from '../support/urdf.js';
import { createWorld } from '../support/worlds.js';

const KINDS = [
  'sync',
  'sync',
  'broken',
  'remove',
  'remove',
  'move',
  'tint',
  'frames',
  'frames',
  'frames',
  'flush',
];
const calls = fc.array(
  fc.record({ kind: fc.constantFrom(...KINDS), id: fc.nat(1), size: fc.integer({ min: 1, max: 20 }) }),
  {
    maxLength: 40,
    size: 'max',
  },
);

test('wherever frames fall among the calls, the scene ends as the last calls say and nothing is left over', () => {
  fc.assert(
    fc.property(calls, (series) => {
      // With no budget each frame takes one step, so calls land in the middle of every kind of work.
      const world = createWorld('Three', { frameBudgetMs: 0 });
      const { syncher } = world;
      const before = world.counts();
      /** The sizes that each instance may end with: a good text may be overtaken by a broken one before it shows. */
      const allowed = [[0], [0]];
      for (const { kind, id, size } of series) {
        if (kind === 'sync') syncher.synchUrdf(id, manyLinks(size));
        if (kind === 'broken') syncher.synchUrdf(id, '<robot');
        if (kind === 'remove') syncher.remove(id);
        if (kind === 'move') syncher.setJointValues(id, { j1: size });
        if (kind === 'tint') syncher.setAppearance(id, { tint: [size / 20, 0, 0] });
        if (kind === 'flush') syncher.flush();
        for (let frame = 0; kind === 'frames' && frame < size; frame++) world.frame();
        if (kind === 'remove') allowed[id] = [0];
        if (kind === 'sync') allowed[id].push(size);
      }
      syncher.flush();
      const sizes = [0, 1].map((id) => world.instance(id)?.links.size ?? 0);
      for (const id of [0, 1]) {
        const last = series.findLast(
          (call) => call.id === id && ['sync', 'broken', 'remove'].includes(call.kind),
        );
        expect(last?.kind === 'broken' ? allowed[id] : allowed[id].slice(-1)).toContain(sizes[id]);
      }
      expect(world.drawn()).toHaveLength(sizes[0] + sizes[1]);
      expect(syncher.stats().nodes).toBe(
        world.drawn().length + world.meshes().length + 2 * syncher.instances.size,
      );
      for (const id of [0, 1]) syncher.remove(id);
      syncher.flush();
      expect([world.counts(), Object.values(syncher.stats())]).toEqual([before, [0, 0, 0, 0, 0, 0, 0]]);
      expect(world.problems.filter(({ code }) => code !== 'malformed-xml')).toEqual([]);
      world.close();
    }),
    { seed: 3, numRuns: 1000 },
  );
});
