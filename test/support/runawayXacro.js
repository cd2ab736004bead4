// Xacro that never ends or that explodes, each with the words that its refusal must have.
const robot = (inside) => `<robot name="r" xmlns:xacro="http://www.ros.org/wiki/xacro">${inside}</robot>`;
const times = (count, pieceOf) => Array.from({ length: count }, (_, i) => pieceOf(i)).join('');
const python = (expression, before = '') => ({ main: robot(`${before}<a b="\${${expression}}"/>`) });
/** Does something a million times. */
const often = (expression, before) =>
  python(`len([0 for i in range(1000) for j in range(1000) if ${expression}])`, before);
const property = (name, value) => `<xacro:property name="${name}" value="${value}"/>`;
const LONG = property('s', "${'a' * 100000}");
/** Forty macros, each of which calls the one before it twice. */
const doubling = (leaf, before = '') => ({
  main: robot(
    `${before}<xacro:macro name="m0">${leaf}</xacro:macro>` +
      times(40, (i) => `<xacro:macro name="m${i + 1}"><xacro:m${i}/><xacro:m${i}/></xacro:macro>`) +
      '<xacro:m40/>',
  ),
});
const yaml = (text, expression = 'y') => ({
  ...python(expression, property('y', "${load_yaml('y')}")),
  y: text,
});
const aliases = (pieceOf) =>
  `a0: &a0 {k: 1}\n${times(60, (i) => `a${i + 1}: &a${i + 1} ${pieceOf(`*a${i}`)}\n`)}`;
const [DEPTH, STEPS, BYTES] = ['limits.depth', 'limits.steps', 'limits.urdfBytes'];
const [NESTING, BITS] = ['600 deep', '14300 bits'];

/** Each gives its files by name. `main` is expanded, and `any` stands for every other name. */
export const RUNAWAY_XACRO = {
  'a macro calls itself': [
    DEPTH,
    () => ({ main: robot('<xacro:macro name="m"><xacro:m/></xacro:macro><xacro:m/>') }),
  ],
  'a file includes itself': [DEPTH, () => ({ main: robot('<xacro:include filename="main"/>') })],
  'a block inserts itself': [
    DEPTH,
    () => ({
      main: robot(
        '<xacro:property name="b"><xacro:insert_block name="b"/></xacro:property><xacro:insert_block name="b"/>',
      ),
    }),
  ],
  'ever more files': [
    'limits.files',
    () => ({
      ...doubling('<xacro:include filename="f${len(n)}${n.append(0)}"/>', property('n', '${[]}')),
      any: robot(''),
    }),
  ],
  'a file of 4 MiB and a byte': ['limits.assetBytes', () => ({ main: robot('').padEnd(2 ** 22 + 1) })],
  '4 MiB of tags': [STEPS, () => ({ main: robot('<a/>'.repeat(1e6)) })],
  '4 MiB of comments': [STEPS, () => ({ main: robot('<!---->'.repeat(590_000)) })],
  'tags, then a runaway': [STEPS, () => doubling('', '<a b="c"/>'.repeat(25_000))],
  'text, then a runaway': [STEPS, () => doubling('', 'a'.repeat(2e6))],
  'deep tags': ['100 deep', () => ({ main: robot('<a>'.repeat(5000) + '</a>'.repeat(5000)) })],
  'doubling calls': [STEPS, () => doubling('')],
  'doubling elements': [STEPS, () => doubling('<a/>'.repeat(100))],
  'doubling expressions': [STEPS, () => doubling('<a b="${1.1 * pi} $(find p)"/>'.repeat(10))],
  'doubling properties': [STEPS, () => doubling(property('p', '${1}').repeat(10))],
  'doubling includes': [STEPS, () => ({ ...doubling('<xacro:include filename="f" ns="n"/>'), f: robot('') })],
  'doubling absent includes': [STEPS, () => doubling('<xacro:include filename="f" optional="1"/>')],
  'doubling warnings': [STEPS, () => doubling('${xacro.warning(1)}<xacro:if value="0" valeu=""/>')],
  'doubling $(eval)': [STEPS, () => doubling('$(eval 1)')],
  'doubling YAML': [
    STEPS,
    () => ({ ...doubling("${len(load_yaml('y'))}"), y: '- [1, a, 2.0]\n'.repeat(100) }),
  ],
  'a huge result': [
    BYTES,
    () => ({
      main: robot(
        `<xacro:macro name="m"><a><a b="${'c'.repeat(1e5)}"/></a></xacro:macro>${'<xacro:m/>'.repeat(9000)}`,
      ),
    }),
  ],
  'a result of tiny tags': [
    STEPS,
    () => ({
      main: robot(
        `<xacro:macro name="m"><a>${'<a/>'.repeat(1e4)}</a></xacro:macro>${'<xacro:m/>'.repeat(9000)}`,
      ),
    }),
  ],
  'a doubling text': [
    STEPS,
    () => python('p60', property('p0', 'ab') + times(60, (i) => property(`p${i + 1}`, `\${p${i}}\${p${i}}`))),
  ],
  'a long chain of properties': [
    NESTING,
    () =>
      python(
        'p0',
        times(1000, (i) => property(`p${i}`, `\${p${i + 1} + 1}`)),
      ),
  ],
  'deep brackets': [NESTING, () => python('('.repeat(1e5))],
  'a long chain of calls': [NESTING, () => python(`''${'.strip()'.repeat(1e4)}`)],
  'a lambda calls itself': [NESTING, () => python('(lambda f: f(f))(lambda f: sorted([f], key=f))')],
  'a list holds itself': [NESTING, () => python('l.append(l) or l', property('l', '${[]}'))],
  'a huge power': [BITS, () => python('9 ** 9 ** 9')],
  'a huge shift': [BITS, () => python('1 &lt;&lt; 10 ** 9')],
  'a huge factorial': [BITS, () => python('factorial(10 ** 9)')],
  'large ints': [STEPS, () => often('str(7 ** 5000 // 3 ** 4000)')],
  'float powers': [STEPS, () => often('1.1 ** -64')],
  'many decimals': [STEPS, () => often("'%.700g' % 1e-300")],
  formats: [STEPS, () => often("'%g %5s' % (0.1, i)")],
  'a huge width': [STEPS, () => python("'%999999999d' % 1")],
  'a multiplied text': [STEPS, () => python("'ab' * 10 ** 9")],
  'a multiplied list': [STEPS, () => python('[0] * 10 ** 9')],
  'a huge range': [STEPS, () => python('python.sum(range(10 ** 12))')],
  'a huge join': [STEPS, () => python('s.join([s] * 10 ** 5)', LONG)],
  'a huge replacement': [STEPS, () => python("s.replace('a', s)", LONG)],
  'slow searches': [STEPS, () => often("s.rfind('a' * 500 + 'b')", LONG)],
  'long keys': [STEPS, () => python("python.set(s + '%09d' % i for i in range(10 ** 5))", LONG)],
  'many small lists': [STEPS, () => python('[[[i], dict(), python.set()] for i in range(10 ** 5)]')],
  'many methods': [STEPS, () => python("[''.strip for i in range(2 * 10 ** 5)]")],
  'many lambdas': [STEPS, () => python('list(map(lambda i: lambda: i, range(2 * 10 ** 5)))')],
  'a large set': [STEPS, () => python('python.set(map(str, range(2 * 10 ** 5)))')],
  sorting: [STEPS, () => python('sorted(sin(i) for i in range(10 ** 5))')],
  'a YAML bomb, printed': [STEPS, () => yaml(aliases((last) => `[${last}, ${last}]`))],
  'a YAML bomb, compared': [
    STEPS,
    () =>
      yaml(
        aliases((last) => `[${last}, ${last}]`),
        "y == load_yaml('y')",
      ),
  ],
  'YAML merges': [
    STEPS,
    () => yaml(`a: &a {${times(5000, (i) => `k${i}: 1, `)}}\nb: {<<: [${'*a, '.repeat(5000)}]}`),
  ],
  'deep YAML': ['100 deep', () => yaml('['.repeat(1e6))],
  'long YAML': [STEPS, () => yaml('- a\n'.repeat(2e5))],
  'YAML, then a runaway': [STEPS, () => yaml('- a\n'.repeat(12_000), 'y * 10 ** 6')],
};

/** The `loadAsset` option for such files. */
export const loaderOf = (files) => async (name) => {
  const text = files[name] ?? files.any;
  if (text === undefined) throw new Error('There is no such file.');
  return typeof text === 'string' ? Buffer.from(text) : text;
};
