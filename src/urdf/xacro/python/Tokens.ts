import { quote } from '../../../base/text/messages.js';
import { spend } from '../budget.js';
import { Fault } from '../Fault.js';

const KEYWORDS = new Set(
  `False None True and as assert async await break class continue def del elif else except finally for from global
  if import in is lambda nonlocal not or pass raise return try while with yield`.split(/\s+/),
);
const STEPS_PER_TOKEN = 8;
const SPACE = /(?:\s|\\\n|#.*){0,10000}/y;
const STRING_START = /(?:[ruf]|rf|fr)?('''|"""|'|")/iy;
const NUMBER = /0[xob][\da-f_]+|(?:\d[\d_]*(?:\.[\d_]*)?|\.\d[\d_]*)(?:e[+-]?\d[\d_]*)?/iy;
const NAME = /[\p{XIDS}_]\p{XIDC}{0,1000}/uy;
const SYMBOL = /\*\*|\/\/|<<|>>|[<>=!]=|[^]/uy;

export function isIdentifier(name: string): boolean {
  NAME.lastIndex = 0;
  return NAME.exec(name)?.[0] === name && !KEYWORDS.has(name);
}

/** Reads a Python expression one token at a time. A parser owns it. */
export class Tokens {
  /** A keyword is a symbol. */
  kind: 'name' | 'number' | 'string' | 'symbol' | 'end' = 'end';
  text = '';
  start = 0;

  constructor(
    readonly source: string,
    private end = 0,
  ) {
    this.advance();
  }

  /** Gives the current token, and moves to the next. */
  advance(): string {
    spend(STEPS_PER_TOKEN);
    const passed = this.text;
    this.start = this.end;
    this.start += this.match(SPACE)![0].length;
    const opening = this.match(STRING_START);
    if (this.start >= this.source.length) this.set('end', '');
    else if (opening) this.set('string', this.stringFrom(opening));
    else {
      const number = this.match(NUMBER)?.[0];
      const name = number ? undefined : this.match(NAME)?.[0];
      if (number) this.set('number', number);
      else if (name) this.set(KEYWORDS.has(name) ? 'symbol' : 'name', name);
      else this.set('symbol', this.match(SYMBOL)![0]);
    }
    return passed;
  }

  is(symbol: string): boolean {
    return this.kind === 'symbol' && this.text === symbol;
  }

  accept(symbol: string): boolean {
    if (!this.is(symbol)) return false;
    this.advance();
    return true;
  }

  expect(symbol: string): void {
    if (!this.accept(symbol)) throw this.unexpected(`"${symbol}"`);
  }

  name(): string {
    if (this.kind !== 'name') throw this.unexpected('a name');
    if (this.text.startsWith('__'))
      throw new Fault(`${quote(this.text)} starts with "__", which xacro forbids.`);
    return this.advance();
  }

  unexpected(wanted: string): Fault {
    const found = this.kind === 'end' ? 'the end' : quote(this.text);
    return new Fault(`This is not a Python expression: expected ${wanted}, and found ${found}.`);
  }

  private set(kind: Tokens['kind'], text: string): void {
    this.kind = kind;
    this.text = text;
    this.end = this.start + text.length;
  }

  private match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.start;
    return pattern.exec(this.source);
  }

  private stringFrom([opening, mark]: RegExpExecArray): string {
    const { source, start } = this;
    for (let at = start + opening.length; at < source.length; at += source[at] === '\\' ? 2 : 1)
      if (source.startsWith(mark, at)) return source.slice(start, at + mark.length);
    throw new Fault(
      'A string is never closed. In xacro, the first "}" ends a "${", and the first ")" a "$(".',
    );
  }
}
