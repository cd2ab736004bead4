import { expect, test } from 'vitest';
import { errorOf, expanded, property, reprOf } from '../../support/xacro.js';

// Each expected text is what CPython 3.11 prints.
test.each([
  [
    '6 / 3, 7 // 2, -7 // 2, 7.5 // -2, -7 % 3, 7.5 % -2, -2 ** 2, 2 ** -1, 2 ** 3 ** 2',
    '(2.0, 3, -4, -4.0, 2, -0.5, -4, 0.5, 512)',
  ],
  [
    '2 ** 70, 10 ** 25 / 3, True + True, True & False, 5 ^ 3, ~5, 1 << 3, 0x1f, 0b11, 1_000',
    '(1180591620717411303424, 3.3333333333333333e+24, 2, False, 6, -6, 8, 31, 3, 1000)',
  ],
  [
    '10 ** -5, 10.0 ** 22, 0.1 + 0.2, 1e16, 1e15, 0.0001, -0.0, 1.5e300, inf, nan',
    '(1e-05, 1e+22, 0.30000000000000004, 1e+16, 1000000000000000.0, 0.0001, -0.0, 1.5e+300, inf, nan)',
  ],
  [
    'round(0.5), round(1.5), round(2.675, 2), round(0.125, 2), round(25, -1), round(-0.04, 1)',
    '(0, 2, 2.67, 0.12, 20, -0.0)',
  ],
  [
    "int(-2.9), int(' 12 '), int('ff', 16), float('1e3'), float('-inf'), floor(-0.5), pow(2, 3)",
    '(-2, 12, 255, 1000.0, -inf, -1, 8.0)',
  ],
  [
    "1 < 2 <= 2, 1 == 1.0 == True, '1' == 1, 2 ** 53 + 1 > 2.0 ** 53, [1, 2] < [1, 3], nan == nan",
    '(True, True, False, True, True, False)',
  ],
  [
    "0 or '' or None, 1 and [], not [], 'a' if nan else 'b', 1 or 1 / 0, None is not None",
    "(None, [], True, 'a', 1, False)",
  ],
  ["'b' in 'abc', 2 not in (1, 2), 'k' in dict(k=0), 1.0 in {1}", '(True, False, True, True)'],
  [
    "'é😀x'[1], len('é😀x'), 'abcdef'[::-2], 'abc'[-9:2], [0, 1, 2, 3][3:0:-1], (1, 2)[1:]",
    "('😀', 3, 'fdb', 'ab', [3, 2, 1], (2,))",
  ],
  [
    "'ab' * 2, 2 * [0], (1,) + (2,), 'a' 'b', r'\\n', \"it's\", '\\x41\\t', [*'ab', 1]",
    "('abab', [0, 0], (1, 2), 'ab', '\\\\n', \"it's\", 'A\\t', ['a', 'b', 1])",
  ],
  [
    "' a  b '.split(), 'a,,b'.split(','), 'a b c'.split(None, 1), 'a.b.c'.rsplit('.', 1)",
    "(['a', 'b'], ['a', '', 'b'], ['a', 'b c'], ['a.b', 'c'])",
  ],
  [
    "'xxaxx'.strip('x'), 'a/'.rstrip('/'), 'left_leg'.title(), 'aB'.capitalize(), '-7'.zfill(4)",
    "('a', 'a', 'Left_Leg', 'Ab', '-007')",
  ],
  [
    "'aaa'.replace('a', '$&', 2), 'ab'.replace('', '-'), 'abab'.find('b', 2), 'aaa'.count('aa')",
    "('$&$&a', '-a-b-', 3, 1)",
  ],
  [
    "'ur5'.startswith(('kr', 'ur')), '12'.isdigit(), 'a=b'.partition('='), 'a'.center(4, '*')",
    "(True, True, ('a', '=', 'b'), '*a**')",
  ],
  [
    "'%5.2f|%-4d|%03d|%+.1e|%g|%x|%s|%%' % (2.675, 7, -4.9, 1250, 1e-5, 255, [1.0])",
    "' 2.67|7   |-04|+1.2e+03|1e-05|ff|[1.0]|%'",
  ],
  [
    "'%(a)s' % dict(a=None), '%.0f %.0f' % (0.5, 1.5), '%#x %r' % (255, 'a'), '%.3g' % 999.9",
    "('None', '0 2', \"0xff 'a'\", '1e+03')",
  ],
  [
    "'{} {:>6.2f} {n:03d} {{}}'.format('a', 1, n=7), '{0[k]}{0[k]!r}'.format(dict(k='v'))",
    "('a   1.00 007 {}', \"v'v'\")",
  ],
  [
    "f'{1 + 1}{\"a\"!r:^7}{1234567.5:,.1f}{0.25:.0%}{3:{2}}', f'{2 * 2=}'",
    "(\"2  'a'  1,234,567.525% 3\", '2 * 2=4')",
  ],
  [
    "[x * y for x in range(1, 4) if x != 2 for y in (1, 2.0)], {k: v for k, v in ['ab', 'cd']}",
    "([1, 2.0, 3, 6.0], {'a': 'b', 'c': 'd'})",
  ],
  [
    'python.sum(x for x in range(4)), list(map(lambda a, b=2: a * b, [1, 2])), (lambda *a: a)(1)',
    '(6, [2, 4], (1,))',
  ],
  [
    "sorted(['bb', 'a', 'cc'], key=len, reverse=True), min([], default=4), max(1, 2.0, 2)",
    "(['bb', 'cc', 'a'], 4, 2.0)",
  ],
  [
    "list(python.zip('ab', range(5))), list(python.enumerate('a', 1)), python.divmod(-7, 2)",
    "([('a', 0), ('b', 1)], [(1, 'a')], (-4, 1))",
  ],
  [
    "{1: 'a', 1.0: 'b', (1, 2): 0}, dict(a=1).get('b'), dict(a=1).items(), {'a': 1} | {'b': 2}",
    "({1: 'b', (1, 2): 0}, None, dict_items([('a', 1)]), {'a': 1, 'b': 2})",
  ],
  [
    '{3, 1} | {2}, {1, 2} - {2}, {1} < {1, 2}, python.set(), range(1, 5, 2)',
    '({1, 2, 3}, {1}, True, set(), range(1, 5, 2))',
  ],
  [
    '(lambda l: [l.append(3), l.pop(0), l.insert(0, 9), l.sort(), l])([2, 1])',
    '[None, 2, None, None, [1, 3, 9]]',
  ],
  [
    'python.isinstance(True, int), python.isinstance(1, (str, float)), python.type(1.0) == float',
    '(True, False, True)',
  ],
  [
    'radians(180), degrees(pi / 2), math.sqrt(16), hypot(3, 4), fsum([0.1] * 10), copysign(1, -0.0)',
    '(3.141592653589793, 90.0, 4.0, 5.0, 1.0, -1.0)',
  ],
  [
    'factorial(20), comb(5, 2), gcd(12, 18), isqrt(99), remainder(5, 2), frexp(8), isclose(1, 1 + 1e-10)',
    '(2432902008176640000, 10, 6, 9, 1.0, (0.5, 4), True)',
  ],
  [
    'round(erf(0.5), 12), round(erfc(2), 12), round(gamma(0.5), 12), gamma(5), round(lgamma(-1.5), 12)',
    '(0.520499877813, 0.004677734981, 1.772453850906, 24.0, 0.860047015376)',
  ],
  [
    "xacro.tokenize('a, b;c'), xacro.dotify(dict(a=dict(b=1))).a.b, list(map(str.upper, 'ab'))",
    "(['a', 'b', 'c'], 1, ['A', 'B'])",
  ],
])('%s', async (expression, printed) => {
  expect(await reprOf(expression)).toBe(printed);
});

test.each([
  ['1 / 0', /division by zero/],
  ['1.5 % 0', /division by zero/],
  ["'a' + 1", /"\+" cannot be applied to values of the types str and int/],
  ["1 > 'a'", /no order/],
  ['sqrt(-1)', /domain/],
  ['[1][1]', /out of range/],
  ["int('1.5')", /"1.5" is not an int/],
  ["'%d %d' % 1", /more fields/],
  ['dict([([], 1)])', /list cannot be a key/],
  ['len(1, 2)', /too many/],
  ['1 +', /expected a value, and found the end/],
  ['1 = 1', /expected an operator/],
  ['010', /not a number/],
  ['abs(-1)', /Did you mean "python.abs"/],
  ['true', /Did you mean "True"/],
  ["'a'.strp()", /Did you mean "strip"/],
  ['dict(a=1).a', /Use brackets/],
])('%s is an error', async (expression, message) => {
  expect((await errorOf(`\${${expression}}`)).message).toMatch(message);
});

test.each([
  "''.constructor",
  '[].length',
  "dict()['constructor']",
  'xacro.dotify(dict()).toString',
  'len.call',
  'math.valueOf',
  "math['__proto__']",
  "''.__class__",
  "'\\x7b0.constructor\\x7d'.format('')",
  'globalThis',
  'python.eval',
])("%s reaches nothing of JavaScript's", async (expression) => {
  expect((await errorOf(`\${${expression}}`)).message).toMatch(/not defined|has no|forbids/);
});

test("JavaScript's special names are ordinary ones", async () => {
  const text = `${property('constructor', '2')}<constructor __proto__="\${constructor}"><toString/><prototype/></constructor>`;
  expect(await expanded(text)).toBe('<constructor __proto__="2"><toString/><prototype/></constructor>');
  expect(await reprOf("{'__proto__': 1}")).toBe("{'__proto__': 1}");
});
