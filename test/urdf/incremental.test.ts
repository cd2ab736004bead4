import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { LineIndex } from '../../src/base/text/LineIndex.js';
import * as reader from '../../src/base/text/readXml.js';
import { DEFAULT_URDF_LIMITS } from '../../src/urdf/model/limits.js';
import { parseInSteps } from '../../src/urdf/read/parseUrdf.js';
import { runToEnd } from '../../src/base/steps.js';
import { editSeries, textsOf } from '../support/randomEdits.js';
import { joint, link, manyLinks, material, origin, robot, tooltip, visual, BOX } from '../support/urdf.js';

const parse = (text: string, previous?: any) => runToEnd(parseInSteps(text, DEFAULT_URDF_LIMITS, previous));

function attempt(text: string, previous?: any) {
  try {
    return { description: parse(text, previous) };
  } catch (error: any) {
    expect(error.name).toBe('UrdfError');
    return { error: { ...error, message: error.message } };
  }
}

test('after any edit, the incremental parse equals a whole parse, errors and their places included', () => {
  const seen = { good: 0, refused: 0 };
  fc.assert(
    fc.property(editSeries, (edits) => {
      let previous;
      for (const text of textsOf(edits)) {
        const [whole, incremental] = [attempt(text), attempt(text, previous)] as any[];
        expect(incremental.error).toEqual(whole.error);
        expect(incremental.description?.model).toEqual(whole.description?.model);
        expect([...(incremental.description?.model.links.keys() ?? [])]).toEqual([
          ...(whole.description?.model.links.keys() ?? []),
        ]);
        seen[whole.error ? 'refused' : 'good']++;
        previous = incremental.description ?? previous;
      }
    }),
    { seed: 20, numRuns: 150 },
  );
  expect(Math.min(seen.good, seen.refused)).toBeGreaterThan(200);
});

test('elements edited in place take a short way, to the same tree, materials, mimics and warnings', () => {
  const gaps = ['', ' ', '\n', '\r\n  ', '\r', '<!--\n-->'];
  const parts: ((n: number, gap: string) => string)[] = [
    (n, gap) => link('a', gap, visual(BOX, origin(`${n} 0 0`), material('paint', `${n >> 2} 0 0 1`))),
    (n, gap) => link('b', visual(BOX, gap, material(n === 5 ? 'absent' : 'paint', n === 5 ? '' : '0 1 0 1'))),
    (n, gap) => joint('j', n % 2 ? 'continuous' : 'fixed', 'a', 'b', gap, origin(`${n} 0 0`)),
    (n) => link('c', visual(BOX, origin(`${n} 0 0`))),
    (n, gap) =>
      joint('k', 'continuous', n === 4 ? 'a' : 'b', 'c', origin(`${n} 0 0`), gap, '<mimic joint="j"/>'),
    () => link('d'),
    (n, gap) => joint('l', 'continuous', 'c', 'd', gap, `<axis xyz="0 0 ${n}"/><mimic joint="nobody"/>`),
    (n, gap) => gap + tooltip('t', 'a', `${n} 0 0`),
  ];
  const change = fc.tuple(fc.nat(parts.length - 1), fc.nat(5), fc.constantFrom(...gaps));
  const essence = ({ model, tree, palette, mimics }: any) => ({
    model,
    palette,
    mimics,
    order: [...model.links.keys(), ...model.joints.keys()],
    tree: tree.map(({ link, joint, depth }: any) => [link, joint, depth]),
  });
  let shortWays = 0;
  fc.assert(
    fc.property(fc.array(fc.array(change, { minLength: 1, maxLength: 3 }), { minLength: 10 }), (edits) => {
      const elements = parts.map((part) => part(1, ''));
      let previous = parse(robot(elements.join('')));
      for (const edit of edits) {
        for (const [index, n, gap] of edit) elements[index] = parts[index](n, gap);
        const text = robot(elements.join(''));
        const edited = parse(text, previous);
        expect(essence(edited)).toEqual(essence(parse(text)));
        for (const { link, joint } of edited.tree)
          expect([
            link === edited.model.links.get(link.name),
            joint === edited.model.joints.get(joint?.name ?? ''),
          ]).toEqual([true, true]);
        const { entries } = edited.outline;
        expect(entries.map((_, index) => edited.outline.positionInEntry(index))).toEqual(
          entries.map(({ source }) => new LineIndex(text).positionOf(text.indexOf(source))),
        );
        if (edited.palette === previous.palette) shortWays++;
        previous = edited;
      }
    }),
    { seed: 6, numRuns: 60 },
  );
  expect(shortWays).toBeGreaterThan(200);
});

test('two edits far apart send only their two elements to the XML reader, and the model shares the rest', () => {
  const text = manyLinks(200);
  const before = parse(text);
  const spy = vi.spyOn(reader, 'readXml');
  onTestFinished(() => spy.mockRestore());
  const after = parse(
    text.replace('name="j3" type="continuous"', 'name="j3" type="fixed"').replace('"j190"', '"last"'),
    before,
  );

  expect(spy.mock.calls.map(([source]) => /name="(.*?)"/.exec(source as string)![1])).toEqual(['j3', 'last']);
  const changed = (kind: 'links' | 'joints') =>
    [...after.model[kind]]
      .filter(([name, value]) => before.model[kind].get(name) !== value)
      .map(([name]) => name);
  expect([changed('links'), changed('joints')]).toEqual([[], ['j3', 'last']]);
});

test('elements that only changed places are not parsed again', () => {
  const lines = manyLinks(50).split('\n');
  const before = parse(lines.join('\n'));
  const after = parse([lines[0], ...lines.slice(1, -1).reverse(), lines.at(-1)].join('\n'), before);
  expect([...after.model.links.keys()][0]).toBe('l49');
  for (const [name, link] of after.model.links) expect(link).toBe(before.model.links.get(name));
});
