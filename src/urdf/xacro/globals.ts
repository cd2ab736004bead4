/* The names that every expression can use. */
import { spend } from './budget.js';
import { Fault } from './Fault.js';
import { pairsOf } from './python/attributes.js';
import { BUILTINS } from './python/builtins.js';
import { MATH } from './python/math.js';
import { str } from './python/print.js';
import { defineAll, type Functions } from './python/signature.js';
import { asString, dictOf, dotted, isTrue, itemsOf, joinTexts, listOf, namesOf } from './python/values.js';
import type { Names, Value } from './python/values.js';

/** What the `xacro.` functions need of the expansion. */
export interface Host {
  /** The address that a name means in the file that is being expanded. */
  resolve(name: string): string;
  loadYaml(address: string): Value;
  arg(name: string): string;
  warn(message: string): void;
}

const BARE_BUILTINS = 'list dict map len str float int min max round sorted range'.split(' ');
const BARE_OF_XACRO = ['load_yaml', 'abs_filename', 'dotify'];

const PYTHON_AND_MATH = namesOf(
  new Map<string, Value>([
    ...MATH,
    ...BARE_BUILTINS.map((name) => [name, BUILTINS.get(name)!] as const),
    ['math', namesOf(MATH)],
    ['python', namesOf(BUILTINS)],
  ]),
);

export function globalsFor(host: Host): Names {
  const textOf = (values: Value): string => joinTexts(itemsOf(values).map(str), ' ');
  const log: Functions[string] = [
    '*values **options',
    (values) => {
      host.warn(textOf(values));
      return '';
    },
  ];
  const functions = defineAll({
    load_yaml: ['filename', (name) => dotted(host.loadYaml(host.resolve(asString(name))))],
    abs_filename: ['filename_spec', (name) => host.resolve(asString(name))],
    dotify: [
      '(source)? **keywords',
      (source, keywords) => dotted(dictOf(pairsOf(source).concat(pairsOf(keywords)))),
    ],
    arg: ['name', (name) => host.arg(asString(name))],
    tokenize: ['s sep? skip_empty?', tokenize],
    message: log,
    warning: log,
    error: log,
    print_location: ['', () => ''],
    fatal: [
      '*values',
      (values) => {
        throw new Fault(textOf(values), 'invalid-xacro');
      },
    ],
  });
  const bare = functions.filter(([name]) => BARE_OF_XACRO.includes(name));
  return namesOf(new Map<string, Value>([...bare, ['xacro', namesOf(new Map(functions))]]), PYTHON_AND_MATH);
}

function tokenize(text: Value, separators: Value = ',; ', skipsEmpty: Value = true): Value {
  const isSeparator = new Set(itemsOf(asString(separators)));
  const words = [''];
  spend(asString(text).length);
  for (const character of itemsOf(text)) {
    if (isSeparator.has(character)) words.push('');
    else words[words.length - 1] += asString(character);
  }
  return listOf(isTrue(skipsEmpty) ? words.filter(Boolean) : words);
}
