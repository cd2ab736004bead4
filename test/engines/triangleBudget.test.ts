import { describe, expect, test, vi } from 'vitest';
import { corpusText, DATA, EXPECTED, loadFromCorpus } from '../support/data.js';
import { ball, denseMeshes } from '../support/denseMeshes.js';
import { link, mesh, oneVisual, origin, robot, visual } from '../support/urdf.js';
import { badNormals, createWorld, ENGINES, triangleCount, volumeOf, type World } from '../support/worlds.js';

const BALL = oneVisual(mesh('ball.dense'));
const FULL = ball().positions.length / 9;
const options = { files: new Proxy({}, { get: () => 'x' }), decoders: { dense: denseMeshes } };
const drawnTriangles = (world: World) => triangleCount(world.drawn());

describe.each(ENGINES)('%s', (engine) => {
  test('no frame is over the budget or lacks a part, as robots come and go', async () => {
    const world = createWorld(engine, { ...options, triangleBudget: 10_000 });
    const before = world.counts();
    const seen: number[] = [];
    const look = () => {
      world.frame();
      expect(world.drawn()).toHaveLength(world.syncher.instances.size);
      expect(world.syncher.stats().triangles).toBe(drawnTriangles(world));
      seen.push(drawnTriangles(world));
    };
    await world.load(BALL, 0);
    const [batch] = world.meshes();
    const { material } = batch;
    for (let id = 1; id < 40; id++) {
      world.syncher.synchUrdf(id, BALL);
      look();
    }
    for (let id = 1; id < 40; id++) {
      world.syncher.remove(id);
      look();
    }
    await world.syncher.settled();
    expect([Math.max(...seen) <= 10_000, Math.min(...seen) > 2500, drawnTriangles(world)]).toEqual([
      true,
      true,
      FULL,
    ]);
    expect([world.meshes()[0] === batch, batch.material === material, world.problems]).toEqual([
      true,
      true,
      [],
    ]);
    world.syncher.remove(0);
    world.syncher.flush();
    expect(world.counts()).toEqual(before);
  });

  test('it can be set and lifted at any time, and the simplified mesh is sound and can be picked', async () => {
    const world = createWorld(engine, options);
    await world.load(oneVisual(mesh('ball.dense', '1 -1 1')));
    world.syncher.triangleBudget = 1000;
    await world.syncher.settled();
    expect(drawnTriangles(world)).toSatisfy((count: number) => count > 400 && count <= 1000);
    expect([badNormals(world.drawn()), volumeOf(world.drawn())]).toEqual([0, expect.closeTo(4.1, 0.5)]);
    const hit = world.syncher.pick({
      origin: world.fromRos(5, 0.1, 0.1),
      direction: world.fromRos(-1, 0, 0),
    });
    expect([hit?.link, hit?.distance]).toEqual(['a', expect.closeTo(4, 1)]);
    world.syncher.triangleBudget = Infinity;
    world.syncher.flush();
    expect([drawnTriangles(world), world.syncher.stats().geometries]).toEqual([FULL, 1]);
  });
});

test('a mesh that loads under a budget is never drawn in full', async () => {
  const world = createWorld('Three', { ...options, triangleBudget: 1000 });
  world.syncher.synchUrdf(1, BALL);
  while (drawnTriangles(world) === 0) {
    await new Promise((resolve) => setTimeout(resolve));
    world.frame();
  }
  expect(drawnTriangles(world)).toBeLessThanOrEqual(1000);
});

test('a small part that comes and goes at the edge of the budget changes the rest only once', async () => {
  const world = createWorld('Three', { ...options, triangleBudget: 1.5 * FULL + 6 });
  await world.load(
    robot(link('a', visual(mesh('ball.dense')), visual(mesh('other-ball.dense', '0.5 0.5 0.5')))),
  );
  const created = vi.spyOn(world.adapter, 'createGeometry');
  for (let round = 0; round < 5; round++) {
    await world.load(oneVisual('<box size="1 1 1"/>'), 2);
    expect(drawnTriangles(world)).toBeLessThanOrEqual(1.5 * FULL + 6);
    world.syncher.remove(2);
    await world.syncher.settled();
  }
  expect(created.mock.calls.filter(([{ indices }]: any) => indices.length > 36)).toHaveLength(1);
});

test('a part keeps triangles by its size in the scene, and not in its file', async () => {
  const world = createWorld('Three', { ...options, triangleBudget: 3000 });
  const small = visual(mesh('other-ball.dense', '0.05 0.05 0.05'), origin('2 0 0'));
  await world.load(robot(link('a', visual(mesh('ball.dense')), small)));
  const [large, tiny] = world.drawn().sort((a, b) => a.matrix.elements[12] - b.matrix.elements[12]);
  expect(large.indices.length).toBeGreaterThan(6 * tiny.indices.length);
});

test('flat colours stay flat and in their place, and texture coordinates with their vertices', async () => {
  const world = createWorld('Three', { ...options, triangleBudget: 600 });
  await world.load(oneVisual(mesh('two-colours.dense')));
  const [{ indices, positions, colorAt }] = world.drawn();
  for (let first = 0; first < indices.length; first += 3) {
    const corners = [0, 1, 2].map((i) => indices[first + i]);
    const above = corners.reduce((sum, vertex) => sum + positions[3 * vertex + 2], 0) > 0;
    const colors = corners.map((vertex) => colorAt(vertex).map(Math.round));
    expect(colors).toEqual(Array(3).fill(above ? [1, 0, 0, 1] : [0, 0, 1, 1]));
  }
  await world.load(oneVisual(mesh('mapped.dense')));
  const [mapped] = world.drawn();
  expect(mapped.indices.length / 3).toBeLessThanOrEqual(600);
  expect([...(mapped.uvs as any)]).toEqual([...(mapped.positions as any)].filter((_, i) => i % 3 < 2));
});

test.each(['specks', 'soup', 'two-sided'])(
  'a mesh of %s comes under the budget, and does not vanish',
  async (name) => {
    const world = createWorld('Three', { ...options, triangleBudget: 500 });
    await world.load(oneVisual(mesh(`${name}.dense`)));
    expect(drawnTriangles(world)).toSatisfy((count: number) => count >= 50 && count <= 500);
    expect(Math.min(...world.bounds().map(Math.abs))).toBeGreaterThan(0.6);
  },
);

test('primitives count and are simplified too', async () => {
  const world = createWorld('Three', { triangleBudget: 2000 });
  await world.load(robot(link('a', ...Array(10).fill(visual('<sphere radius="1"/>')))));
  expect([world.drawn().length, drawnTriangles(world) <= 2000, world.problems]).toEqual([10, true, []]);
});

test('the first cylinder fits a full budget in the frame that it comes, before it has levels', async () => {
  const world = createWorld('Three', { ...options, triangleBudget: FULL });
  await world.load(BALL);
  world.sync(oneVisual('<cylinder radius="1" length="1"/>'), 2);
  expect([world.drawn().length, drawnTriangles(world) <= FULL]).toEqual([2, true]);
});

test('a budget that cannot be met is a warning while that lasts, and all is still drawn', async () => {
  const world = createWorld('Three', { ...options, triangleBudget: 100 });
  for (let id = 0; id < 20; id++) await world.load(BALL, id);
  const warning = {
    code: 'over-budget',
    severity: 'warning',
    message: expect.stringContaining('raise triangleBudget'),
  };
  expect([world.drawn().length, world.problems, world.syncher.problems]).toEqual([20, [warning], [warning]]);
  for (let id = 1; id < 20; id++) world.syncher.remove(id);
  await world.syncher.settled();
  expect(world.syncher.problems).toEqual([]);
});

test('a budget that the scene fits when it is set holds in the frame that a robot comes', async () => {
  const world = createWorld('Three', options);
  await world.load(BALL);
  world.syncher.triangleBudget = 1.5 * FULL;
  await world.syncher.settled();
  world.sync(BALL, 2);
  expect(drawnTriangles(world)).toBeLessThanOrEqual(1.5 * FULL);
});

test.each([
  [1000, 1],
  [0.01, 1],
])('a mesh whose scale is edited from %s to %s gets the level of a fresh build', async (from, to) => {
  const pair = (scale: number) =>
    robot(link('a', visual(mesh('ball.dense')), visual(mesh('other.dense', `${scale} ${scale} ${scale}`))));
  const world = createWorld('Three', { ...options, triangleBudget: 3000 });
  await world.load(pair(from));
  await world.load(pair(to));
  expect(world.drawn().map(({ indices }) => indices.length / 3)).toEqual([FULL / 8, FULL / 8]);
});

test("Babylon's wireframe follows the level", async () => {
  const world = createWorld(ENGINES[1], options);
  await world.load(BALL);
  const [batch] = world.meshes();
  const lineEnds = () => {
    batch.subMeshes[0]._getLinesIndexBuffer(batch.getIndices(), batch.getEngine());
    return batch.subMeshes[0]._linesIndexCount;
  };
  expect(lineEnds()).toBe(6 * FULL);
  world.syncher.triangleBudget = 1000;
  await world.syncher.settled();
  expect(lineEnds()).toBe(6 * drawnTriangles(world));
});

test.each([0, -1, NaN, '100'])('a budget of %s is refused', (triangleBudget: any) => {
  expect(() => createWorld('Three', { triangleBudget })).toThrow(/triangleBudget must be/);
  expect(() => (createWorld().syncher.triangleBudget = triangleBudget)).toThrow(RangeError);
});

const MESHED = ['allegro_left_hand', 'hyq_no_sensors', 'icub', 'iris', 'pr2', 'solo12', 'tiago'];
test.skipIf(!DATA).each(MESHED)(
  '%s keeps every part and its bounds with a fifth of its triangles',
  async (name) => {
    const file = Object.keys(EXPECTED).find(
      (path) => path.endsWith(`/${name}.urdf`) && EXPECTED[path].bounds,
    )!;
    const world = createWorld('Three', { loadAsset: loadFromCorpus });
    await world.load(corpusText(file));
    const [copies, bounds] = [world.drawn().length, world.bounds()];
    world.syncher.triangleBudget = drawnTriangles(world) / 5;
    await world.syncher.settled();
    const diagonal = Math.hypot(...[0, 1, 2].map((i) => bounds[i + 3] - bounds[i]));
    expect(drawnTriangles(world)).toBeLessThanOrEqual(world.syncher.triangleBudget);
    expect(world.drawn().filter(({ indices }) => indices.length > 0)).toHaveLength(copies);
    expect(Math.max(...world.bounds().map((side, i) => Math.abs(side - bounds[i])))).toBeLessThan(
      0.01 * diagonal,
    );
  },
);
