import type { Problem } from 'urdf-sync';
import type { XacroPlace } from 'urdf-sync/xacro';

/** A failure that the user can mend. Any command may throw it, and `main.ts` prints its message without a stack. */
export class UsageError extends Error {}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Escapes control characters, so that text from a file or a connection cannot start a line or steer the terminal. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export const tally = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

export function say(...lines: string[]): void {
  console.log(lines.map(printable).join('\n'));
}

export function warn(line: string): void {
  console.error(`urdf-sync: ${printable(line)}`);
}

/** A problem of a file. That of a xacro may lie in another file, which macro calls and includes led to. */
export interface Finding extends Pick<Problem, 'severity' | 'message' | 'line' | 'column'> {
  readonly code: string;
  readonly file?: string;
  readonly calls?: XacroPlace['calls'];
}

const MAX_CALLS_SHOWN = 8;

/** As `file:line:column: …`, which editors and CI systems recognise. A problem with no position gets line 1. */
export function describeProblem(name: string, problem: Finding): string[] {
  const { file = name, line = 1, column = 1, severity, message, code, calls = [] } = problem;
  return [
    `${file}:${line}:${column}: ${severity}: ${message.replace(` (line ${line}, column ${column})`, '')} [${code}]`,
    ...calls.slice(0, MAX_CALLS_SHOWN).map((call) => `    from <${call.tag}> at ${call.file}:${call.line}`),
    ...(calls.length > MAX_CALLS_SHOWN ? [`    and ${calls.length - MAX_CALLS_SHOWN} more`] : []),
  ];
}

const MAX_NOTICES_PER_MINUTE = 20;
const FORGET_AFTER_MS = 60_000;

/** Gives a `warn` that drops repeats and limits its rate, so that a client that retries cannot flood the terminal. */
export function createNotices(write: (line: string) => void = warn): (line: string) => void {
  const recent = new Set<string>();
  let sinceMs = Date.now();
  return (line) => {
    if (Date.now() - sinceMs > FORGET_AFTER_MS) {
      recent.clear();
      sinceMs = Date.now();
    }
    if (recent.has(line) || recent.size >= MAX_NOTICES_PER_MINUTE) return;
    recent.add(line);
    write(line);
  };
}
