import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeCollada } from '../../src/assets/formats/collada.js';
import { readNumber, scanNumbers } from '../../src/assets/formats/numbers.js';
import { scanStartTag } from '../../src/base/text/scanXml.js';
import { TextMap } from '../../src/base/text/TextMap.js';

import { AttributeReader } from '../../src/urdf/read/AttributeReader.js';
import { collada } from '../support/meshes.js';

const textOf = (pieces: string[], maxLength: number) =>
  fc.array(fc.constantFrom(...pieces), { maxLength, size: 'max' }).map((chosen) => chosen.join(''));

function outcome(action: () => unknown) {
  try {
    return action();
  } catch (error: any) {
    return error.message;
  }
}

test('a tag is scanned in one match as it is attribute by attribute', () => {
  const pieces = [...'abcdefghijkl']
    .map((name) => ` ${name}="1"`)
    .concat(' ab=">"', "a='1'", ' a = "2"', '"', '/', ' ');
  fc.assert(
    fc.property(textOf(pieces, 11), (inside) => {
      const text = `<tag${inside}><next a="1"/>`;
      expect(outcome(() => scanStartTag(text, 0))).toEqual(outcome(() => scanStartTag(text, 0, () => {})));
    }),
    { seed: 1, numRuns: 3000 },
  );
});

test("an attribute's plain numbers are read as the general reader reads them", () => {
  const word = textOf(['-', '+', '0', '0', '1', '25', '99999', '.', 'e', 'x'], 4);
  const words = fc.tuple(fc.array(word, { minLength: 1, maxLength: 4 }), fc.constantFrom(' ', ' ', '  '));
  fc.assert(
    fc.property(words, ([list, gap]) => {
      const element = { tag: 'a', attributes: { n: list.join(gap) }, children: [], text: '' };
      const read = new AttributeReader(element);
      expect(outcome(() => read.number(element, 'n'))).toEqual(
        outcome(() => read.numbers(element, 'n', [1])![0]),
      );
      expect(outcome(() => read.vector(element, 'n'))).toEqual(
        outcome(() => read.numbers(element, 'n', [3])),
      );
    }),
    { seed: 2, numRuns: 5000 },
  );
});

test("a mesh's numbers are scanned as they are read word by word", () => {
  fc.assert(
    fc.property(textOf(['-', '+', '0', '1', '7', '.', ',', 'e-', 'E', 'é', ' ', ' ', '\n'], 14), (text) => {
      expect([...scanNumbers(new TextEncoder().encode(text))]).toEqual(
        (text.match(/\S+/g) ?? []).map(readNumber),
      );
    }),
    { seed: 3, numRuns: 3000 },
  );
});

test('texts of one length are told apart, however many there are', () => {
  const map = new TextMap<{ text: string }>();
  const values = Array.from({ length: 30 }, (_, i) => ({ text: `text ${10 + i}` }));
  for (const value of values) map.add(value);
  for (const value of values.filter((_, i) => i % 2)) map.delete(value);
  expect(values.map(({ text }) => map.get(text))).toEqual(
    values.map((value, i) => (i % 2 ? undefined : value)),
  );
});

test.each(['', '<!-- größe -->'])('a long Collada list is read as a short one, after "%s"', (comment) => {
  const decode = (text: string) => decodeCollada(new TextEncoder().encode(comment + text), Infinity);
  const padded = collada().replace(/<\/(p|float_array)>/g, `${' '.repeat(300)}$&`);
  expect([decode(padded), padded.length > collada().length]).toEqual([decode(collada()), true]);
});
