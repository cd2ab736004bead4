/* Seeded damage to text, bytes and JSON. */
export type Random = ReturnType<typeof randomFrom>;

/** Each case has a generator of its own, so one can be run again alone. */
export function randomFrom(seed: number) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  const below = (bound: number) => {
    state = (state + 0x7f4a7c15) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) % Math.max(1, bound);
  };
  return { below, pick: <T>(list: readonly T[]) => list[below(list.length)] };
}

const NUMBERS =
  '0 -0 -1 1 2 3 0.5 255 65536 4294967295 2147483648 99999999 1e38 3e38 1e39 1e200 1e308 -1e308 1e999 1e-320 1e-40 NaN inf -Infinity 0x10 1,5 . - 1e'.split(
    ' ',
  );
const NAMES = [
  '__proto__',
  'constructor',
  'prototype',
  'toString',
  'polluted',
  'length',
  '',
  'ü',
  '\ud800',
  '#',
  '../x',
  'a b',
];
const SIGNS = [
  ...'<>/"\'=&;#[]{}:,\\ \n\r\t\0\ufeff',
  ...['<!--', '-->', '<![CDATA[', ']]>', '<?', '?>', '</', '/>', '&#0;', '&#x110000;', '&lt;', '&a;'],
  ...[
    '<!DOCTYPE r [<!ENTITY a "aa">]>',
    '<__proto__ polluted="1"/>',
    ' __proto__="x"',
    '"__proto__":{"polluted":1},',
  ],
];
const NUMBER = /-?\d[\d.e+-]*/g;
const WORD = /[a-z_][\w-]*/gi;
const PIECE = /<(\w+)[^<>]*>[^<>]*<\/\1>|<[^<>]*>|^[^<>\n]+\n/gm;

export function mutateText(random: Random, seed: string): string {
  let text = seed;
  const one = (pattern: RegExp) =>
    random.pick([...text.matchAll(pattern)]) ?? Object.assign([''], { index: 0 });
  const put = (at: number, length: number, added: string) =>
    text.slice(0, at) + added + text.slice(at + length);
  const swap = (pattern: RegExp, change: (found: string) => string) => {
    const found = one(pattern);
    return put(found.index, found[0].length, change(found[0]));
  };
  // Most keep the syntax whole, or few cases would get past it.
  const mutations = [
    ...Array(4).fill(() => swap(NUMBER, () => random.pick(NUMBERS))),
    () => text.replaceAll(one(NUMBER)[0] || '0', random.pick(NUMBERS)),
    () => swap(WORD, () => one(WORD)[0]),
    () => text.replaceAll(one(WORD)[0] || 'a', random.pick(NAMES)),
    () => swap(/"[^"]*"/g, () => one(/"[^"]*"/g)[0]),
    () => swap(/ \w+="[^"]*"/g, () => ''),
    () => swap(PIECE, () => ''),
    () => swap(PIECE, (found) => found.repeat(2 + random.below(3))),
    () => swap(PIECE, (found) => found + one(PIECE)[0]),
    () => put(random.below(text.length), random.below(2), random.pick(SIGNS)),
    () => put(random.below(text.length), random.below(random.pick([8, 200, 1e6])), ''),
  ];
  for (let count = 1 + random.below(3); count > 0; count--) text = random.pick(mutations)();
  return text;
}

export function mutateBytes(random: Random, seed: Uint8Array): Uint8Array {
  let bytes = Buffer.from(seed);
  for (let count = 1 + random.below(3); count > 0 && bytes.length > 4; count--) {
    const at = random.below(bytes.length - 4);
    // Counts and floats lie at even offsets, and a binary STL's count at 80.
    const word = bytes.length > 84 && random.below(4) === 0 ? 80 : at & ~1;
    random.pick([
      () => (bytes[at] = random.below(256)),
      () => bytes.writeUInt32LE(Number(random.pick(NUMBERS)) >>> 0, word),
      () => bytes.writeFloatLE(Number(random.pick(NUMBERS)), word),
      () => (bytes = bytes.subarray(0, at)),
      () => (bytes = Buffer.concat([bytes.subarray(0, at), bytes.subarray(random.below(bytes.length))])),
    ])();
  }
  return bytes;
}

/** Replaces, drops or repeats a few members. The result is what `JSON.parse` could give. */
export function mutateValue(random: Random, seed: unknown): any {
  const root = { value: JSON.parse(JSON.stringify(seed)) };
  const strange = () =>
    JSON.parse(
      random.pick([
        ...[
          'null',
          'true',
          '[]',
          '{}',
          '[[]]',
          '[null]',
          '0',
          '-1',
          '1.5',
          '1e999',
          '4294967295',
          '""',
          '"7"',
        ],
        ...[
          '{"__proto__":{"polluted":1}}',
          '{"toString":1,"valueOf":1}',
          '{"length":4294967295}',
          '"__proto__"',
        ],
      ]),
    );
  for (let count = 1 + random.below(3); count > 0; count--) {
    const places: [any, string][] = [[root, 'value']];
    for (const [holder, key] of places)
      if (typeof holder[key] === 'object') for (const inner in holder[key]) places.push([holder[key], inner]);
    const [holder, key] = random.pick(places);
    const choice = random.below(6);
    if (choice === 0 && Array.isArray(holder)) holder.push(structuredClone(holder[key as any]));
    else if (choice === 1 && holder !== root && !Array.isArray(holder)) delete holder[key];
    else if (choice < 4 && typeof holder[key] === 'string') holder[key] = mutateText(random, holder[key]);
    else holder[key] = strange();
  }
  return root.value;
}
