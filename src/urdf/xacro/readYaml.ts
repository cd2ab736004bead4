/*
 * Reads YAML as PyYAML does, which is what ROS uses. The library finds the structure, and leaves every scalar as
 * text: its own YAML 1.1 differs from PyYAML's in what counts as a number or a boolean, and loses 1.0 against 1.
 */
import { Composer, isAlias, isMap, isPair, isScalar, Lexer, Parser } from 'yaml';
import type { CST, Document, ParsedNode, Scalar, YAMLMap } from 'yaml';
import { quote } from '../../base/text/messages.js';
import { nested, spend } from './budget.js';
import { Fault } from './Fault.js';
import type { SourceFile } from './nodes.js';
import { pairsOf } from './python/attributes.js';
import { toFloat } from './python/builtins.js';
import { bounded, readFloat, readInt } from './python/numbers.js';
import { Dict, dictOf, itemsOf, listOf, PySet, Sequence, type Value } from './python/values.js';

/** Gives a file's data, new each time. It is told how to work out the expression after a tag such as `!degrees`. */
export type YamlData = (evaluate: (expression: string) => Value) => Value;

const MAX_YAML_DEPTH = 100;
const STEPS_PER_TOKEN = 30;
const STANDARD_TAG = 'tag:yaml.org,2002:';
const UNITS = new Map(
  Object.entries({
    radians: 1,
    degrees: Math.PI / 180,
    meters: 1,
    millimeters: 0.001,
    foot: 0.3048,
    inches: 0.0254,
  }),
);

const NULL = /^(?:~|null|Null|NULL|)$/;
const TRUE = /^(?:yes|Yes|YES|true|True|TRUE|on|On|ON)$/;
const FALSE = /^(?:no|No|NO|false|False|FALSE|off|Off|OFF)$/;
const INT = /^[-+]?(?:0b[01_]+|0x[\da-fA-F_]+|0[0-7_]*|[1-9][\d_]*(?::[0-5]?\d){0,99})$/;
const FLOAT =
  /^(?:(?:[-+]?\d[\d_]*\.|\.\d)[\d_]*(?:[eE][-+]\d+)?|[-+]?\d[\d_]*(?::[0-5]?\d){1,99}\.[\d_]*|[-+]?\.(?:inf|Inf|INF)|\.(?:nan|NaN|NAN))$/;

export function readYaml(file: SourceFile): YamlData {
  const { contents } = parseDocument(file);
  return (evaluate) => new Builder(file, evaluate).build(contents);
}

function parseDocument(file: SourceFile): Document.Parsed {
  // The library catches what is thrown inside a collection and reports it again, so the first fault is kept.
  let fault: Fault | undefined;
  const fail = (message: string, offset: number): never => {
    throw (fault ??= new Fault(`The YAML is malformed: ${message}.`, 'malformed-yaml').at({ file, offset }));
  };
  spend(file.text.length);
  const composer = new Composer({ schema: 'failsafe', uniqueKeys: false, strict: false });
  // Left to itself it gathers every error and warning, which takes seconds for a file of nothing else.
  const onError = (
    at: number | number[] | { offset: number },
    _: string,
    message: string,
    isWarning?: boolean,
  ): void => {
    if (!isWarning) fail(message, typeof at === 'number' ? at : Array.isArray(at) ? at[0] : at.offset);
  };
  Object.assign(composer, { onError });
  const [document, second] = composer.compose(tokensOf(file), true);
  for (const { message, pos } of document.errors) fail(message, pos[0]);
  if (second) fail('it holds more than one document', second.range[0]);
  return document;
}

function* tokensOf(file: SourceFile): Generator<CST.Token> {
  const [lexer, parser] = [new Lexer(), new Parser()];
  for (const lexeme of lexer.lex(file.text)) {
    spend(STEPS_PER_TOKEN);
    for (const token of parser.next(lexeme)) {
      yield token;
      if (token.type === 'error') return;
    }
    // PyYAML asks for no indentation inside brackets or quotes, and the matrices in many files have none.
    if (lexeme === '[' || lexeme === '{' || /["']/.test(file.text.charAt(parser.offset)))
      Object.assign(lexer, { indentNext: 0 });
    if (parser.stack.length > MAX_YAML_DEPTH) {
      const fault = new Fault(
        `The YAML is nested more than ${MAX_YAML_DEPTH} deep. Flatten it.`,
        'limit-exceeded',
      );
      throw fault.at({ file, offset: parser.offset });
    }
  }
  yield* parser.end();
}

/** Turns one document into Python's values. An alias is the same value again, so aliases cannot multiply the work. */
class Builder {
  private readonly anchors = new Map<string, Value>();

  constructor(
    private readonly file: SourceFile,
    private readonly evaluate: (expression: string) => Value,
  ) {}

  build(node: ParsedNode | null): Value {
    if (node === null) return null;
    try {
      spend(4);
      const value = nested(() => this.valueOf(node));
      if (node.anchor) this.anchors.set(node.anchor, value);
      return value;
    } catch (error) {
      throw error instanceof Fault ? error.at({ file: this.file, offset: node.range[0] }) : error;
    }
  }

  private valueOf(node: ParsedNode): Value {
    if (isAlias(node)) {
      const value = this.anchors.get(node.source);
      if (value !== undefined) return value;
      throw new Fault(
        `The anchor ${quote(node.source)} is not complete before this alias of it.`,
        'malformed-yaml',
      );
    }
    if (isScalar(node)) return this.scalarOf(node);
    const type = node.tag?.replace(STANDARD_TAG, '');
    if (isMap(node) && type === 'set') return new PySet(itemsOf(this.dictOf(node.items)));
    if (type !== undefined && type !== (isMap(node) ? 'map' : 'seq')) throw unknownTag(node.tag!);
    if (isMap(node)) return this.dictOf(node.items);
    return listOf(
      node.items.map((item) =>
        isPair(item) ? this.dictOf([item] as YAMLMap.Parsed['items']) : this.build(item),
      ),
    );
  }

  /** A map's own keys win over merged ones, and of merged maps the first wins. */
  private dictOf(items: YAMLMap.Parsed['items']): Dict {
    const merged: Value[] = [];
    const own: [Value, Value][] = [];
    for (const { key, value } of items) {
      if (isScalar(key) && key.type === 'PLAIN' && key.source === '<<') {
        const sources = this.build(value);
        for (const source of sources instanceof Sequence ? [...itemsOf(sources)].reverse() : [sources])
          merged.push(source);
      } else own.push([this.build(key), this.build(value)]);
    }
    if (!merged.every((source) => source instanceof Dict))
      throw new Fault('"<<" takes a map or a list of maps.', 'malformed-yaml');
    spend(merged.reduce((sum, { entries }) => sum + 4 * entries.size, 0));
    return dictOf(merged.flatMap(pairsOf).concat(own));
  }

  private scalarOf({ source: text, tag, type: style }: Scalar.Parsed): Value {
    spend(text.length / 4);
    const unit = tag?.startsWith('!') ? UNITS.get(tag.slice(1)) : undefined;
    if (unit) return toFloat(this.evaluate(text)) * unit;
    const type =
      tag && tag !== '!'
        ? tag.replace(STANDARD_TAG, '')
        : style === 'PLAIN' || tag
          ? typeOfPlain(text)
          : 'str';
    if (type === 'str' || type === 'null') return type === 'str' ? text : null;
    if (type === 'int' || type === 'float') return numberOf(text, type === 'int');
    if (type === 'bool' && (TRUE.test(text) || FALSE.test(text))) return TRUE.test(text);
    throw unknownTag(tag!);
  }
}

function unknownTag(tag: string): Fault {
  const known = [...UNITS.keys()].map((unit) => `!${unit}`).join(', ');
  return new Fault(
    `The YAML tag ${quote(tag)} does not fit here. A number can have ${known}.`,
    'malformed-yaml',
  );
}

function typeOfPlain(text: string): string {
  if (NULL.test(text)) return 'null';
  if (TRUE.test(text) || FALSE.test(text)) return 'bool';
  return INT.test(text) ? 'int' : FLOAT.test(text) ? 'float' : 'str';
}

/** A leading zero means octal, and colons mean base 60. */
function numberOf(text: string, isInt: boolean): Value {
  spend(text.length);
  const parts = text.replace(/^[-+]|_/g, '').split(':');
  const check = <Result>(number: Result | undefined): Result => {
    if (number !== undefined) return number;
    throw new Fault(`${quote(text)} is not a number.`, 'malformed-yaml');
  };
  const sign = text.startsWith('-') ? -1 : 1;
  if (!isInt)
    return (
      sign * parts.reduce((sum, part) => sum * 60 + check(readFloat(part.replace(/^\.(?=[in])/i, ''))), 0)
    );
  const base = parts.length > 1 ? 10 : /^0\d/.test(parts[0]) ? 8 : 0;
  return BigInt(sign) * parts.reduce((sum, part) => bounded(sum * 60n + check(readInt(part, base))), 0n);
}
