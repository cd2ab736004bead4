import { XMLParser } from 'fast-xml-parser';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readXml } from '../../src/base/text/readXml.js';
import { scanElement } from '../../src/base/text/scanXml.js';

const parser = new XMLParser({
  preserveOrder: true,
  ignoreAttributes: false,
  attributeNamePrefix: '',
  ignorePiTags: true,
  parseTagValue: false,
  trimValues: false,
  htmlEntities: true,
});

function inOurForm({ ':@': attributes = {}, ...node }: any): unknown {
  const [[tag, content]] = Object.entries<any[]>(node);
  return {
    tag,
    attributes,
    children: content.filter((child) => !('#text' in child)).map(inOurForm),
    text: content
      .map((child) => child['#text'] ?? '')
      .join('')
      .trim(),
  };
}

const joined = (...pieces: string[]) =>
  fc.array(fc.constantFrom(...pieces), { maxLength: 4 }).map((all) => all.join(''));
const name = fc.constantFrom('a', 'link', 'x:y', 'b-2.c', 'größe', '腕');
const gap = fc.constantFrom(' ', '  ', '\n', '\r\n', '\t');
const maybeGap = fc.oneof(fc.constant(''), gap);
const WORDS = ['1 2', ' ', 'é', '/', '>', '=', '&amp;', '&lt;', '&quot;', '&#65;', '&#x1F600;', '\r\n'];
const attribute = fc
  .tuple(gap, name, maybeGap, fc.constantFrom(`"'`, `'"`), joined(...WORDS, 'OTHER'))
  .map(([before, key, space, [quote, other], value]) => ({
    key,
    written: `${before}${key}${space}=${space}${quote}${value.replaceAll('OTHER', other)}${quote}`,
  }));
const between = joined(...WORDS, '"', '<!-- <a> -->', '<![CDATA[ <b>&amp; ]]>', '<?pi a="1"?>');
const element = fc.memo((depth): fc.Arbitrary<string> => {
  const content = fc.array(depth > 1 ? fc.oneof(between, element(depth - 1)) : between, { maxLength: 4 });
  const attributes = fc.uniqueArray(attribute, { selector: ({ key }) => key, maxLength: 3 });
  return fc.tuple(name, attributes, maybeGap, fc.option(content)).map(([tag, all, space, inside]) => {
    const head = `<${tag}${all.map(({ written }) => written).join('')}${space}`;
    return inside ? `${head}>${inside.join('')}</${tag}${space}>` : `${head}/>`;
  });
});

test('an element is read as fast-xml-parser reads it', () => {
  fc.assert(
    fc.property(element(4), (source) => {
      expect(scanElement(source, 0, 0, 100)).toBe(source.length);
      expect(readXml(source)).toEqual(inOurForm(parser.parse(source)[0]));
    }),
    { seed: 1, numRuns: 2000 },
  );
});

test.each([...Object.getOwnPropertyNames(Object.prototype), 'prototype'])(
  '%s is read as any other name',
  (odd) => {
    const { tag, attributes } = readXml(`<${odd} ${odd}="1"/>`);
    expect([tag, Object.entries(attributes)]).toEqual([odd, [[odd, '1']]]);
  },
);

test('a no-break space between attributes is a space, as it is to the scanner', () => {
  expect(readXml('<a\u00a0b\u3000=\u00a0"1"\u00a0c="2"\u00a0/>').attributes).toEqual({ b: '1', c: '2' });
});
