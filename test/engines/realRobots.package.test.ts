import { describe, expect, test } from 'vitest';
import { capture, corpusText, DATA, EXPECTED, FILES } from '../support/data.js';
import { BROWSER, ENGINES, openView } from '../support/browser/harness.js';

describe.skipIf(!BROWSER || !DATA).each(ENGINES)('%s', (engine) => {
  // How states are followed does not depend on the scene's hand.
  test.skipIf(engine.includes('right'))(
    'the recorded states make the UR5 and the Panda appear, change and go',
    async () => {
      const { page, run, photograph } = await openView(engine, { size: 240 });
      await run((view) => {
        view.look([2.6, 0.4, 1.4], [0.2, 0.4, 0.4]);
        view.seen = new Map();
        view.syncher.on('change', ({ instanceId }: any) =>
          view.syncher.instances.get(instanceId)?.root.position.set(1 - instanceId, 0, 0),
        );
      });
      const story: string[] = [];
      for (const { text } of capture('ar-state.jsonl')) {
        const frame = text && JSON.parse(text);
        if (frame?.op !== 'publish') continue;
        const line = await run(async (view, json) => {
          view.syncher.receiveMessage(JSON.parse(json).data);
          await view.syncher.settled();
          const robots = [...view.syncher.instances.values()].map(
            ({ name, links, attachedData, problems }: any) => {
              const rebuilt = [...links].some(
                ([link, node]) => (view.seen.get(name + link) ?? node) !== node,
              );
              for (const [link, node] of links) view.seen.set(name + link, node);
              const tags = [...attachedData.values()].map(({ link }: any) => `tag on ${link}`);
              const errors = problems
                .filter(({ severity }: any) => severity === 'error')
                .map(({ code }: any) => code);
              return [name, `${links.size} links`, ...tags, ...errors, ...(rebuilt ? ['REBUILT'] : [])].join(
                ', ',
              );
            },
          );
          return robots.join(' + ') || 'nothing';
        }, frame.msg.data);
        if (line === story.at(-1)) continue;
        story.push(line);
        expect((await run((view) => view.coverage())) > 0.01).toBe(line !== 'nothing');
        if (line.includes('malformed')) await photograph('recorded');
      }
      const ur5 = Object.keys(EXPECTED[FILES.ur5].links).length;
      const panda = `Panda, ${Object.keys(EXPECTED[FILES.panda].links).length} links`;
      expect(story).toEqual([
        'nothing',
        `UR5, ${ur5} links`,
        `UR5, ${ur5} links, tag on wrist_1_link`,
        `UR5, ${ur5} links, tag on wrist_1_link + ${panda}`,
        `UR5, ${ur5 + 1} links, tag on base_link + ${panda}`,
        `UR5, ${ur5 + 1} links, tag on base_link, malformed-xml + ${panda}`,
        `UR5, ${ur5} links + ${panda}`,
        panda,
        'nothing',
      ]);
      expect(page.workers()).toHaveLength(1);
    },
  );

  test('100 UR5s fetch 7 files and take no more draw calls than one', async () => {
    const { run, assetRequests } = await openView(engine);
    const [one, hundred, instances] = await run(async (view, urdf) => {
      view.look([30, 0, 20], [0, 0, 0]);
      await view.show(urdf, 0);
      const one = await view.drawNothing();
      for (let id = 1; id < 100; id++) view.syncher.synchUrdf(id, urdf);
      await view.syncher.settled();
      for (const [id, { root }] of view.syncher.instances) root.position.set(id % 10, 0, Math.floor(id / 10));
      return [one, await view.drawNothing(), view.syncher.instances.size];
    }, corpusText(FILES.ur5));
    expect([assetRequests.length, one, hundred, instances]).toEqual([7, 7, 7, 100]);
  });

  test('each robot is drawn with all its files', async () => {
    const { run, photograph } = await openView(engine, { size: process.env.CI ? 120 : 480 });
    for (const [name, file] of Object.entries(FILES)) {
      const shown = await run(
        async (view, [id, urdf, joints]) => {
          for (const other of view.syncher.instances.keys()) view.syncher.remove(other);
          view.syncher.setJointValues(id, joints);
          await view.show(urdf, id);
          view.frameAll([2, 1.5, 0.9]);
          const failures = view.problems.filter(({ code }: any) => code.endsWith('failed'));
          return { failures, coverage: await view.coverage(), textures: view.syncher.stats().textures };
        },
        [name, corpusText(file), EXPECTED[file].joints],
      );
      await photograph(name);
      expect.soft(shown, name).toEqual({
        failures: [],
        coverage: expect.toSatisfy((share: number) => share > 0.03),
        textures: name === 'anymal' ? 17 : 0,
      });
    }
  });
});
