import { describe, expect, test } from 'vitest';
import { primitiveGeometry } from '../../src/assets/primitives.js';
import { liftDark } from '../../src/engines/babylon/ar/liftDark.js';
import { edgesOf } from '../../src/sync/draw/edges.js';
import { BOX, material, oneVisual } from '../support/urdf.js';
import { createWorld, ENGINES } from '../support/worlds.js';

test('a box has 12 creases, and a cylinder of 32 sides has 64 and 32 edges that may be its silhouette', () => {
  const count = (geometry: any) => {
    const { normalOfFace, normalOfOtherFace } = edgesOf(geometry);
    const lines = Array.from({ length: normalOfFace.length / 6 }, (_, line) => 6 * line);
    const creases = lines.filter((at) =>
      [0, 1, 2].every((i) => normalOfFace[at + i] === -normalOfOtherFace[at + i]),
    );
    return [creases.length, lines.length - creases.length];
  };
  const box = primitiveGeometry('box');
  const bothSides = { ...box, indices: Uint16Array.of(...box.indices, ...box.indices.slice().reverse()) };
  expect([box, bothSides, primitiveGeometry('cylinder')].map(count)).toEqual([
    [12, 0],
    [12, 0],
    [64, 32],
  ]);
});

describe.each(ENGINES)('%s', (engine) => {
  test('an outline counts twice, and leaves nothing behind', () => {
    const world = createWorld(engine);
    const before = world.counts();
    world.sync(oneVisual(BOX));
    const trianglesAs = (mode: any) => {
      world.syncher.setAppearance(1, { mode });
      world.syncher.flush();
      return world.syncher.stats().triangles;
    };
    expect(['outline', 'occluder', 'outline', 'solid'].map(trianglesAs)).toEqual([24, 12, 24, 12]);
    expect([trianglesAs('ghost'), world.problems]).toMatchObject([
      12,
      [{ message: expect.stringContaining('mode must be') }],
    ]);
    world.syncher.remove(1);
    world.syncher.flush();
    expect(world.counts()).toEqual(before);
  });
});

test('lifting dark colours leaves an occluder unlit and without colour', () => {
  const world = createWorld('Babylon left-handed');
  liftDark(world.scene);
  world.syncher.setAppearance(1, { mode: 'occluder' });
  world.sync(oneVisual(BOX, material('', '0 0 0 1')));
  world.frame();
  const [{ material: drawn }] = world.meshes();
  expect([drawn.disableColorWrite, drawn.pluginManager.getPlugin('UrdfSyncLift')]).toEqual([true, null]);
});

test('an adapter that ignores passes shows an outline as see-through, and an occluder not at all', () => {
  const world = createWorld();
  const createGeometry = world.adapter.createGeometry.bind(world.adapter);
  world.adapter.createGeometry = (data: any) => {
    const geometry = createGeometry(data);
    const createBatch = geometry.createBatch.bind(geometry);
    geometry.createBatch = (look: any, mirrored: boolean) =>
      createBatch({ ...look, pass: undefined }, mirrored);
    return geometry;
  };
  const alphasAs = (mode: any) => {
    world.syncher.setAppearance(1, { mode });
    world.sync(oneVisual(BOX, material('', '1 0 0 1')));
    return world.colors().map((color) => color[3]);
  };
  expect(['outline', 'occluder'].map(alphasAs)).toEqual([[0, 0.3], [0]]);
});
