/** Why a xacro file could not be expanded. */
export type XacroErrorCode =
  | 'load-failed'
  | 'malformed-xml'
  | 'malformed-yaml'
  | 'missing-argument'
  | 'undefined-name'
  | 'invalid-expression'
  | 'invalid-xacro'
  | 'limit-exceeded';

/** A place in a xacro or YAML file. */
export interface XacroPlace {
  /** The file's address. */
  readonly file: string;
  /** Counts from 1. */
  readonly line: number;
  readonly column: number;
  /** The macro calls and includes that led here, the innermost first. `tag` is as in `xacro:wheel`. */
  readonly calls: readonly { readonly tag: string; readonly file: string; readonly line: number }[];
}

/** An endless recursion has hundreds of calls, and both ends of the chain tell enough. */
const MAX_CALLS_SHOWN = 12;

/** A xacro file that cannot be expanded. The message has the cause and the cure, then a line for each place. */
export class XacroError extends Error implements XacroPlace {
  override readonly name = 'XacroError';
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly calls: XacroPlace['calls'];

  constructor(
    readonly code: XacroErrorCode,
    reason: string,
    { file, line, column, calls }: XacroPlace,
    options?: ErrorOptions,
  ) {
    const chain = calls.map((call) => `from <${call.tag}> at ${call.file}:${call.line}`);
    const hidden = chain.length - MAX_CALLS_SHOWN;
    if (hidden > 1) chain.splice(MAX_CALLS_SHOWN / 2, hidden, `… ${hidden} more`);
    super([reason, `at ${file}:${line}:${column}`, ...chain].join('\n  '), options);
    this.file = file;
    this.line = line;
    this.column = column;
    this.calls = calls;
  }
}
