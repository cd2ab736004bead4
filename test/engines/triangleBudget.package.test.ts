import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { corpusText, DATA, EXPECTED, FILES } from '../support/data.js';
import { BROWSER, ENGINES, openView } from '../support/browser/harness.js';

const ARM = readFileSync('samples/public/sample_robots/urdf/arm_gripper.urdf', 'utf8');
const TRIO = ['ur5', 'panda', 'talos'] as const;
const SIDES = [
  [1, 0, 0.01],
  [0, 1, 0.01],
  [0.01, 0, 1],
];

test.skipIf(!BROWSER || !DATA)(
  'a UR5, a Panda and a Talos keep their silhouettes and colours within 100,000 triangles',
  async () => {
    const { page, run, photograph } = await openView('Three', { size: 400 });
    const robots = TRIO.map((id) => [id, corpusText(FILES[id]), EXPECTED[FILES[id]].joints]);
    await run(async (view, all) => {
      for (const [id, urdf, joints] of all) {
        view.syncher.setJointValues(id, joints);
        await view.show(urdf, id);
      }
      view.pictures = {};
    }, robots);
    const counts = [];
    for (const budget of [Infinity, 100_000]) {
      counts.push(
        await run(async ({ syncher }, triangles) => {
          syncher.triangleBudget = triangles;
          await syncher.settled();
          return syncher.stats().triangles;
        }, budget),
      );
      for (const id of TRIO) {
        await run(
          async (view, [shown, sides]) => {
            // Each fills the picture in its turn. Hiding the others would give it their triangles.
            for (const [other, { root }] of view.syncher.instances)
              root.position.y = other === shown ? 0 : 900;
            for (const side of sides) {
              view.frameAll(side, [view.syncher.instances.get(shown)]);
              (view.pictures[`${shown} from ${side}`] ??= []).push((await view.pixels()).data);
            }
          },
          [id, SIDES.toReversed()],
        );
        await photograph(`budget-${budget}-${id}`);
      }
    }
    const likenesses = await run((view) =>
      Object.entries<Uint8ClampedArray[]>(view.pictures).map(([name, [full, simple]]) => {
        const isRobot = (data: Uint8ClampedArray, at: number) =>
          data[at] !== data[0] || data[at + 1] !== data[1] || data[at + 2] !== data[2];
        let [both, either, difference] = [0, 0, 0];
        for (let at = 0; at < full.length; at += 4) {
          if (isRobot(full, at) || isRobot(simple, at)) either++;
          if (!isRobot(full, at) || !isRobot(simple, at)) continue;
          both++;
          for (let i = at; i < at + 3; i++) difference += Math.abs(full[i] - simple[i]) / 3;
        }
        return { name, pixels: either, overlap: both / either, colorDifference: difference / both };
      }),
    );
    const full = TRIO.reduce((sum, id) => sum + EXPECTED[FILES[id]].meshTriangles, 0);
    expect([counts[0] >= full, counts[1] <= 100_000, likenesses.length]).toEqual([true, true, 9]);
    expect(
      likenesses.filter(
        ({ pixels, overlap, colorDifference }: any) => pixels < 3000 || overlap < 0.97 || colorDifference > 6,
      ),
    ).toEqual([]);
    expect(page.workers()).toHaveLength(2);
  },
);

describe.skipIf(!BROWSER)('the sample arm', () => {
  test.each([
    [ENGINES[1], 'in a worker', {}, 2],
    [ENGINES[0], 'in place', { worker: false }, 0],
  ])(
    'in %s is simplified %s, on demand, and every frame draws all of it',
    async (engine, _, options, workers) => {
      const { page, run } = await openView(engine, { size: 160, ...options });
      const simplifiers: string[] = [];
      page.on('request', (request) => /simplif/.test(request.url()) && simplifiers.push(request.url()));
      const full = await run(async (view, urdf) => {
        await view.show(urdf);
        view.frameAll([1, -2, 1]);
        return {
          calls: await view.draw(),
          triangles: view.syncher.stats().triangles,
          share: await view.coverage(),
        };
      }, ARM);
      expect(simplifiers).toEqual([]);
      for (const budget of [full.triangles / 4, Infinity]) {
        const [calls, triangles, share] = await run(async (view, most) => {
          view.syncher.triangleBudget = most;
          await view.syncher.settled();
          // Babylon frees a shader a moment after its last user, and then has to compile it again.
          await new Promise((resolve) => setTimeout(resolve, 50));
          return [await view.draw(false), view.syncher.stats().triangles, await view.coverage()];
        }, budget);
        expect([calls, share / full.share]).toEqual([full.calls, expect.closeTo(1, 1)]);
        expect(triangles).toSatisfy((count: number) =>
          budget < Infinity ? count <= budget : count === full.triangles,
        );
      }
      expect([simplifiers.length, page.workers().length]).toEqual([1, workers]);
    },
  );
});

test.skipIf(!BROWSER)(
  'where WebAssembly is forbidden the robot is drawn in full, and a warning says why',
  async () => {
    const policy = ", script-src 'self'";
    const { run } = await openView('Three', { policy, expectedErrors: /WebAssembly/, triangleBudget: 1000 });
    const [geometries, problems] = await run(async (view, urdf) => {
      await view.show(urdf);
      return [view.syncher.stats().geometries, view.problems];
    }, ARM);
    expect([geometries, problems]).toMatchObject([
      9,
      [{ code: 'over-budget', message: expect.stringContaining('wasm-unsafe-eval') }],
    ]);
  },
);
