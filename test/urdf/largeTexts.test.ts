/* The paths that only large descriptions take. test/long/limits.js takes them at full size. */
import { parseUrdf } from 'urdf-sync';
import { expect, test } from 'vitest';
import { link, manyLinks, refusal, robot } from '../support/urdf.js';

const LARGE = manyLinks(1500, (i) => i - 1);
/** A fault that only reading finds, which shows that the limit was found without. */
const spoiled = (text: string) => text.replace(/(.*)1 0 0/s, '$1bad');

test('too many links are refused unread, at the first that is too many', () => {
  expect(refusal(spoiled(LARGE), { limits: { links: 1499 } })).toMatchObject({
    message: expect.stringContaining('limits.links'),
    line: 1501,
  });
});

test('too long a chain is refused unread, at its tip', () => {
  const text = spoiled(LARGE).replace('link="l700"', "x='link=\"l0\"' link = '&#108;700'");
  expect(refusal(text, { limits: { chainLength: 1499 } })).toMatchObject({
    message: expect.stringMatching(/"l1499".*limits.chainLength/),
    line: 1501,
  });
  expect(refusal(text, { limits: { chainLength: 1500 } }).code).toBe('invalid-number');
});

test('only the first <parent> directly in a joint makes a chain', () => {
  const decoys = (_: string, name: string) => `<x><parent ${name}/></x><parent link="l0"/><parent ${name}/>`;
  expect(parseUrdf(LARGE.replace(/<parent (.*?)\/>/g, decoys)).links.size).toBe(1500);
});

test('a large text with a loop gets the message for that', () => {
  expect(refusal(LARGE.replace('<parent link="l0"', '<parent link="l1499"')).message).toContain('loop');
});

test('too many tags are refused by name, and comments are not counted', () => {
  const filled = (piece: string) => robot(link('a'), piece.repeat(1_200_000));
  expect(refusal(filled('<a/>')).message).toMatch(/1200000 tags.*limits.urdfBytes/);
  expect(parseUrdf(filled('<!---->')).root).toBe('a');
});

test('a long text and a long attribute are read exactly', () => {
  const [written, meant] = ['a&lt;&#x41;\r\n', 'a<A\n'];
  const inside = `<x y="${'&gt;b'.repeat(150_000)}">${written.repeat(70_000)}<!--${' '.repeat(300_000)}-->z</x>`;
  const [{ attributes, text }] = parseUrdf(robot(link('a'), inside)).extensions;
  expect([attributes.y === '>b'.repeat(150_000), text === `${meant.repeat(70_000)}z`]).toEqual([true, true]);
});

test("an element's warning is repeated only a few times, and hides no other", () => {
  const { warnings } = parseUrdf(robot(link('a', '<visual/>'.repeat(99), '<collision/>')));
  expect([warnings.length, warnings[8].message]).toEqual([9, expect.stringContaining('<collision>')]);
});
