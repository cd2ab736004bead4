import { nested, spend } from '../budget.js';
import { Fault } from '../Fault.js';
import { numberLiteral, stringLiteral } from './literals.js';
import { constant, type CollectionType, type Expression, type Item, type Loop } from './syntax.js';
import type { Operation, Parameter, Target } from './syntax.js';
import { Tokens } from './Tokens.js';

const [OR, AND, NOT, COMPARISON, UNARY] = [1, 2, 3, 4, 11];
/** The binary operators, from the loosest. `not` is the start of `not in`. */
const PRECEDENCES = new Map(
  ['', 'or', 'and', '', '< > <= >= == != in is not', '|', '^', '&', '<< >>', '+ -', '* / // %'].flatMap(
    (operators, precedence) =>
      operators ? operators.split(' ').map((one) => [one, precedence] as const) : [],
  ),
);
const CONSTANTS = new Map(Object.entries({ True: true, False: false, None: null }));
const CLOSERS = new Map(Object.entries({ '(': ')', '[': ']', '{': '}' }));

export function parse(source: string): Expression {
  spend(source.length);
  const tokens = new Tokens(source);
  const expression = new Parser(tokens).expressions();
  if (tokens.kind !== 'end') throw tokens.unexpected('an operator');
  return expression;
}

function parseFrom(source: string, start: number): [Expression, number] {
  const tokens = new Tokens(source, start);
  return [new Parser(tokens).expressions(), tokens.start];
}

/** Python's grammar of expressions, by recursive descent. It lives for one expression. */
class Parser {
  constructor(private readonly tokens: Tokens) {}

  /** One expression, or with commas a tuple. */
  expressions(read = (): Expression => this.expression()): Expression {
    const { tokens } = this;
    const items = [{ value: read() }];
    if (!tokens.is(',')) return items[0].value;
    while (tokens.accept(',') && tokens.kind !== 'end' && !tokens.is(']')) items.push({ value: read() });
    return { kind: 'collection', type: 'tuple', items, loops: [] };
  }

  private expression(): Expression {
    return nested(() => {
      if (this.tokens.accept('lambda')) return this.lambda();
      const yes = this.operation(OR);
      if (!this.tokens.accept('if')) return yes;
      const test = this.operation(OR);
      this.tokens.expect('else');
      return { kind: 'conditional', test, yes, no: this.expression() };
    });
  }

  private lambda(): Expression {
    const { tokens } = this;
    const parameters: Parameter[] = [];
    while (!tokens.accept(':')) {
      const stars = tokens.is('*') || tokens.is('**') ? tokens.advance() : '';
      const name = stars + tokens.name();
      parameters.push({ name, otherwise: !stars && tokens.accept('=') ? this.expression() : undefined });
      if (!tokens.is(':')) tokens.expect(',');
    }
    return { kind: 'lambda', parameters, body: this.expression() };
  }

  /** Takes in the operators that bind at least as tightly as `least`. */
  private operation(least: number): Expression {
    return nested(() => {
      let first = this.prefixed(least);
      for (let level = this.precedence(); level >= least; level = this.precedence()) {
        const rest: Operation[] = [];
        while (this.precedence() === level) rest.push([this.operator(), this.operation(level + 1)]);
        first = {
          kind: level <= AND ? 'logic' : level === COMPARISON ? 'comparison' : 'binary',
          first,
          rest,
        };
      }
      return first;
    });
  }

  private precedence(): number {
    return (this.tokens.kind === 'symbol' && PRECEDENCES.get(this.tokens.text)) || 0;
  }

  private operator(): string {
    const operator = this.tokens.advance();
    if (operator === 'is' && this.tokens.accept('not')) return 'is not';
    if (operator !== 'not') return operator;
    this.tokens.expect('in');
    return 'not in';
  }

  private prefixed(least: number): Expression {
    const { tokens } = this;
    if (least <= NOT && tokens.accept('not'))
      return { kind: 'unary', operator: 'not', operand: this.operation(NOT) };
    if (tokens.is('-') || tokens.is('+') || tokens.is('~'))
      return { kind: 'unary', operator: tokens.advance(), operand: this.operation(UNARY) };
    const first = this.postfixed();
    return tokens.accept('**') ? { kind: 'binary', first, rest: [['**', this.operation(UNARY)]] } : first;
  }

  private postfixed(): Expression {
    const { tokens } = this;
    for (let owner = this.atom(); ;) {
      if (tokens.accept('.')) owner = { kind: 'attribute', owner, name: tokens.name() };
      else if (tokens.accept('(')) owner = { kind: 'call', callee: owner, args: this.args() };
      else if (tokens.accept('[')) {
        owner = { kind: 'subscript', owner, key: this.expressions(() => this.index()) };
        tokens.expect(']');
      } else return owner;
    }
  }

  private index(): Expression {
    const { tokens } = this;
    const bound = (): Expression => (tokens.is(':') || tokens.is(']') ? constant(null) : this.expression());
    const bounds = [tokens.is(':') ? constant(null) : this.expression()];
    while (bounds.length < 3 && tokens.accept(':')) bounds.push(bound());
    return bounds.length === 1 ? bounds[0] : { kind: 'slice', bounds };
  }

  private args(): Item[] {
    const { tokens } = this;
    const args: Item[] = [];
    while (!tokens.accept(')')) {
      const item = this.item(false);
      if (tokens.is('for'))
        args.push({ value: { kind: 'collection', type: 'iterator', items: [item], loops: this.loops() } });
      else if (item.value.kind === 'name' && !item.spread && tokens.accept('='))
        args.push({ key: constant(item.value.name), value: this.expression() });
      else args.push(item);
      if (!tokens.is(')') && !tokens.accept(',')) throw tokens.unexpected('"," or ")"');
    }
    return args;
  }

  private item(mayHaveKey: boolean): Item {
    const { tokens } = this;
    if (tokens.is('*') || tokens.is('**'))
      return { spread: tokens.advance() as '*' | '**', value: this.expression() };
    const value = this.expression();
    return mayHaveKey && tokens.accept(':') ? { key: value, value: this.expression() } : { value };
  }

  private atom(): Expression {
    const { tokens } = this;
    if (tokens.kind === 'name') return { kind: 'name', name: tokens.name() };
    if (tokens.kind === 'number') return numberLiteral(tokens.advance());
    if (CONSTANTS.has(tokens.text)) return constant(CONSTANTS.get(tokens.advance())!);
    if (CLOSERS.has(tokens.text)) return this.bracketed(CLOSERS.get(tokens.advance())!);
    const parts: Expression[] = [];
    while (tokens.kind === 'string') parts.push(stringLiteral(tokens.advance(), parseFrom));
    if (parts.length === 0) throw tokens.unexpected('a value');
    return parts.length === 1 ? parts[0] : { kind: 'joined', parts };
  }

  private bracketed(closer: string): Expression {
    const { tokens } = this;
    const items: Item[] = [];
    let loops: Loop[] = [];
    let hasComma = false;
    while (!tokens.is(closer)) {
      items.push(this.item(closer === '}'));
      if (items.length === 1 && tokens.is('for')) loops = this.loops();
      if (loops.length > 0 || !tokens.accept(',')) break;
      hasComma = true;
    }
    tokens.expect(closer);
    const entries = items.filter(({ key, spread }) => key ?? spread === '**').length;
    if (entries > 0 && (entries < items.length || closer !== '}'))
      throw new Fault('Only a dict has keys, and then each of its items has one.');
    let type: CollectionType = loops.length > 0 ? 'iterator' : 'tuple';
    if (closer !== ')') type = closer === ']' ? 'list' : entries === items.length ? 'dict' : 'set';
    if (type === 'tuple' && items.length === 1 && !hasComma && !items[0].spread) return items[0].value;
    return { kind: 'collection', type, items, loops };
  }

  private loops(): Loop[] {
    const loops: Loop[] = [];
    while (this.tokens.accept('for')) {
      const target = this.targets('in');
      const source = this.operation(OR);
      const conditions: Expression[] = [];
      while (this.tokens.accept('if')) conditions.push(this.operation(OR));
      loops.push({ target, source, conditions });
    }
    return loops;
  }

  private targets(closer: string): Target {
    const { tokens } = this;
    const one = (): Target =>
      tokens.is('(') || tokens.is('[')
        ? nested(() => this.targets(CLOSERS.get(tokens.advance())!))
        : tokens.name();
    const targets = [one()];
    const isSingle = !tokens.is(',') && closer !== ']';
    while (tokens.accept(',') && !tokens.is(closer)) targets.push(one());
    tokens.expect(closer);
    return isSingle ? targets[0] : targets;
  }
}
