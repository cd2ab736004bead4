import fc from 'fast-check';
import { parseUrdf } from 'urdf-sync';
import { expect, test } from 'vitest';
import { binaryStl } from '../support/meshes.js';
import { editSeries, JOINT_VALUES, textsOf } from '../support/randomEdits.js';
import { createWorld, ENGINES, type World } from '../support/worlds.js';

const files = { 'tet.stl': binaryStl() };
const rounded = (numbers: number[]) => numbers.map((number) => Math.round(number * 997) + 0).join(' ');

function picture(world: World) {
  const instance = world.instance();
  const place = (node: any) => `${node.parent.name}: ${rounded(world.worldOf(node).elements)}`;
  return {
    links: new Map([...instance.links].map(([name, node]) => [name, place(node)])),
    tags: new Map([...instance.attachedData].map(([name, { node }]) => [name, place(node)])),
    drawn: world
      .drawn()
      .map(
        (copy) =>
          `${copy.indices.length} ${copy.clockwise} ${rounded([...copy.matrix.elements, ...copy.colorAt(0)])}`,
      )
      .sort(),
    jointValues: new Map(instance.jointValues),
    counts: [world.counts(), world.syncher.stats()],
  };
}

function isGood(text: string) {
  try {
    return Boolean(parseUrdf(text));
  } catch {
    return false;
  }
}

test.each(ENGINES)(
  '%s: after any edits the scene equals a fresh build, and links that stay keep their nodes',
  async (engine) => {
    let compared = 0;
    await fc.assert(
      fc.asyncProperty(editSeries, async (edits) => {
        const [live, fresh] = [createWorld(engine, { files }), createWorld(engine, { files })];
        live.move(JOINT_VALUES);
        const ids = new Set<string>();
        live.syncher.on('change', ({ created, deleted, updated, moved }) => {
          for (const id of deleted) ids[ids.has(id) ? 'delete' : 'add'](ids.has(id) ? id : `stray ${id}`);
          for (const id of created) ids.add(ids.has(id) ? `stray ${id}` : id);
          for (const id of [...updated, ...moved]) if (!ids.has(id)) ids.add(`stray ${id}`);
        });
        let lastGood = '';
        for (const text of textsOf(edits)) {
          const nodes = new Map(live.instance()?.links);
          const instance = await live.load(text);
          for (const [name, node] of instance.links) expect((nodes.get(name) ?? node) === node).toBe(true);

          if (isGood(text)) lastGood = text;
          fresh.syncher.remove(1);
          fresh.syncher.flush();
          fresh.move(JOINT_VALUES);
          const rebuilt = await fresh.load(lastGood);
          expect(picture(live)).toEqual(picture(fresh));
          const lasting = instance.problems.slice(text === lastGood ? 0 : 1);
          expect(lasting.map(({ message }) => message).sort()).toEqual(
            rebuilt.problems.map(({ message }) => message).sort(),
          );
          compared++;
        }
        // The change events, added up, must account for every id.
        live.syncher.remove(1);
        live.syncher.flush();
        expect([...ids]).toEqual([]);
        for (const world of [live, fresh]) world.close();
      }),
      { seed: 7 + ENGINES.indexOf(engine), numRuns: 30 },
    );
    expect(compared).toBeGreaterThan(400);
  },
);
