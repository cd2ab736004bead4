import { parseUrdf, serializeUrdf } from 'urdf-sync';
import { describe, expect, test } from 'vitest';
import {
  BOX,
  joint,
  link,
  manyLinks,
  material,
  oneVisual,
  origin,
  refusal,
  robot,
  twoLinks,
  visual,
} from '../support/urdf.js';

const codesOf = (text: string) => parseUrdf(text).warnings.map(({ code }) => code);

describe('encodings', () => {
  const text = robot(link('größe'), link('b'), joint('j', 'fixed', 'größe', 'b', origin('1 2 3')));
  const declared = (encoding: string) => `<?xml version="1.0" encoding="${encoding}"?>\n${text}`;
  test.each<[string, any]>([
    ['UTF-8', Buffer.from(text)],
    ['UTF-8 with a mark', Buffer.from(`\ufeff${text}`)],
    ['a string with a mark', `\ufeff${text}`],
    ['an ArrayBuffer', new TextEncoder().encode(text).buffer],
    ['UTF-16LE', Buffer.from(`\ufeff${declared('UTF-16')}`, 'utf16le')],
    ['UTF-16BE', Buffer.from(`\ufeff${declared('UTF-16')}`, 'utf16le').swap16()],
    ['UTF-16 with no mark', Buffer.from(text, 'utf16le')],
    ['UTF-8 that says it is UTF-16', Buffer.from(declared('UTF-16'))],
    ['a declared Latin-1', Buffer.from(declared('ISO-8859-1'), 'latin1')],
    ['CRLF', text.replaceAll('\n', '\r\n')],
    ['blank lines before the declaration', `\n\n  ${declared('UTF-8')}`],
    ['a comment before the declaration', `<!-- <robot> -->\n${declared('UTF-8')}`],
    ['character references', text.replaceAll('ö', '&#246;').replaceAll('ß', '&#xDF;')],
    ['single quotes', text.replaceAll('"', "'")],
    ['a NUL at the end', `${text}\0`],
  ])('%s gives the same robot', (_, source) => {
    const model = parseUrdf(source);
    expect([...model.links.keys()]).toEqual(['größe', 'b']);
    expect(model).toEqual(parseUrdf(text));
  });

  test('an undeclared code page is guessed, and says so', () => {
    const model = parseUrdf(Buffer.from(text, 'latin1'));
    expect(model.root).toBe('größe');
    expect(model.warnings).toMatchObject([{ code: 'guessed-encoding' }]);
  });
});

describe('numbers', () => {
  test.each([
    ['  1 \t 2\n\r\n3 ', [1, 2, 3]],
    ['.5 -2E-1 +3.', [0.5, -0.2, 3]],
  ])('%j is read', (xyz, expected) => {
    expect(parseUrdf(twoLinks('fixed', origin(xyz))).joints.get('j')!.origin.xyz).toEqual(expected);
  });

  test.each([
    '1,5 0 0',
    '2m 0 0',
    '1 2',
    'nan 0 0',
    '1 2 3 4',
    '',
    '0x10 0 0',
    'Infinity 0 0',
    '1e999 0 0',
    '1e30 0 0',
  ])('xyz=%j is refused with its element, attribute and place', (xyz) => {
    const error = refusal(twoLinks('fixed', `\n  <origin rpy="0 0 0"\n    xyz="${xyz}"/>`));
    expect(error).toMatchObject({ code: 'invalid-number', line: 6, column: 5 });
    expect(error.message).toMatch(/<origin> of joint "j".*xyz=.*line 6/);
  });

  test.each(['\n', '\r\n', '\r'])('lines that end in %j are counted', (end) => {
    expect(refusal(twoLinks('fixed', origin('1')).replaceAll('\n', end)).line).toBe(4);
  });
});

describe('xacro', () => {
  test.each([
    twoLinks('fixed', origin('0 0 ${h}')),
    robot(link('${prefix}base')),
    oneVisual('<mesh filename="file://$(find arm)/a.stl"/>'),
    robot('<xacro:property name="h" value="1"/>', link('a')),
    robot('<xacro:macro name="leg"><link name="b"/></xacro:macro>', link('a'), '<xacro:leg/>'),
    robot(link('a', '<xacro:if value="1"/>')),
    robot('<xacro:arm prefix="left"/>'),
    robot(link('a'), '<xacro:arm/>', joint('j', 'fixed', 'a', 'arm_base')),
  ])('is refused as such: %#', (text) => {
    expect(refusal(text)).toMatchObject({
      code: 'xacro',
      message: expect.stringMatching(/xacro.*must be expanded/),
    });
  });

  test('its namespace, its words in a comment and an expression for Gazebo are fine', () => {
    const text = robot(
      link('a', '<!-- <xacro:if value="${x}"/> -->'),
      '<gazebo><p>$(find x) ${y}</p></gazebo>',
    );
    expect(codesOf(text.replace('<robot', '<robot xmlns:xacro="http://ros.org/wiki/xacro"'))).toEqual([]);
  });

  test('a stray call in a whole robot, which ROS accepts, is a warning', () => {
    expect(codesOf(robot(link('a'), '<xacro:sensors/>'))).toEqual(['ignored-content']);
  });
});

test('only direct children of robot are links and joints', () => {
  const decoys = `${link('x')}<joint name="y"/>`;
  const wrapped = ['transmission', 'ros2_control', 'gazebo'].map((tag) => `<${tag}>${decoys}</${tag}>`);
  const model = parseUrdf(robot(link('a'), ...wrapped, `<!-- ${decoys} -->`, `<![CDATA[${decoys}]]>`));
  expect([[...model.links.keys()], model.joints.size]).toEqual([['a'], 0]);
});

test('unknown tags and attributes are kept by serializeUrdf', () => {
  const text = robot(
    link(
      'a',
      visual('<mesh filename="m.stl" lod="2"><drake:convex/></mesh>', '<shadow on="no"/>'),
      '<contact>soft &amp; wet</contact>',
      '<inertial><mass value="nan"/></inertial>',
    ),
    link('b').replace('>', ' toString="1" __proto__="2"><constructor/><__proto__ a="1"></__proto__>'),
    joint('j', 'revolute', 'a', 'b').replace('<limit', '<limit drake:acceleration="5"'),
    '<gazebo reference="a"><script><![CDATA[1 < 2]]></script></gazebo>',
  ).replace('<robot', '<robot vendor="acme"');
  const written = serializeUrdf(parseUrdf(text));
  for (const kept of [
    /<robot name="r" vendor="acme">/,
    /<mesh [^>]*lod="2">\s*<drake:convex\/>/,
    /<shadow on="no"\/>/,
    /<mass value="nan"\/>/,
    /<contact>soft &amp; wet<\/contact>/,
    /<link name="b" toString="1" __proto__="2">\s*<constructor\/>\s*<__proto__ a="1"\/>/,
    /<limit [^>]*drake:acceleration="5"/,
    /<gazebo reference="a">\s*<script>1 &lt; 2<\/script>/,
  ]) {
    expect(written).toMatch(kept);
  }
  expect({ ...parseUrdf(written), warnings: [] }).toEqual({ ...parseUrdf(text), warnings: [] });
});

test('inertials, limits, dynamics, calibration and the safety controller are read', () => {
  const inertial = `<inertial>${origin('1 2 3')}<mass value="4"/><inertia ixx="1" ixy="2" ixz="3" iyy="4" iyz="5" izz="6"/></inertial>`;
  const extras = '<dynamics damping="0.7"/><calibration rising="0.1"/><safety_controller k_velocity="9"/>';
  const model = parseUrdf(robot(link('a', inertial), link('b'), joint('j', 'revolute', 'a', 'b', extras)));
  expect(model.links.get('a')!.inertial).toEqual({
    origin: { xyz: [1, 2, 3], rpy: [0, 0, 0] },
    mass: 4,
    inertia: { ixx: 1, ixy: 2, ixz: 3, iyy: 4, iyz: 5, izz: 6 },
  });
  expect(model.joints.get('j')).toMatchObject({
    limit: { lower: -1, upper: 1, effort: 1, velocity: 1 },
    dynamics: { damping: 0.7, friction: 0 },
    calibration: { rising: 0.1 },
    safetyController: { k_velocity: 9 },
  });
});

describe('warnings', () => {
  test.each([
    ['missing-name', 1, robot(link('a')).replace(' name="r"', '')],
    ['missing-limit', 4, twoLinks('revolute').replace(/<limit.*?>/, '')],
    ['missing-limit', 4, twoLinks('prismatic').replace(/<limit.*?>/, '')],
    ['undefined-material', 2, oneVisual(BOX, material('steel'))],
    ['invalid-mimic', 4, twoLinks('continuous', '<mimic joint="ghost"/>')],
    ['invalid-axis', 4, twoLinks('continuous', '<axis xyz="0 0 0"/>')],
    ['invalid-color', 2, oneVisual(BOX, material('', '255 0 0 1'))],
    ['needs-version', 2, oneVisual('<capsule radius="1" length="1"/>')],
    ['needs-version', 4, twoLinks('fixed', '<origin quat_xyzw="0 0 0 1"/>')],
    ['ignored-content', 2, oneVisual('<cone/>')],
    ['ignored-content', 2, robot(link('a', '<inertial><mass value="nan"/></inertial>'))],
    ['ignored-content', 4, twoLinks('fixed', '<axis xyz=""/>')],
    ['ignored-content', 4, `${robot(link('a'))}\n${link('late')}`],
  ])('%s on line %i', (code, line, text) => {
    expect(parseUrdf(text).warnings).toMatchObject([{ code, line }]);
  });

  test('version 1.1 needs none for its features', () => {
    const text = oneVisual('<capsule radius="1" length="1"/>', '<origin quat_xyzw="0 0 0 1"/>');
    expect(codesOf(text.replace('<robot', '<robot version="1.1"'))).toEqual([]);
  });
});

describe('refusals', () => {
  const [a, b, c] = ['a', 'b', 'c'].map((name) => link(name));
  const fixed = (name: string, parent: string, child: string) => joint(name, 'fixed', parent, child);
  test.each([
    ['no link', robot(), 1, /no link/],
    ['a repeated link', robot(a, a), 3, /Two links are named "a"/],
    [
      'a repeated joint',
      robot(a, b, c, fixed('j', 'a', 'b'), fixed('j', 'a', 'c')),
      6,
      /Two joints are named "j"/,
    ],
    ['an absent child', robot(a, fixed('j', 'a', 'b')), 3, /"j".*child link "b"/],
    ['an absent parent', robot(a, fixed('j', 'b', 'a')), 3, /"j".*parent link "b"/],
    [
      'two parents',
      robot(a, b, c, fixed('j', 'a', 'c'), fixed('k', 'b', 'c')),
      6,
      /"c" has two parents.*"j" and "k"/,
    ],
    ['two roots', robot(a, b), 3, /2 root links, "a", "b"/],
    ['a loop', robot(a, b, fixed('j', 'a', 'b'), fixed('k', 'b', 'a')), 5, /"a", "b" form a loop.*"k", "j"/],
    ['a loop beside the root', robot(a, b, fixed('j', 'b', 'b')), 4, /"b" form a loop/],
    ['an unknown joint type', twoLinks('ball'), 4, /joint "j".*"ball" is unknown/],
    ['a joint with no parent', robot(a, '<joint name="j" type="fixed"/>'), 3, /joint "j".*no parent/],
    ['a link with no name', robot('<link/>'), 2, /name is missing/],
    ['a cut between elements', `<robot name="r">\n${a}\n`, 3, /ends before <robot> is closed.*cut off/],
    ['a cut inside a tag', '<robot name="r">\n<link na', 2, /ends inside a tag.*cut off/],
    ['a lost quote', robot('<link name="a/>', b), 2, /<link> is malformed.*lost quote/],
    ['a wrong end tag', robot('<link name="a"><visual>\n</link>'), 3, /while <visual> is open/],
    ['an open comment', robot(a, '<!-- oops'), 3, /"<!--" is never closed/],
    ['a repeated attribute', robot('<link name="a" name="b"/>'), 2, /"name" twice/],
    ['an empty text', '', 1, /is empty/],
    ['a path in place of the text', 'robots/arm.urdf', 1, /no <robot>.*"robots\/arm.urdf"/],
    ['a web page', '<!DOCTYPE html>\n<html lang=en>', 2, /web page/],
    ["a dev server's page", '<!doctype html>\n<html lang="en">', 2, /web page/],
    ['another format', '<sdf version="1.6"/>', 1, /<sdf> and not <robot>/],
  ])('%s', (_, text, line, message) => {
    expect(refusal(text)).toMatchObject({ line, message: expect.stringMatching(message) });
  });
});

describe('limits', () => {
  const nested = (depth: number) => robot(link('a'), '<x>'.repeat(depth - 1) + '</x>'.repeat(depth - 1));
  const chain = (length: number) => manyLinks(length, (i) => i - 1);
  test.each([
    ['urdfBytes', { urdfBytes: robot(link('ab')).length }, robot(link('ab')), robot(link('aä'))],
    ['links', { links: 5 }, manyLinks(5), manyLinks(6)],
    ['chainLength', {}, chain(1000), chain(1001)],
    ['xmlDepth', {}, nested(100), nested(101)],
  ])('%s: input at it works, and past it is refused by name', (name, limits, atLimit, pastLimit) => {
    expect(parseUrdf(atLimit, { limits }).name).toBe('r');
    expect(refusal(pastLimit, { limits })).toMatchObject({
      code: 'limit-exceeded',
      message: expect.stringContaining(`limits.${name}`),
    });
  });

  test('DOCTYPE entities are never expanded', () => {
    const doctype = '<!DOCTYPE robot [<!ENTITY a "x>y"><!-- it\'s --><!ENTITY b "&a;&a;">]>';
    expect(parseUrdf(doctype + robot(link('&b;'))).root).toBe('&b;');
  });
});
