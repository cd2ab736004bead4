import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { BROWSER, ENGINES, openView } from '../support/browser/harness.js';
import { collision, link, material, origin, robot, visual } from '../support/urdf.js';

const ARM = readFileSync('samples/public/sample_robots/urdf/arm_gripper.urdf', 'utf8');
/** A red wall behind the upper half of the twin. It is made first, so an engine would draw it first. */
const WALL = robot(link('wall', visual('<box size="0.1 4 2"/>', origin('-1 0 1'), material('', '1 0 0 1'))));
/** A ball on the left, and on the right a cube whose near edge is upright and whose far edge is hidden. */
const TWIN = robot(
  link(
    'twin',
    visual('<sphere radius="0.4"/>', origin('0 -0.6 0'), material('', '0 0 0 1')),
    visual('<box size="0.5 0.5 0.5"/>', origin('0 0.6 0', '0 0 0.3'), material('', '0 0 0 1')),
    collision('<box size="0.2 0.2 0.2"/>', origin('0 -0.6 0')),
  ),
);

describe.skipIf(!BROWSER).each(ENGINES)('%s', (engine) => {
  test('an outline is lines alone, an occluder is a hole, and both can be picked', async () => {
    const { run, photograph } = await openView(engine, { flatLight: true, size: 240 });
    await run(
      async (view, [wall, twin]) => {
        view.look([3, 0, 0], [0, 0, 0]);
        await view.show(wall, 2);
        await view.show(twin);
      },
      [WALL, TWIN],
    );
    /** The runs of colour along a row just above the middle: red wall, background, cyan, black or other. */
    const seenAs = (appearance: object) =>
      run(async (view, given) => {
        view.syncher.setAppearance(1, given);
        await view.syncher.settled();
        const { at } = await view.pixels();
        const row = Array.from({ length: 240 }, (_, x) => {
          const [red, green, blue] = at((x + 0.5) / 240, 0.48);
          if (red === 0x80 && green === 0x90) return '.';
          if (green < 40) return red > 200 ? 'R' : 'K';
          return red < 80 && blue > 200 ? '|' : '?';
        });
        const ray = { origin: view.fromRos([3, 0.6, 0]), direction: view.fromRos([-1, 0, 0]) };
        return [row.join('').replace(/(.)\1+/g, '$1'), view.syncher.pick(ray).link].join(' ');
      }, appearance);

    expect(await seenAs({ mode: 'occluder' })).toBe('R.R.R twin');
    expect(await seenAs({ mode: 'outline' })).toBe('R|.|R|.|.|R twin');
    expect(await seenAs({ mode: 'occluder', collisions: true })).toBe('R.?.R.R twin');
    expect(await seenAs({ mode: null, collisions: false })).toBe('RKRKR twin');

    // What follows does not depend on the scene's hand.
    if (engine.includes('right')) return;
    const [one, two, problems] = await run(async (view, urdf) => {
      view.syncher.remove(2);
      view.syncher.setAppearance(1, { mode: 'outline' });
      view.syncher.setJointValues(1, { shoulder_lift: 0.4, elbow: 1.2 });
      await view.show(urdf);
      view.frameAll([1, -2, 1]);
      const one = await view.draw();
      view.syncher.setAppearance(3, { mode: 'outline' });
      await view.show(urdf, 3);
      return [one, await view.draw(), view.problems];
    }, ARM);
    await photograph('outline');
    expect([two, problems]).toEqual([one, []]);

    const [full, simplified, triangles, occluder, withAxes] = await run(async (view) => {
      const { syncher } = view;
      const coverageAfter = async (change: () => unknown) => (
        change(),
        await syncher.settled(),
        view.coverage()
      );
      return [
        await coverageAfter(() => syncher.remove(3)),
        await coverageAfter(() => (syncher.triangleBudget = 8000)),
        syncher.stats().triangles,
        await coverageAfter(() => syncher.setAppearance(1, { mode: 'occluder' })),
        await coverageAfter(() => syncher.setAppearance(1, { frames: true })),
      ];
    });
    expect(simplified / full).toSatisfy((ratio: number) => ratio > 0.7 && ratio < 1.5);
    expect([triangles <= 8000, occluder, withAxes > 0]).toEqual([true, 0, true]);
  });
});
