/* The functions of Python's `math` that JavaScript lacks and that need a series. They are good to about 13 digits. */

/** Below this `erf` has a quick series, and above it `erfc` has a quick continued fraction. */
const ERF_SERIES_END = 1.5;
/** From here on, Stirling's series is as exact as a float. */
const STIRLING_START = 20;
const MAX_FINITE_FACTORIAL = 170;

export function erf(x: number): number {
  if (!(Math.abs(x) < ERF_SERIES_END)) return Math.sign(x) * (1 - erfc(Math.abs(x)));
  let sum = 0;
  for (let n = 0, term = x; n < 30; n++, term *= (-x * x) / n) sum += term / (2 * n + 1);
  return (2 / Math.sqrt(Math.PI)) * sum;
}

export function erfc(x: number): number {
  if (x < ERF_SERIES_END) return 1 - erf(x);
  let fraction = x;
  for (let n = 120; n > 0; n--) fraction = x + n / 2 / fraction;
  return Math.exp(-x * x) / Math.sqrt(Math.PI) / fraction;
}

/** The logarithm of the gamma function's magnitude. NaN at a pole. */
export function lgamma(x: number): number {
  if (Math.abs(x) === Infinity) return Infinity;
  if (Number.isInteger(x) && x <= 2) return x > 0 ? 0 : NaN;
  if (x < 0) return Math.log(Math.PI / Math.abs(Math.sin(Math.PI * (x % 1)))) - lgamma(1 - x);
  let product = 1;
  for (; x < STIRLING_START; x++) product *= x;
  const tail = [1 / 1188, -1 / 1680, 1 / 1260, -1 / 360, 1 / 12].reduce((sum, c) => sum / (x * x) + c) / x;
  return (x - 0.5) * Math.log(x) - x + Math.log(2 * Math.PI) / 2 + tail - Math.log(product);
}

export function gamma(x: number): number {
  if (!Number.isInteger(x) || x < 1 || x > MAX_FINITE_FACTORIAL)
    return (x < 0 && Math.floor(x) % 2 !== 0 ? -1 : 1) * Math.exp(lgamma(x));
  let product = 1;
  for (let factor = 2; factor < x; factor++) product *= factor;
  return product;
}
