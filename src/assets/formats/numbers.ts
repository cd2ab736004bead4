const POWERS_OF_TEN = Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));
const MAX_NUMBER_LENGTH = 1000;
const SPACE = 0x20;
const PLUS = 0x2b;
const COMMA = 0x2c;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const LOWER_E = 0x65;
const LOWER_CASE = 0x20;

/**
 * Reads numbers with white space between them, several times faster than `split` and `Number`. A word that is
 * no number gives NaN. Exporters that follow the desktop's language write a decimal comma, which is accepted.
 */
export function scanNumbers(bytes: Uint8Array): Float64Array {
  const { length } = bytes;
  let decoder: TextDecoder | undefined;
  // Sized by the text itself, never by a count that the file claims.
  let numbers = new Float64Array(1 + (length >> 2));
  let count = 0;
  for (let at = 0; at < length; at++) {
    if (bytes[at] <= SPACE) continue;
    if (count === numbers.length) {
      const full = numbers;
      (numbers = new Float64Array(2 * count)).set(full);
    }
    const start = at;
    const negative = bytes[at] === MINUS;
    if (negative) at++;
    let value = 0;
    let point = -1;
    for (; at < length; at++) {
      const code = bytes[at];
      if (code >= ZERO && code <= ZERO + 9) value = value * 10 + (code - ZERO);
      else if ((code === POINT || code === COMMA) && point < 0) point = at;
      else break;
    }
    const digits = at - start - (negative ? 1 : 0) - (point < 0 ? 0 : 1);
    let exponent = point < 0 ? 0 : point + 1 - at;
    if (at < length && bytes[at] > SPACE) {
      const from = at;
      while (at < length && bytes[at] > SPACE) at++;
      exponent += exponentIn(bytes, from, at);
    }
    if (digits > 0 && digits < POWERS_OF_TEN.length && Math.abs(exponent) < POWERS_OF_TEN.length) {
      if (exponent !== 0)
        value = exponent < 0 ? value / POWERS_OF_TEN[-exponent] : value * POWERS_OF_TEN[exponent];
      numbers[count++] = negative ? -value : value;
    } else if (at - start > MAX_NUMBER_LENGTH) numbers[count++] = NaN;
    else numbers[count++] = readNumber((decoder ??= new TextDecoder()).decode(bytes.subarray(start, at)));
  }
  return numbers.subarray(0, count);
}

/** Reads an ending such as `e-07`. Any other ending gives a huge exponent, which sends the word down the slow path. */
function exponentIn(bytes: Uint8Array, from: number, to: number): number {
  const sign = bytes[from + 1];
  const first = from + (sign === MINUS || sign === PLUS ? 2 : 1);
  if ((bytes[from] | LOWER_CASE) !== LOWER_E || first >= to || to - first > 3) return 1e9;
  let exponent = 0;
  for (let at = first; at < to; at++) {
    if (bytes[at] < ZERO || bytes[at] > ZERO + 9) return 1e9;
    exponent = exponent * 10 + (bytes[at] - ZERO);
  }
  return sign === MINUS ? -exponent : exponent;
}

export function readNumber(word: string | undefined): number {
  if (!word) return NaN;
  const number = Number(word);
  return Number.isNaN(number) ? Number(word.replace(',', '.')) : number;
}
