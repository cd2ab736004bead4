import { describe, expect, test } from 'vitest';
import { errorOf, expanded, expansionOf, macro, property, xacro, type Given } from '../../support/xacro.js';

const include = (name: string, more = '') => `<xacro:include filename="${name}" ${more}/>`;
const insert = (name: string) => `<xacro:insert_block name="${name}"/>`;
const when = (value: string, body: string) => `<xacro:if value="${value}">${body}</xacro:if>`;

const CASES: Record<string, [inside: string, result: string, given?: Given]> = {
  'stored texts become numbers and booleans': [
    ['007', '0.50', 'true', '1_0', "'a'", "'1'"]
      .map((value) => `${property('p', value)}<a b="\${[p]}"/>`)
      .join(''),
    ['7', '0.5', 'True', "'1_0'", "'a'", '1'].map((value) => `<a b="[${value}]"/>`).join(''),
  ],
  'only a lone expression keeps its type': [
    `${property('a', '${[1]}')}${property('b', ' ${[1]}')}\${len(a)} \${len(b)}`,
    '1 4',
  ],
  'dollars can be escaped': ['$${a} $$(b) $$${c} 5$ $x', '${a} $(b) $${c} 5$ $x'],
  'a property is worked out once, when first used': [
    `${property('a', '${b}')}${property('broken', '${1/0}')}${property('b', '1')}<a b="\${a}"/>${property('b', '2')}\${a}`,
    '<a b="1"/>1',
  ],
  'an eager property can build on itself': [
    `${property('n', '1')}${property('n', '${n + 1}', 'lazy_eval="false"')}\${n}`,
    '2',
  ],
  'a default yields, unless the property is removed': [
    `${property('p', '1')}<xacro:property name="p" default="2"/><a b="\${p}"/>` +
      '<xacro:property name="p" remove="true"/><xacro:property name="p" default="3"/>${p}',
    '<a b="1"/>3',
  ],
  "a macro sees its caller's properties, and can write to them": [
    macro(
      'inner',
      '',
      property('p', '${x}', 'scope="parent"') + property('g', '${x + 1}', 'scope="global"'),
    ) +
      `${macro('outer', 'x', '<xacro:inner/><a b="${p}"/>')}${property('p', '0')}<xacro:outer x="5"/>\${p} \${g}`,
    '<a b="5"/>0 6',
  ],
  'defaults in each spelling': [
    property('e', '9') +
      macro('m', "a:=1 b = '0 1'\n c:=${e * 2} d:='' e:=^ f:=^|7 g:='''", '${[a, b, c, d, e, f, g]}') +
      '<xacro:m/>',
    `[1, '0 1', 18, '', 9, 7, "'"]`,
  ],
  'blocks bind by position': [
    `${macro('m', '*one **many', insert('many') + insert('one'))}<xacro:m>${when('1', '<a/>')}<x><b/>c</x></xacro:m>`,
    '<b/>c<a/>',
  ],
  "a property's block is expanded where it is inserted": [
    `<xacro:property name="b"><a n="\${n}"/></xacro:property>${macro('m', 'n', insert('b'))}<xacro:m n="4"/>`,
    '<a n="4"/>',
  ],
  'a skipped branch is not looked at': [
    `${when('false', '${1/0}' + include('absent'))}<xacro:unless value="\${[]}"><a/></xacro:unless>${when('-2', '<b/>')}`,
    '<a/><b/>',
  ],
  'computed tags, attributes and calls': [
    `${macro('m', 'v', '<xacro:element xacro:name="t${v}"><xacro:attribute name="a${v}" value="x"/></xacro:element>')}` +
      `<xacro:call macro="\${'m'}" v="1"/>`,
    '<t1 a1="x"/>',
  ],
  substitutions: [
    '<xacro:arg name="a" default="${1/0}"/><xacro:arg name="b" default="2"/><xacro:arg name="b" default="3"/>' +
      '$(arg a) ${$(arg b) * 2} $(env E) [$(optenv EMPTY x)] $(optenv NO x  y) $(eval b/2 if true else 0)',
    'package://p/a 4 e [] x y 1.0',
    { args: { a: '$(find p)/a' }, env: { E: 'e', EMPTY: '' } },
  ],
  'a package is an address, with or without file://': [
    `${property('p', '$(find p)')}<a b="file://\${p}/m" c="file:///$(find p)/m" d="file:///m"/>`,
    '<a b="package://p/m" c="package://p/m" d="file:///m"/>',
  ],
  'a relative name is resolved against the file being included, and not the macro': [
    `${include('lib/m')}<xacro:m/>${include('lib/../lib/use')}`,
    '<top/><lib/>',
    {
      files: {
        'lib/m': xacro(macro('m', '', include('x'))),
        'lib/use': xacro('<xacro:m/>'),
        x: xacro('<top/>'),
        'lib/x': xacro('<lib/>'),
      },
    },
  ],
  'a namespace keeps its definitions apart': [
    `${property('p', '1')}${include('f', 'ns="n"')}${include('absent', 'optional="true"')}<xacro:n.m/>\${p} \${n.p}`,
    '<a b="2"/>1 2',
    { files: { f: xacro(property('p', '2'), macro('m', '', '<a b="${p}"/>')) } },
  ],
  'a glob is sorted by code point': [
    include('d/[!x]*.x?l'),
    '<B/><a/>',
    {
      files: { 'd/a.xml': xacro('<a/>'), 'd/B.xml': xacro('<B/>') },
      listFolder: async (folder) => (folder === 'd' ? ['a.xml', '.h.xml', 'x.xml', 'B.xml', 'a.txt'] : []),
    },
  ],
  'comments and CDATA stay as written, but not a comment on a directive': [
    `<!--\${a}--><a><![CDATA[\${<}]]></a><!--gone-->\n${property('p', '1')}<!--kept-->\n\n${property('p', '1')}`,
    '<!--${a}--><a><![CDATA[${<}]]></a><!--kept-->',
  ],
  'a processing instruction hides nothing': ["<?editor don't?><a/><?editor don't?>", '<a/>'],
  'values stay text': [
    `<a b="\${'&quot;&lt;&amp;\\n'}">\${'&lt;/a>'}</a><!--xacro:eval-comments--><!--\${'-' * 2}>-->`,
    '<a b="&quot;&lt;&amp;&#10;">&lt;/a&gt;</a><!--- ->-->',
  ],
};

test.each(Object.entries(CASES))('%s', async (_, [inside, result, given]) => {
  expect(await expanded(inside, given)).toBe(result);
});

test("an included root's XML namespaces are kept", async () => {
  const { urdf } = await expansionOf(include('f'), { files: { f: '<r xmlns:gz="g"><gz:a/></r>' } });
  expect(urdf).toBe('<?xml version="1.0"?>\n<robot name="r" xmlns:gz="g">\n  <gz:a/>\n</robot>\n');
});

describe('refuses', () => {
  test.each([
    [`${property('length', '1')}\${lenght}`, 'undefined-name', /"lenght".*Did you mean "length"/],
    [`${macro('wheel', '', '')}<xacro:whel/>`, 'undefined-name', /Did you mean "wheel"/],
    ['<xacro:propery/>', 'undefined-name', /Did you mean "property"/],
    [`${macro('m', 'radius', '')}<xacro:m raduis="1"/>`, 'invalid-xacro', /Did you mean "radius"/],
    [`${macro('m', 'a b:=^ *c', '')}<xacro:m/>`, 'invalid-xacro', /without "a", "b", "\*c"/],
    [`${macro('m', '', '')}<xacro:m><a/></xacro:m>`, 'invalid-xacro', /its child <a>/],
    [`${macro('m', '', macro('inner', '', ''))}<xacro:m/><xacro:inner/>`, 'undefined-name', /"inner"/],
    [`${property('n', '1')}${property('n', '${n + 1}')}\${n}`, 'invalid-xacro', /lazy_eval="false"/],
    [when('1.0', ''), 'invalid-xacro', /"1.0" is not a condition/],
    [property('a-b', '1'), 'invalid-xacro', /Python identifier/],
    ['$(arg side)', 'missing-argument', /"side".*side:=VALUE/],
    ['$(env HOME)', 'missing-argument', /"HOME" is not set/],
    ['$(find-pkg-share p)', 'invalid-xacro', /no substitution/],
    ['${1', 'invalid-expression', /never closed/],
    ["${xacro.fatal('no', 1)}", 'invalid-xacro', /^no 1/],
    ['<xacro:element xacro:name="a b=&quot;c&quot;"/>', 'invalid-xacro', /needs an XML name/],
    [include('absent'), 'load-failed', /"absent" cannot be loaded. There is no such file/],
    [include('*'), 'invalid-xacro', /"listFolder"/],
    ['<a>', 'malformed-xml', /<a> is open/],
    ['&pi;', 'malformed-xml', /"&pi;"/],
  ])('%s', async (inside, code, message) => {
    expect(await errorOf(inside)).toMatchObject({
      name: 'XacroError',
      code,
      message: expect.stringMatching(message),
    });
  });
});
