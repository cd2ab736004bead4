/* Python's `math` module. */
import { spend } from '../budget.js';
import { Fault } from '../Fault.js';
import { abs, asFloat, asIndex, asInt, bitLength, bounded, divideToEven, isNegative } from './numbers.js';
import { nearestFloat, partsOf, wholeToInt } from './numbers.js';
import { applyBinary, power } from './operators.js';
import { defineAll, type Functions } from './signature.js';
import { erf, erfc, gamma, lgamma } from './specialFunctions.js';
import { itemsOf, tupleOf, type Value } from './values.js';

type Entry = Functions[string];

/** Every finite float is a whole multiple of 2 to this power. */
const LEAST_EXPONENT = -1074;

const outsideDomain = (): Fault => new Fault("The argument is outside the function's domain.");

/** Where C gives NaN or infinity for ordinary numbers, Python raises an error. */
function real(signature: string, body: (...args: number[]) => number, steps = 0): Entry {
  return [
    signature,
    (...args) => {
      spend(steps);
      const floats = args.map(asFloat);
      const result = body(...floats);
      const isFault = Number.isNaN(result) ? !floats.some(Number.isNaN) : floats.every(Number.isFinite);
      if (!Number.isFinite(result) && isFault) throw outsideDomain();
      return result;
    },
  ];
}

function toWhole(body: (x: number) => number): Entry {
  return ['x', (x) => (typeof x === 'number' ? wholeToInt(body(x)) : asInt(x))];
}

function natural(value: Value): bigint {
  if (asInt(value) < 0n) throw outsideDomain();
  return asInt(value);
}

const withSignOf = (sign: number, magnitude: number): number => (isNegative(sign) ? -magnitude : magnitude);
const floatsOf = (iterable: Value): number[] => itemsOf(iterable).map(asFloat);

/** A finite float as a count of the least float, for sums and remainders with no rounding. */
function exactly(float: number): bigint {
  spend(20);
  const [mantissa, exponent] = partsOf(float);
  return (float < 0 ? -mantissa : mantissa) << BigInt(exponent - LEAST_EXPONENT);
}

function fromExact(count: bigint): number {
  spend(100);
  return (count < 0n ? -1 : 1) * nearestFloat(abs(count), 1n, LEAST_EXPONENT);
}

function fsum(floats: number[]): number {
  if (!floats.every(Number.isFinite)) return floats.reduce((a, b) => a + b);
  return fromExact(floats.reduce((sum, float) => sum + exactly(float), 0n));
}

function remainder(x: number, y: number): number {
  if (!Number.isFinite(x) || !Number.isFinite(y) || y === 0) return x % y;
  const [top, bottom] = [abs(exactly(x)), abs(exactly(y))];
  return withSignOf(x, fromExact(top - divideToEven(top, bottom) * bottom));
}

function hypot(floats: number[]): number {
  const plain = Math.sqrt(fsum(floats.map((float) => float * float)));
  return plain > 1e-150 && plain < 1e150 ? plain : floats.reduce((a, b) => Math.hypot(a, b), 0);
}

/** `n * (n - 1) * …` with `count` factors. With `isUnordered`, divided by the orders that they can come in. */
function choices(n: bigint, count: bigint, isUnordered: boolean): bigint {
  if (count > n) return 0n;
  if (isUnordered && count > n - count) count = n - count;
  let result = 1n;
  for (let taken = 0n; taken < count; taken++) {
    spend(3);
    result = bounded((result * (n - taken)) / (isUnordered ? taken + 1n : 1n));
  }
  return result;
}

function gcd(a: bigint, b: bigint): bigint {
  for (; b !== 0n; spend(3)) [a, b] = [b, bounded(a % b)];
  return abs(a);
}

function isqrt(n: bigint): bigint {
  let root = 1n << BigInt(Math.ceil(bitLength(n) / 2));
  for (; root * root > n; spend(3)) root = bounded((root + n / root) / 2n);
  return root;
}

function log(x: Value): number {
  const float = asFloat(x);
  if (float <= 0) throw outsideDomain();
  return Math.log(float);
}

function ldexp(x: number, exponent: number): number {
  if (!Number.isFinite(x)) return x;
  const [mantissa, own] = partsOf(x);
  const result = withSignOf(x, nearestFloat(mantissa, 1n, own + exponent));
  if (!Number.isFinite(result)) throw outsideDomain();
  return result;
}

function frexp(x: number): Value {
  if (x === 0 || !Number.isFinite(x)) return tupleOf([x, 0n]);
  const [mantissa, own] = partsOf(x);
  const exponent = own + bitLength(mantissa);
  return tupleOf([ldexp(x, -exponent), BigInt(exponent)]);
}

function nextAfter(x: number, y: number): number {
  if (x === y || Number.isNaN(x) || Number.isNaN(y)) return Number.isNaN(x) ? x : y;
  if (x === 0) return withSignOf(y, Number.MIN_VALUE);
  const float = Float64Array.of(x);
  new BigInt64Array(float.buffer)[0] += y > x === x > 0 ? 1n : -1n;
  return float[0];
}

function isClose(first: Value, second: Value, relative: Value = 1e-9, absolute: Value = 0): boolean {
  const [a, b] = [asFloat(first), asFloat(second)];
  const tolerance = Math.max(asFloat(relative) * Math.max(Math.abs(a), Math.abs(b)), asFloat(absolute));
  return a === b || (Number.isFinite(a - b) && Math.abs(a - b) <= tolerance);
}

function distance(p: Value, q: Value): number {
  const [from, to] = [floatsOf(p), floatsOf(q)];
  if (from.length !== to.length) throw new Fault('Both points must have the same number of coordinates.');
  return hypot(from.map((coordinate, index) => coordinate - to[index]));
}

const AS_IN_JAVASCRIPT = [
  ...([
    'sin',
    'cos',
    'tan',
    'asin',
    'acos',
    'atan',
    'sinh',
    'cosh',
    'tanh',
    'asinh',
    'acosh',
    'atanh',
  ] as const),
  ...(['sqrt', 'cbrt', 'exp', 'expm1', 'log2', 'log10', 'log1p'] as const),
];

export const MATH: ReadonlyMap<string, Value> = new Map<string, Value>([
  ...Object.entries({ pi: Math.PI, tau: 2 * Math.PI, e: Math.E, inf: Infinity, nan: NaN }),
  ...defineAll({
    ...Object.fromEntries(AS_IN_JAVASCRIPT.map((name) => [name, real('x', (x) => Math[name](x))])),
    atan2: real('y x', Math.atan2),
    radians: ['x', (x) => asFloat(x) * (Math.PI / 180)],
    degrees: ['x', (x) => asFloat(x) * (180 / Math.PI)],
    fabs: real('x', Math.abs),
    copysign: real('x y', (x, y) => withSignOf(y, Math.abs(x))),
    fmod: real('x y', (x, y) => x % y),
    remainder: real('x y', remainder),
    pow: real('x y', power),
    exp2: real('x', (x) => power(2, x)),
    log: [
      'x base?',
      (x, base?: Value) => (base === undefined ? log(x) : applyBinary('/', log(x), log(base))),
    ],
    erf: real('x', erf, 20),
    erfc: real('x', erfc, 20),
    gamma: real('x', gamma, 20),
    lgamma: real('x', lgamma, 20),
    floor: toWhole(Math.floor),
    ceil: toWhole(Math.ceil),
    trunc: toWhole(Math.trunc),
    modf: [
      'x',
      (x) =>
        tupleOf([
          withSignOf(asFloat(x), Math.abs(asFloat(x)) === Infinity ? 0 : Math.abs(asFloat(x) % 1)),
          Math.trunc(asFloat(x)),
        ]),
    ],
    frexp: ['x', (x) => frexp(asFloat(x))],
    ldexp: ['x i', (x, exponent) => ldexp(asFloat(x), asIndex(exponent))],
    nextafter: ['x y', (x, y) => nextAfter(asFloat(x), asFloat(y))],
    ulp: real('x', (x) => (Number.isFinite(x) ? ldexp(1, partsOf(x)[1]) : Math.abs(x))),
    isnan: ['x', (x) => Number.isNaN(asFloat(x))],
    isinf: ['x', (x) => Math.abs(asFloat(x)) === Infinity],
    isfinite: ['x', (x) => Number.isFinite(asFloat(x))],
    isclose: ['a b rel_tol? abs_tol?', isClose],
    hypot: ['*coordinates', (coordinates) => hypot(floatsOf(coordinates))],
    dist: ['p q', distance],
    fsum: ['iterable', (iterable) => fsum(floatsOf(iterable))],
    prod: [
      'iterable start?',
      (iterable, start = 1n) => itemsOf(iterable).reduce((a, b) => applyBinary('*', a, b), start),
    ],
    factorial: ['n', (n) => choices(natural(n), natural(n), false)],
    perm: ['n k?', (n, k = null) => choices(natural(n), natural(k ?? n), false)],
    comb: ['n k', (n, k) => choices(natural(n), natural(k), true)],
    isqrt: ['n', (n) => isqrt(natural(n))],
    gcd: ['*integers', (ints) => itemsOf(ints).map(asInt).reduce(gcd, 0n)],
    lcm: [
      '*integers',
      (ints) =>
        itemsOf(ints)
          .map(asInt)
          .reduce((a, b) => a && b && bounded(abs(a * b) / gcd(a, b)), 1n),
    ],
  }),
]);
