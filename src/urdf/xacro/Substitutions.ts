import { quote } from '../../base/text/messages.js';
import { spend, spendOnKey, spendOnText } from './budget.js';
import { Fault, suggest } from './Fault.js';
import { BUILTINS } from './python/builtins.js';
import { evaluate } from './python/evaluate.js';
import { MATH } from './python/math.js';
import { readFloat, readInt } from './python/numbers.js';
import { parse } from './python/parse.js';
import { str } from './python/print.js';
import { defineAll } from './python/signature.js';
import { asString, joinTexts, namesOf, type Names, type Value } from './python/values.js';

const COMMANDS = ['arg', 'find', 'env', 'optenv', 'eval', 'cwd', 'anon'];
const FIND = /\$\( *find +([^\s$()]+) *\)/g;
const BUILTINS_OF_EVAL = ['list', 'dict', 'map', 'str', 'float', 'int'];

const find = (name: string): string => `package://${name}`;

/** Resolves each `$(find …)` in a text, and nothing else. */
export function withPackages(text: string): string {
  spendOnText(text.length);
  if (!text.includes('$(')) return text;
  spend(text.length);
  return text.replace(FIND, (_, name: string) => find(name));
}

/** Answers `$(arg …)`, `$(find …)` and the like. It holds the arguments of one expansion, which owns it. */
export class Substitutions {
  private readonly args: Map<string, string>;
  /** The arguments that were declared or read. */
  private readonly met = new Set<string>();

  constructor(
    private readonly given: ReadonlyMap<string, string>,
    private readonly env: ReadonlyMap<string, string>,
    private readonly cwd: string,
    private readonly onArgument?: (name: string, value: string | undefined) => void,
  ) {
    this.args = new Map(given);
  }

  /** The first value of an argument stays, so a default is only worked out if it is needed. */
  declare(name: string, defaultOf: () => string): void {
    spendOnKey(name);
    if (!this.args.has(name)) this.args.set(name, defaultOf());
    this.met.add(name);
    this.onArgument?.(name, this.args.get(name));
  }

  arg(name: string): string {
    spendOnKey(name);
    const value = this.args.get(name);
    this.met.add(name);
    this.onArgument?.(name, value);
    if (value !== undefined) return value;
    const cure = `Give it as ${name.slice(0, 100)}:=VALUE or in the "args" option, or declare a default before this line.`;
    const near = suggest(name, this.args.keys(), '');
    throw new Fault(
      `The argument ${quote(name)} has no value. ${near && `${near} `}${cure}`,
      'missing-argument',
    );
  }

  /**
   * A warning for each given argument that is unused and close to one that kept its default. Other unused ones are
   * common, since a launch file gives the same arguments to several files and adds its own, such as `__name`.
   */
  misspellings(): string[] {
    const unused = [...this.given.keys()].filter((name) => !this.met.has(name) && !name.startsWith('_'));
    const defaulted = [...this.met].filter((name) => !this.given.has(name));
    return unused.flatMap((name) => {
      const near = suggest(name, defaulted, '');
      return near ? [`The argument ${quote(name)} is given, but no file uses it. ${near}`] : [];
    });
  }

  /** @param inside What stands between `$(` and `)`. */
  resolve(inside: string): string {
    spend(4 + inside.length / 2);
    if (inside.startsWith('eval '))
      return str(evaluate(parse(inside.slice('eval '.length)), this.namesOfEval()));
    const [command = '', name, ...rest] = inside.split(' ').filter(Boolean);
    if (command === 'cwd' && name === undefined) return this.cwd;
    if (!COMMANDS.includes(command)) {
      const cure = suggest(command, COMMANDS, `It has ${COMMANDS.join(', ')}.`);
      throw new Fault(`Xacro has no substitution ${quote(command)}. ${cure}`, 'invalid-xacro');
    }
    if (
      name === undefined ||
      (rest.length > 0 && command !== 'optenv') ||
      command === 'cwd' ||
      command === 'eval'
    )
      throw new Fault(`$(${command}) has the wrong number of words.`, 'invalid-xacro');
    if (command === 'find') return find(name);
    // ROS adds random digits. The same text each time lets a scene keep what has not changed.
    if (command === 'anon') return `${name}_anon`;
    if (command === 'arg') return withPackages(this.arg(name));
    return withPackages(this.variable(name, command === 'optenv' ? joinTexts(rest, ' ') : undefined));
  }

  private variable(name: string, otherwise?: string): string {
    const value = this.env.get(name) ?? otherwise;
    if (value !== undefined) return value;
    const cure = 'Set it, or give it in the "env" option, or use $(optenv) with a default.';
    throw new Fault(`The environment variable ${quote(name)} is not set. ${cure}`, 'missing-argument');
  }

  /** `$(eval …)` sees the arguments as bare names, and no properties. */
  private namesOfEval(): Names {
    spend(40);
    const args: Names = {
      type: 'namespace',
      lookUp: (name) =>
        this.args.has(name)
          ? typed(this.arg(name))
          : BUILTINS_OF_EVAL.includes(name)
            ? BUILTINS.get(name)
            : undefined,
      names: () => this.args.keys(),
    };
    const functions = defineAll({
      arg: ['name', (name) => typed(this.arg(asString(name)))],
      env: ['name', (name) => this.variable(asString(name))],
      optenv: ['name default?', (name, otherwise = '') => this.variable(asString(name), str(otherwise))],
      find: ['pkg', (name) => find(asString(name))],
    });
    return namesOf(
      MATH,
      namesOf(new Map<string, Value>([...functions, ['true', true], ['false', false]]), args),
    );
  }
}

function typed(text: string): Value {
  spendOnText(text.length);
  const number = text.includes('.') ? readFloat(text) : readInt(text);
  return number ?? (/^(true|false)$/i.test(text) ? text.toLowerCase() === 'true' : text);
}
