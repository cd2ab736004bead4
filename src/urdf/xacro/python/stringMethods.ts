/* The methods of Python's `str`. */
import { quote } from '../../../base/text/messages.js';
import { spend, spendOnSearch, spendOnText } from '../budget.js';
import { Fault } from '../Fault.js';
import { formatString } from './formatValue.js';
import { asIndex } from './numbers.js';
import type { Functions } from './signature.js';
import { itemAt } from './subscript.js';
import { asString, isTrue, itemsOf, joinTexts, lengthOf, listOf, paidFor } from './values.js';
import { Sequence, Slice, tupleOf, type Value } from './values.js';

/* eslint-disable no-control-regex -- Python counts the four separator characters as white space. */
const SPACE = /[\t-\r\x1c-\x1f\x85\p{Z}]/u;
const WORD = /[^\t-\r\x1c-\x1f\x85\p{Z}]+/gu;
const LINE = /([^\n-\r\x1c-\x1e\x85\u2028\u2029]*)(?:\r\n|[^]|$)/g;
/* eslint-enable no-control-regex */

type Method = Functions<[string]>[string];

function strip(atStart: boolean, atEnd: boolean): Method {
  return [
    'chars?',
    (text, chars = null) => {
      const unwanted = chars === null ? undefined : new Set(paidFor(asString(chars)));
      const isKept = (character: string): boolean => !(unwanted?.has(character) ?? SPACE.test(character));
      const characters = [...paidFor(text)];
      let [start, end] = [0, characters.length];
      while (atStart && start < end && !isKept(characters[start])) start++;
      while (atEnd && start < end && !isKept(characters[end - 1])) end--;
      return characters.slice(start, end).join('');
    },
  ];
}

/** Cuts at the first `most` separators. */
function cut(text: string, separator: string, most: number): string[] {
  if (separator === '') throw new Fault('The separator is empty.');
  spendOnSearch(text, separator);
  const parts: string[] = [];
  let from = 0;
  for (
    let at;
    parts.length !== most && (at = text.indexOf(separator, from)) >= 0;
    from = at + separator.length
  ) {
    spend(2);
    parts.push(text.slice(from, at));
  }
  return [...parts, text.slice(from)];
}

function split(text: string, separator: Value = null, most: Value = -1n): string[] {
  const count = asIndex(most);
  if (separator !== null) return cut(text, asString(separator), count);
  const words: string[] = [];
  for (const word of paidFor(text).matchAll(WORD)) {
    spend(2);
    if (words.length === count) return [...words, text.slice(word.index)];
    words.push(word[0]);
  }
  return words;
}

const backwards = (text: string): string => [...paidFor(text)].reverse().join('');

function splitFromEnd(text: string, separator: Value = null, most?: Value): string[] {
  const parts = split(backwards(text), separator === null ? null : backwards(asString(separator)), most);
  return parts.map(backwards).reverse();
}

/** A method that looks at `text[start:end]`. That is undefined where it starts past its end. */
function inPart(look: (part: string | undefined, wanted: Value, offset: number) => Value): Method {
  return [
    'sub start? end?',
    (text, wanted, start = null, end = null) => {
      if (start === null && end === null) return look(text, wanted, 0);
      const length = lengthOf(text);
      const place = (bound: Value): number => Math.max(0, asIndex(bound) + (asIndex(bound) < 0 ? length : 0));
      const offset = place(start ?? 0n);
      const isEmpty = offset > Math.min(length, end === null ? length : place(end));
      return look(
        isEmpty ? undefined : asString(itemAt(text, new Slice([start, end, null]))),
        wanted,
        offset,
      );
    },
  ];
}

function find(isFromEnd: boolean, mustBeThere: boolean): Method {
  return inPart((part, wanted, offset) => {
    const sub = asString(wanted);
    spendOnSearch(part ?? '', sub);
    const at = (isFromEnd ? part?.lastIndexOf(sub) : part?.indexOf(sub)) ?? -1;
    if (at >= 0) return BigInt(offset + lengthOf(part!.slice(0, at)));
    if (mustBeThere) throw new Fault(`The text does not hold ${quote(sub)}.`);
    return -1n;
  });
}

function hasEnd(test: (part: string, end: string) => boolean): Method {
  return inPart((part, wanted) =>
    (wanted instanceof Sequence && wanted.type === 'tuple' ? itemsOf(wanted) : [wanted]).some((end) => {
      spendOnText(asString(end).length);
      return part !== undefined && test(part, asString(end));
    }),
  );
}

function justify(alignOf: (width: number) => string): Method {
  return [
    'width fillchar?',
    (text, size, fill = ' ') => {
      if (lengthOf(asString(fill)) !== 1) throw new Fault('The fill must be one character.');
      const format = { fill: asString(fill), width: asIndex(size), type: 's' };
      const align = alignOf(format.width);
      // `center` puts an odd character on the left if the width is odd, where a format always puts it on the right.
      const isLeftHeavy = align === '^' && format.width % 2 === 1 && format.width > lengthOf(text);
      return formatString(isLeftHeavy ? format.fill + text : text, { ...format, align });
    },
  ];
}

function replace(text: string, old: Value, by: Value, most: Value = -1n): string {
  const count = asIndex(most);
  if (old !== '') return joinTexts(cut(text, asString(old), count), asString(by));
  const parts = ['', ...paidFor(text), ''];
  return (
    joinTexts(count < 0 ? parts : parts.slice(0, count + 1), asString(by)) +
    (count < 0 ? '' : parts.slice(count + 1).join(''))
  );
}

function partition(parts: string[], separator: Value, missing: string[]): Value {
  return tupleOf(parts.length === 2 ? [parts[0], separator, parts[1]] : missing);
}

const capitalize = (text: string): string =>
  text.toLowerCase().replace(/^[^]/u, (first) => first.toUpperCase());
const title = (text: string): string => text.replace(/\p{Cased}+/gu, capitalize);
const swapCase = (one: string): string => (one === one.toLowerCase() ? one.toUpperCase() : one.toLowerCase());

/** A method with no arguments, which goes through the text character by character. */
function whole(body: (text: string) => Value): Method {
  return ['', (text) => body(paidFor(text))];
}

const allAre = (other: RegExp): Method => whole((text) => text !== '' && !other.test(text));

export const STRING_METHODS: Functions<[string]> = {
  lower: whole((text) => text.toLowerCase()),
  upper: whole((text) => text.toUpperCase()),
  casefold: whole((text) => text.toUpperCase().toLowerCase()),
  capitalize: whole(capitalize),
  title: whole((text) => title(paidFor(text))),
  swapcase: whole((text) =>
    paidFor([...text])
      .map(swapCase)
      .join(''),
  ),
  isdigit: allAre(/[^\p{Nd}²³¹]/u),
  isdecimal: allAre(/\P{Nd}/u),
  isnumeric: allAre(/\P{N}/u),
  isalpha: allAre(/\P{L}/u),
  isalnum: allAre(/[^\p{L}\p{N}]/u),
  isspace: whole((text) => text !== '' && text.search(WORD) < 0),
  isascii: whole((text) => !/\P{ASCII}/u.test(text)),
  islower: whole((text) => /\p{Ll}/u.test(text) && !/[\p{Lu}\p{Lt}]/u.test(text)),
  isupper: whole((text) => /\p{Lu}/u.test(text) && !/[\p{Ll}\p{Lt}]/u.test(text)),
  istitle: whole((text) => /\p{Cased}/u.test(text) && title(paidFor(text)) === text),
  isidentifier: whole((text) => /^[\p{XIDS}_]/u.test(text) && !/\P{XIDC}/u.test(text)),
  strip: strip(true, true),
  lstrip: strip(true, false),
  rstrip: strip(false, true),
  split: ['sep? maxsplit?', (text, separator, most) => listOf(split(text, separator, most))],
  rsplit: ['sep? maxsplit?', (text, separator, most) => listOf(splitFromEnd(text, separator, most))],
  splitlines: [
    'keepends?',
    (text, keepsEnds = false) => {
      spend(4 * text.length);
      return listOf([...text.matchAll(LINE)].slice(0, -1).map((line) => line[isTrue(keepsEnds) ? 0 : 1]));
    },
  ],
  partition: ['sep', (text, at) => partition(split(text, asString(at), 1n), at, [text, '', ''])],
  rpartition: ['sep', (text, at) => partition(splitFromEnd(text, asString(at), 1n), at, ['', '', text])],
  join: ['iterable', (text, items) => joinTexts(itemsOf(items).map(asString), text)],
  replace: ['old new count?', replace],
  find: find(false, false),
  rfind: find(true, false),
  index: find(false, true),
  rindex: find(true, true),
  count: inPart((part, wanted) => {
    if (part === undefined) return 0n;
    return BigInt(wanted === '' ? lengthOf(part) + 1 : cut(part, asString(wanted), -1).length - 1);
  }),
  startswith: hasEnd((part, start) => part.startsWith(start)),
  endswith: hasEnd((part, end) => part.endsWith(end)),
  removeprefix: [
    'prefix',
    (text, end) => (paidFor(text).startsWith(asString(end)) ? text.slice(asString(end).length) : text),
  ],
  removesuffix: [
    'suffix',
    (text, end) =>
      end && paidFor(text).endsWith(asString(end)) ? text.slice(0, -asString(end).length) : text,
  ],
  ljust: justify(() => '<'),
  rjust: justify(() => '>'),
  center: justify(() => '^'),
  zfill: [
    'width',
    (text, width) => {
      const sign = /^[+-]?/.exec(text)![0];
      const format = { fill: '0', align: '>', width: asIndex(width) - sign.length, type: 's' };
      return sign + formatString(text.slice(sign.length), format);
    },
  ],
};
