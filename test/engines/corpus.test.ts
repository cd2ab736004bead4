import { readFileSync } from 'node:fs';
import { parseUrdf, serializeUrdf } from 'urdf-sync';
import { describe, expect, test } from 'vitest';
import { corpusPath, DATA, EXPECTED, loadFromCorpus } from '../support/data.js';
import { angleBetween, refusal } from '../support/urdf.js';
import { createWorld, ENGINES, triangleCount } from '../support/worlds.js';

const accepted = Object.keys(EXPECTED).filter((file) => EXPECTED[file].accepted);
const meshed = accepted.filter((file) => EXPECTED[file].bounds);
const bytesOf = (file: string) => readFileSync(corpusPath(file));

describe.skipIf(!DATA).each(ENGINES)('real robots in %s', (engine) => {
  test('every link of every accepted file is within 0.1 mm and 1 mrad of where urdfdom has it', () => {
    const world = createWorld(engine, { files: {} });
    const misplaced: string[] = [];
    expect(accepted.length).toBeGreaterThan(200);
    for (const file of accepted) {
      const { root, joints, links } = EXPECTED[file];
      world.syncher.setJointValues(file, joints);
      const instance = world.sync(bytesOf(file), file);
      expect(instance?.model.root, `${file} ${world.problems.at(-1)?.message}`).toBe(root);
      expect([...instance.links.keys()].sort()).toEqual(Object.keys(links).sort());
      for (const [link, wanted] of Object.entries<number[]>(links)) {
        const pose = world.linkPose(link, file);
        const distance = Math.hypot(...[0, 1, 2].map((i) => pose[i] - wanted[i]));
        if (!(distance < 1e-4 && angleBetween(pose, wanted) < 1e-3)) misplaced.push(`${file}: ${link}`);
      }
      world.syncher.remove(file);
    }
    expect(misplaced).toEqual([]);
  });

  test.each(meshed)('%s is drawn within a hundredth of its size', async (file) => {
    const { joints, bounds, meshTriangles } = EXPECTED[file];
    const world = createWorld(engine, { loadAsset: loadFromCorpus });
    world.syncher.setJointValues(1, joints);
    const instance = await world.load(bytesOf(file));
    expect(instance.problems.filter(({ severity }) => severity === 'error')).toEqual([]);

    const [min, max] = bounds as number[][];
    const diagonal = Math.hypot(...max.map((high, axis) => high - min[axis]));
    const errors = world.bounds().map((value, i) => Math.abs(value - bounds.flat()[i]));
    expect(Math.max(...errors)).toBeLessThan(0.01 * diagonal);
    const visuals = [...instance.model.links.values()].flatMap((link) => link.visuals);
    if (visuals.every(({ geometry }) => geometry.type === 'mesh')) {
      expect(triangleCount(world.drawn()) / meshTriangles).toBeCloseTo(1, 2);
    }
  });
});

describe.skipIf(!DATA)('real files', () => {
  test.each(Object.keys(EXPECTED).filter((file) => !EXPECTED[file].accepted))(
    '%s is told why ROS refuses it',
    (file) => {
      const reason: string = EXPECTED[file].urdfdom;
      const names = [...reason.matchAll(/\[(.*?)\]/g)].map(([, name]) => `"${name}"`);
      if (reason.startsWith('No name') && /<link\b/.test(bytesOf(file).toString())) {
        expect(parseUrdf(bytesOf(file)).warnings.map(({ code }) => code)).toContain('missing-name');
        return;
      }
      const { message, line } = refusal(bytesOf(file));
      expect(line).toBeGreaterThan(0);
      for (const word of names.length > 0 ? names : ['no link']) expect(message).toContain(word);
    },
  );

  test('every accepted file is the same after it is written and read again', () => {
    for (const file of accepted) {
      const model = parseUrdf(bytesOf(file));
      expect({ ...parseUrdf(serializeUrdf(model)), warnings: [] }, file).toEqual({ ...model, warnings: [] });
    }
  });
});
