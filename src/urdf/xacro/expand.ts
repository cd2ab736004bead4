/* Drives one expansion: runs its tasks, waits for its files, and turns a fault into an error with its place. */
import { quote } from '../../base/text/messages.js';
import { folderOf, resolveFile } from './addresses.js';
import { Budget, spend, type ExpansionLimits } from './budget.js';
import { ExpandedText } from './ExpandedText.js';
import { expandFile } from './expandElement.js';
import { Fault } from './Fault.js';
import { placeOf, type Element } from './nodes.js';
import { NotYet, Sources, type FileLoader } from './Sources.js';
import { Substitutions } from './Substitutions.js';
import { Walk, type Task, type WalkParts } from './Walk.js';
import { XacroError, type XacroPlace } from './XacroError.js';

/** Something doubtful that did not stop the expansion, or what the file itself said with `xacro.warning()`. */
export interface XacroWarning extends XacroPlace {
  readonly message: string;
}

export interface ExpansionSettings {
  readonly loader: FileLoader;
  readonly args: ReadonlyMap<string, string>;
  readonly env: ReadonlyMap<string, string>;
  readonly limits: ExpansionLimits;
  readonly signal: AbortSignal;
  readonly onWarning?: (warning: XacroWarning) => void;
  readonly onArgument?: (name: string, value: string | undefined) => void;
}

const MAX_WARNINGS = 100;
const MAX_MESSAGE_LENGTH = 2000;

export async function expand(
  written: string,
  { loader, args, env, limits, signal, onWarning, onArgument }: ExpansionSettings,
): Promise<{ readonly expanded: ExpandedText; readonly files: string[] }> {
  const address = resolveFile(written, '');
  const budget = new Budget(limits.steps);
  const sources = new Sources(loader, limits.files);
  const cwd = env.get('PWD') ?? (folderOf(address).slice(0, -1) || '.');
  const warn = onceEach(onWarning);
  const aborted = new Promise((resolve) => signal.addEventListener('abort', resolve));

  // A walk that cannot go on where it stopped starts again, with the files that have arrived so far.
  for (;;) {
    const substitutions = new Substitutions(args, env, cwd, onArgument);
    const walk = new Walk(address, { sources, budget, substitutions, onWarning: warn });
    const stack: Task<unknown>[] = [expandFile(walk, address)];
    try {
      for (;;) {
        signal.throwIfAborted();
        const reached = budget.run(() => runUntilWait(stack, limits.depth));
        if (reached instanceof Promise) {
          await Promise.race([reached, aborted]);
          continue;
        }
        walk.moveTo(reached, { ...walk.frame, call: undefined });
        budget.run(() => substitutions.misspellings().forEach((text) => warn(text, reached, undefined)));
        const expanded = budget.run(() => new ExpandedText(reached, limits.urdfBytes));
        return { expanded, files: [...sources.used.keys()] };
      }
    } catch (error) {
      if (!(error instanceof NotYet)) throw error instanceof Fault ? errorOf(error, walk, address) : error;
      await Promise.race([error.arrival, aborted]);
    }
  }
}

/** Gives what must be waited for, or at the end the expanded root. */
function runUntilWait(stack: Task<unknown>[], maxDepth: number): Promise<unknown> | Element {
  for (;;) {
    const { done, value } = stack[stack.length - 1].next();
    if (done) stack.pop();
    else if (value instanceof Promise) return value;
    else if (stack.push(value) > maxDepth) {
      const cure = 'Look for a macro or a file that calls itself without end, or raise limits.depth.';
      throw new Fault(`The expansion is nested more than ${maxDepth} deep. ${cure}`, 'limit-exceeded');
    }
    if (stack.length === 0) return value as Element;
  }
}

function errorOf(fault: Fault, walk: Walk, address: string): XacroError {
  const { code, message, expression, cause, spot = walk.spot } = fault;
  const place = spot ? placeOf(spot, walk.frame.call) : { file: address, line: 1, column: 1, calls: [] };
  const reason =
    message.slice(0, MAX_MESSAGE_LENGTH).replace(/[\n\r]+/g, ' ') +
    (expression ? ` It is in ${quote(expression)}.` : '');
  return new XacroError(code, reason, place, cause === undefined ? undefined : { cause });
}

/** A macro repeats its warning at each call, and a walk that starts again repeats them all. */
function onceEach(onWarning: ExpansionSettings['onWarning']): WalkParts['onWarning'] {
  const given = new Set<string>();
  return (text, spot, call) => {
    const message = text.slice(0, MAX_MESSAGE_LENGTH);
    const key = `${spot.offset} ${spot.file.address} ${message}`;
    spend(10 + key.length / 8);
    if (given.has(key) || given.size >= MAX_WARNINGS) return;
    given.add(key);
    onWarning?.({ message, ...placeOf(spot, call) });
  };
}
