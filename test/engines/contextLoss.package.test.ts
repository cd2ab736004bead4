import { describe, expect, test } from 'vitest';
import { joint, link, material, mesh, origin, robot, tooltip, visual } from '../support/urdf.js';
import { difference, loseContext, picture, TEXTURED } from '../support/browser/contextLoss.js';
import { BROWSER, ENGINES, openView } from '../support/browser/harness.js';

const urdf = (shape: string) =>
  robot(
    link('a', visual(mesh('skin.dae', '0.3 0.3 0.3'))),
    link('b', visual(shape, material('green', '0 1 0 1'))),
    joint('j', 'continuous', 'a', 'b', origin('0 -0.6 0.3')),
    tooltip('note', 'a', '0 0 0.9'),
  );

describe.skipIf(!BROWSER).each(ENGINES.slice(0, 2))('%s', (engine) => {
  test('draws all again after a lost context, edits made meanwhile included', async () => {
    const { run } = await openView(engine, { files: TEXTURED, size: 160, flatLight: true });
    await run(
      async (view, [first, second]) => {
        const panels = new (window as any).library.Panels(view.syncher, { staleAfterMs: Infinity });
        panels.push(1, 'note', 'Ready');
        view.look([3, 0, 0.7], [0, 0, 0.7]);
        view.edit = () => view.show(second);
        view.undo = () => view.show(first);
        await view.undo();
        await view.drawFor(600);
      },
      [urdf('<box size="0.4 0.4 0.4"/>'), urdf('<sphere radius="0.3"/>')],
    );
    const before = await run(picture);
    await run(loseContext);
    expect(difference(await run(picture), before)).toBeLessThan(0.002);

    await run(loseContext, 'edit');
    const edited = await run(picture);
    await run((view) => view.undo());
    expect(difference(await run(picture), before)).toBeLessThan(0.002);
    await run((view) => view.edit());
    expect(difference(await run(picture), edited)).toBeLessThan(0.002);
    expect(difference(before, edited)).toBeGreaterThan(0.01);
  });
});
