import { spend } from './budget.js';
import type { Element } from './nodes.js';

export interface MacroParameter {
  /** Whether it is written `name:=^`, and so takes the caller's property of that name. */
  readonly inherits: boolean;
  readonly default?: string;
  /** Whether it is listed twice. In ROS its default then wins over the call's value. */
  readonly isRepeated: boolean;
}

const NAME = /\s*([^\s:=]+)\s*:?=\s*(\^\|?)?|\s*(\S+)/y;
const PIECE_OF_DEFAULT = /'[^']*'|"[^"]*"|[^\s'"]+|['"]/y;

/** A macro's definition: its body, and its parameters in their order. A block's name has its stars. */
export class Macro {
  readonly parameters = new Map<string, MacroParameter>();

  constructor(
    readonly definition: Element,
    params: string,
  ) {
    for (let at = 0; ;) {
      NAME.lastIndex = at;
      const [written, name, caret, bareName] = NAME.exec(params) ?? [];
      if (written === undefined) return;
      spend(10 + written.length);
      const start = at + written.length;
      at = bareName ? start : endOfDefault(params, start);
      const earlier = this.parameters.get(bareName ?? name);
      const own = { inherits: caret !== undefined, default: params.slice(start, at) || undefined };
      this.parameters.set(bareName ?? name, {
        ...(bareName && earlier ? earlier : own),
        isRepeated: !!earlier,
      });
    }
  }
}

/** A default ends at white space, unless that is in quotes, or the default starts with `${` or `$(`. */
function endOfDefault(params: string, start: number): number {
  const closer = params.startsWith('${', start)
    ? /\}(?=\s|$)/g
    : params.startsWith('$(', start)
      ? /\)(?=\s|$)/g
      : undefined;
  if (closer) {
    closer.lastIndex = start;
    if (closer.test(params)) return closer.lastIndex;
    spend((params.length - start) / 8);
  }
  let end = start;
  for (PIECE_OF_DEFAULT.lastIndex = end; PIECE_OF_DEFAULT.test(params); spend(1))
    end = PIECE_OF_DEFAULT.lastIndex;
  return end;
}
