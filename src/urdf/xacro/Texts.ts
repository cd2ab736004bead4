import { spend, spendOnKey, spendOnText } from './budget.js';
import { Fault } from './Fault.js';
import { evaluate } from './python/evaluate.js';
import { parse } from './python/parse.js';
import { str } from './python/print.js';
import type { Expression } from './python/syntax.js';
import { joinTexts, type Names, type Value } from './python/values.js';
import type { Substitutions } from './Substitutions.js';

/** Plain text, or a `${…}` or `$(…)` as it is written. */
type Part = string | { readonly written: string; readonly inside: string; readonly isPython: boolean };

/** Works out the `${…}` and `$(…)` in texts. One expansion owns it, and it parses each text once. */
export class Texts {
  private readonly parts = new Map<string, readonly Part[]>();
  private readonly expressions = new Map<string, Expression>();

  constructor(private readonly substitutions: Substitutions) {}

  /** A text that is exactly one `${…}` keeps the type of its value. */
  evaluate(text: string, names: Names): Value {
    spendOnText(text.length);
    if (!text.includes('$')) return text;
    const parts = remembered(this.parts, text, split);
    spend(2 * parts.length);
    if (parts.length === 1) return this.valueOf(parts[0], names);
    return joinTexts(parts.map((part) => str(this.valueOf(part, names))));
  }

  python(source: string, names: Names): Value {
    return evaluate(remembered(this.expressions, source, parse), names);
  }

  private valueOf(part: Part, names: Names): Value {
    if (typeof part === 'string') return part;
    try {
      const inside = str(this.evaluate(part.inside, names));
      return part.isPython ? this.python(inside, names) : this.substitutions.resolve(inside);
    } catch (error) {
      if (error instanceof Fault && !error.spot) error.expression ??= part.written;
      throw error;
    }
  }
}

function remembered<Result>(
  known: Map<string, Result>,
  text: string,
  make: (text: string) => Result,
): Result {
  spendOnKey(text);
  let result = known.get(text);
  if (result === undefined) known.set(text, (result = make(text)));
  return result;
}

/** There is no nesting and no quoting: `${` runs to the first `}`, and `$(` to the first `)`. */
function split(text: string): Part[] {
  const parts: Part[] = [];
  let from = 0;
  for (let at = text.indexOf('$'); at >= 0; at = text.indexOf('$', at)) {
    const start = at;
    while (text[at] === '$') at++;
    spend(4 + at - start);
    const closer = text[at] === '{' ? '}' : text[at] === '(' ? ')' : undefined;
    if (!closer) continue;
    if (start > from) parts.push(text.slice(from, start));
    // Of several dollars one is dropped, and the rest is plain text.
    from = start + 1;
    if (at > from) continue;
    const end = text.indexOf(closer, at);
    if (end < 0)
      throw new Fault(
        `A "$${text[at]}" is never closed. Add "${closer}", or write "$$${text[at]}" to mean it as text.`,
      );
    parts.push({
      written: text.slice(start, end + 1),
      inside: text.slice(at + 1, end),
      isPython: closer === '}',
    });
    from = at = end + 1;
  }
  return from < text.length ? [...parts, text.slice(from)] : parts;
}
