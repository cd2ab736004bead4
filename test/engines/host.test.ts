/* Living in a scene that belongs to the app. */
import { describe, expect, test } from 'vitest';
import { binaryStl, texturedCollada } from '../support/meshes.js';
import {
  BOX,
  collision,
  expectClose,
  joint,
  link,
  material,
  mesh,
  origin,
  robot,
  tooltip,
  visual,
} from '../support/urdf.js';
import { createWorld, ENGINES, triangleCount, volumeOf } from '../support/worlds.js';

const RED = [1, 0, 0, 1];
const files = { 'm.stl': binaryStl(), 'skin.dae': texturedCollada('skin.png'), 'skin.png': 'pixels' };
const red = material('', '1 0 0 1');
const BASE = link('a', visual(BOX, red));
const arm = (shape = BOX, x = 2) =>
  robot(
    BASE,
    link('b', visual(shape, red), collision(mesh('m.stl'))),
    joint('j', 'prismatic', 'a', 'b', origin(`${x} 0 0`)),
    tooltip('t', 'b'),
  );
const ARM_BOUNDS = [-0.5, -0.5, -0.5, 2.5, 0.5, 0.5];

describe.each(ENGINES)('%s', (engine) => {
  describe('the root', () => {
    test('hangs under the parent option, and meshes follow it in the same frame', () => {
      const world = createWorld(engine, { underParent: true });
      const { root } = world.sync(arm());
      expect(root.parent === world.parent).toBe(true);
      world.frame(() => {
        world.parent.position.y = 10;
        root.rotation.y = Math.PI;
        world.scaleOf(root).set(2, 2, 2);
      });
      expectClose(world.bounds(), [-5, -1, 9, 1, 1, 11]);
      const { min, max } = world.instance().getBounds()!;
      expectClose([min.x, min.y, max.x, max.y], [-1, 9, 1, 11]);
    });

    test('keeps its place and parent through syncs', () => {
      const world = createWorld(engine);
      const { root } = world.sync(arm());
      const table = world.appNode();
      world.reparent(root, table);
      root.position.y = 1;
      expect(world.sync(robot(link('other', visual()))).root === root && root.parent === table).toBe(true);
      expectClose(world.bounds(), [-0.5, -0.5, 0.5, 0.5, 0.5, 1.5]);
    });

    test('hides its robot when it or a node above it is hidden', () => {
      const world = createWorld(engine, { underParent: true });
      world.sync(arm());
      world.frame(() => world.setShown(world.parent, false));
      expect(world.drawn()).toHaveLength(0);
      world.move({ j: 1 });
      world.frame(() => world.setShown(world.parent, true));
      expect(world.bounds()[3]).toBeCloseTo(3.5);
    });

    test('may be mirrored, and its robot still faces outward', () => {
      const world = createWorld(engine);
      for (const id of [1, 2, 3]) world.sync(arm(), id);
      world.frame(() => [1, 2].forEach((id) => world.scaleOf(world.instance(id).root).set(-1, 1, 1)));
      expectClose(
        world.drawn().map((copy) => volumeOf([copy])),
        Array(6).fill(1),
      );
      expect(world.meshes()).toHaveLength(2);
    });

    test("may ride on another robot's link", () => {
      const world = createWorld(engine);
      world.reparent(world.sync(robot(BASE), 'tool').root, world.sync(arm()).links.get('b'));
      world.move({ j: 5 });
      expectClose(
        world
          .drawn()
          .map(({ matrix }) => matrix.elements[12])
          .sort(),
        [0, 7, 7],
      );
      world.syncher.remove(1);
      world.frame();
      expectClose(world.bounds(), [-0.5, -0.5, -0.5, 0.5, 0.5, 0.5]);
    });
  });

  test("the app's nodes stay on a link that stays, and are detached whole when it goes", () => {
    const world = createWorld(engine);
    const instance = world.sync(arm());
    const mine = [instance.links.get('b'), instance.attachedData.get('t')!.node, instance.root].map(
      world.appNode,
    );
    const grandchild = world.appNode(mine[0]);
    world.move({ j: 1 });
    world.sync(arm('<sphere radius="1"/>', 5));
    expectClose(world.poseOf(grandchild).slice(0, 3), [6, 0, 0]);
    world.sync(robot(BASE));
    expect(mine.map((node) => node.parent === null)).toEqual([true, true, false]);
    world.syncher.dispose();
    expect([...mine, grandchild].map(world.isDisposed)).toEqual([false, false, false, false]);
    expect([mine[2].parent, grandchild.parent === mine[0]]).toEqual([null, true]);
  });

  describe.each(['destroy', 'takeOut'] as const)(
    'what the host does to a node (%s) is mended by the same text',
    (harm) => {
      test.each<[string, (world: any) => any[]]>([
        ['a link', (world) => [world.instance().links.get('b')]],
        ['the root link', (world) => [world.instance().links.get('a')]],
        ['the axes', (world) => [world.instance().links.get('a').parent]],
        ['the root', (world) => [world.instance().root]],
        ['an anchor', (world) => [world.instance().attachedData.get('t').node]],
        ['the meshes', (world) => world.meshes()],
      ])('%s', async (_, victims) => {
        const world = createWorld(engine, { files });
        const instance = await world.load(arm(mesh('skin.dae')));
        world.move({ j: 1 });
        const before = [world.counts(), world.syncher.stats(), world.bounds()];
        victims(world).forEach(world[harm]);
        world.frame();
        world.sync(arm(mesh('skin.dae')));
        expect([world.counts(), world.syncher.stats(), world.bounds()]).toEqual(before);
        expectClose(world.poseOf(instance.attachedData.get('t')!.node), [3, 0, 0, 0, 0, 0, 1]);
        expect([...instance.links.values()].some(world.isDisposed)).toBe(false);
        expect([world.drawn().filter(({ textured }) => textured).length, world.problems]).toEqual([1, []]);
      });
    },
  );

  describe('appearance', () => {
    function twoArms() {
      const world = createWorld(engine, { files });
      world.sync(arm());
      world.sync(arm(), 2);
      const { x, y, z } = world.fromRos(10, 0, 0);
      world.instance(2).root.position.set(x, y, z);
      const set = (appearance: any, linkName?: string) => {
        world.syncher.setAppearance(1, appearance, linkName);
        world.syncher.flush();
      };
      return { ...world, set };
    }

    test('hide, tint and opacity touch one instance or one link, and no other copy', () => {
      const world = twoArms();
      world.set({ tint: [0, 1, 0] });
      world.set({ tint: [0, 0, 1], opacity: 0.5 }, 'b');
      expect(world.colors()).toEqual([[0, 1, 0, 1], [0, 0, 1, 0.5], RED, RED]);
      world.set({ visible: false }, 'a');
      world.set({ tint: null }, 'b');
      expect(world.colors()).toEqual([[0, 1, 0, 0.5], RED, RED]);
      world.set({ visible: false });
      expect(world.bounds()[0]).toBeCloseTo(9.5);
      for (const target of ['a', 'b', undefined])
        world.set({ visible: null, tint: null, opacity: null }, target);
      expect([world.colors(), world.meshes().length]).toEqual([Array(4).fill(RED), 1]);
    });

    test('lasts through edits, even those that remove the link for a while', () => {
      const world = twoArms();
      world.set({ tint: [0, 0, 1] }, 'b');
      world.sync(robot(BASE));
      world.sync(arm('<sphere radius="1"/>'));
      expect(world.colors()[1]).toEqual([0, 0, 1, 1]);
    });

    test('collisions are loaded and drawn only where they are asked for', async () => {
      const world = twoArms();
      await world.syncher.settled();
      expect(world.requests).toEqual([]);
      world.set({ collisions: true, opacity: 0 });
      world.syncher.remove(2);
      await world.syncher.settled();
      expectClose(world.bounds(), [2, 0, 0, 3, 2, 3]);
      world.set({ collisions: false, opacity: 1 });
      expectClose(world.bounds(), ARM_BOUNDS);
    });

    test("a link's frame has x in red, y in green and z in blue", () => {
      const world = twoArms();
      world.set({ frames: true }, 'b');
      expect(world.drawn()).toHaveLength(5);
      const frame = world.drawn().find((copy) => triangleCount([copy]) === 36)!;
      expectClose(frame.matrix.elements, [0.1, 0, 0, 0, 0, 0.1, 0, 0, 0, 0, 0.1, 0, 2, 0, 0, 1]);
      for (const axis of [0, 1, 2]) {
        const tip = Array.from(frame.indices).find((vertex) => frame.positions[3 * vertex + axis] === 1)!;
        expect(
          frame
            .colorAt(tip)
            .slice(0, 3)
            .map((part) => part > 0.9),
        ).toEqual([0, 1, 2].map((i) => i === axis));
      }
      world.set({ frames: false }, 'b');
      expect(world.drawn()).toHaveLength(4);
    });

    test("a ray, or the engine's own pick, gives the instance and the link", () => {
      const world = twoArms();
      const down = (x: number) => ({ origin: world.fromRos(x, 0.1, 5), direction: world.fromRos(0, 0, -1) });
      const found = (hit: any) => hit && `${hit.instance.id} ${hit.link}`;
      expect([0, 2, 10, 12, 5].map((x) => found(world.syncher.pick(down(x))))).toEqual([
        '1 a',
        '1 b',
        '2 a',
        '2 b',
        undefined,
      ]);
      expect(world.syncher.pick(down(12))).toMatchObject({
        distance: expect.closeTo(4.5),
        point: { y: expect.closeTo(0.5) },
      });

      world.set({ visible: false }, 'a');
      world.move({ j: 20 }, 2);
      const picked = [0, 2, 12, 32].map((x) => world.enginePick(down(x).origin, down(x).direction));
      expect(picked.map(({ mesh, copy }) => found(world.syncher.identify(mesh, copy)))).toEqual([
        undefined,
        '1 b',
        undefined,
        '2 b',
      ]);
      expect(found(world.syncher.identify(world.appNode(world.instance(2).links.get('b'))))).toBe('2 b');
      expect(world.syncher.identify(world.appNode())).toBeUndefined();
    });
  });

  test("after 1,000 cycles of add, edit and remove, the engine's counts are where they began", async () => {
    const world = createWorld(engine, { files });
    const before = world.counts();
    await world.load(arm(mesh('skin.dae')));
    world.syncher.setAppearance(1, { collisions: true });
    await world.syncher.settled();
    for (let cycle = 1; cycle <= 1000; cycle++) {
      world.sync(arm(mesh('skin.dae')), cycle);
      if (cycle === 1000) expect(world.counts()).toMatchObject({ geometries: 2, materials: 2, textures: 1 });
      world.syncher.setAppearance(cycle, { collisions: true, frames: true, tint: [cycle / 1000, 0, 0] }, 'b');
      world.sync(arm('<sphere radius="1"/>', cycle), cycle);
      world.syncher.remove(cycle);
      world.syncher.flush();
    }
    expect(world.counts()).toEqual(before);
    expect(world.syncher.stats()).toEqual({
      instances: 0,
      nodes: 0,
      geometries: 0,
      materials: 0,
      textures: 0,
      triangles: 0,
      pending: 0,
    });
    expect([world.requests.length, world.problems]).toEqual([3, []]);
  });

  test('an onMesh that throws is reported once, and the mesh is drawn', () => {
    const world = createWorld(engine);
    world.adapter.onMesh = () => JSON.parse('{');
    world.sync(arm());
    for (let j = 0; j < 5; j++) world.move({ j });
    expect([world.drawn().length, world.problems]).toMatchObject([2, [{ code: 'callback-failed' }]]);
  });

  test("disposing the adapter disposes its syncher, and frees nothing of the app's", async () => {
    const world = createWorld(engine, { files, underParent: true });
    const before = world.counts();
    await world.load(arm(mesh('skin.dae')));
    world.adapter.dispose();
    world.sync(arm());
    expect(world.counts()).toEqual(before);
  });
});
