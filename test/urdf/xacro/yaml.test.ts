import { expect, test } from 'vitest';
import { errorOf, expanded, macro, property, reprOf } from '../../support/xacro.js';

// Each expected text is what PyYAML 6 gives.
test.each([
  [
    '[1, 1.0, 3., .5, -.5, 1e-3, 1.0e3, 1.0e-3, -.inf]',
    "[1, 1.0, 3.0, 0.5, '-.5', '1e-3', '1.0e3', 0.001, -inf]",
  ],
  ['[010, 09, 0x1F, 1_000, 1:30, "1", !!str 2, !!float 3]', "[8, '09', 31, 1000, 90, '1', '2', 3.0]"],
  ['[yes, Off, y, n, tRue, ~, null]', "[True, False, 'y', 'n', 'tRue', None, None]"],
  ['on: 1\n2: b\na: 1\na:\n', "{True: 1, 2: 'b', 'a': None}"],
  ['- &a {x: 1, y: 1}\n- {y: 3, <<: [{x: 2}, *a]}', "[{'x': 1, 'y': 1}, {'x': 2, 'y': 3}]"],
  ['a: |\n  b\n  c\nd: >-\n  e\n  f\n', "{'a': 'b\\nc\\n', 'd': 'e f'}"],
  ['a:\n  b: [1,\n2]\n  c: "d\ne"\n  f: 3', "{'a': {'b': [1, 2], 'c': 'd e', 'f': 3}}"],
  [
    '[!degrees 180, !radians pi/2, !millimeters 2000, !inches 1]',
    `[${Math.PI}, ${Math.PI / 2}, 2.0, 0.0254]`,
  ],
  ['', 'None'],
])('reads %j', async (y, printed) => {
  expect(await reprOf("xacro.load_yaml('y')", { y })).toBe(printed);
});

const LOAD = property('y', "${xacro.load_yaml('y')}");

test('keys can be reached with dots, also through lists, and methods win', async () => {
  const files = { y: 'a: [{b: 1}]\nitems: 2' };
  const text = "${y.a[0].b} ${[one.b for one in y['a']]} ${len(y.items())} ${y['items']}";
  expect(await expanded(LOAD + text, { files })).toBe('1 [1] 2 2');
});

test('a list taken from the data is a copy', async () => {
  const text = `${LOAD}${property('l', '${y.a}')}\${l.pop()} \${l.pop()} \${y.a.pop()} \${y.a}`;
  expect(await expanded(text, { files: { y: 'a: [1, 2]' } })).toBe('2 1 2 [1, 2]');
});

test('an expression that changes a list and then waits for a file changes it once', async () => {
  const each = macro(
    'each',
    '',
    '<xacro:if value="${len(l)}"><a n="${load_yaml(l.pop())}"/><xacro:each/></xacro:if>',
  );
  const text = `${property('l', "${['p', 'q']}")}${each}<xacro:each/>`;
  expect(await expanded(text, { files: { p: '1', q: '2' } })).toBe('<a n="2"/><a n="1"/>');
});

test.each([
  ['a: 1\nb: c: d\n', 'malformed-yaml', 2],
  ['a: 1\n\nb: !furlongs 2\n', 'malformed-yaml', 3],
  ['a: *nowhere\n', 'malformed-yaml', 1],
  ['a: 1\n---\nb: 2\n', 'malformed-yaml', 2],
  ['a: 1\nb: !degrees ninety\n', 'undefined-name', 2],
])('a fault in %j is given at its line of the YAML', async (y, code, line) => {
  expect(await errorOf(`${LOAD}\${y}`, { files: { y } })).toMatchObject({ code, file: 'y', line });
});

test('a missing key is named, with the near one', async () => {
  const { message } = await errorOf(`${LOAD}\${y.raduis}`, { files: { y: 'radius: 1' } });
  expect(message).toContain('key "raduis". Did you mean "radius"?');
});
