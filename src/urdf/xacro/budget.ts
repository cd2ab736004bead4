/*
 * Bounds the time and memory of one expansion. All work is paid for in steps before it is done. A step is about
 * one operation of an expression, or one item of a list, or eight characters of a text.
 */
import { Fault } from './Fault.js';

/** How much an expansion may take. */
export interface ExpansionLimits {
  /** Elements, macro calls, conditions and includes inside one another. Default 1,000. */
  readonly depth: number;
  /** Units of work, which bound both time and memory. Default 3,000,000. */
  readonly steps: number;
  /** Files and folders that are asked for. Default 1,000. */
  readonly files: number;
  /** The size of the expanded text in UTF-8. Default 16 MiB. */
  readonly urdfBytes: number;
}

export const DEFAULT_EXPANSION_LIMITS: ExpansionLimits = {
  depth: 1000,
  steps: 3_000_000,
  files: 1000,
  urdfBytes: 16 * 1024 * 1024,
};

/** Expressions and values are walked by recursion, so this is set by the call stack and cannot be raised. */
const MAX_NESTING = 600;
const CHARACTERS_PER_STEP = 8;
/** V8 does not hash a long text, so a map compares it with every other key of its length. */
const MAX_CHEAP_KEY_LENGTH = 1000;

/** What one expansion has used. The expansion owns it. */
export class Budget {
  steps = 0;
  nesting = 0;
  /** Counts changes to lists, dicts and sets. Work that made none can be done again with the same result. */
  changes = 0;

  constructor(readonly maxSteps: number) {}

  /** Charges synchronous work to this budget, which spares passing it to every operator. */
  run<Result>(work: () => Result): Result {
    const outer = current;
    use(this);
    try {
      return work();
    } finally {
      use(outer);
    }
  }
}

let current = new Budget(Infinity);

function use(budget: Budget): void {
  current = budget;
}

export function spend(steps: number): void {
  if ((current.steps += steps) <= current.maxSteps) return;
  const cure = 'Look for a runaway macro or a huge value, or raise limits.steps.';
  throw new Fault(`The expansion takes more than ${current.maxSteps} steps. ${cure}`, 'limit-exceeded');
}

export function spendOnText(length: number): void {
  spend(length / CHARACTERS_PER_STEP);
}

/** At worst, a search compares the whole of `part` at each place in `text`. */
export function spendOnSearch(text: string, part: string): void {
  spendOnText(text.length * (1 + part.length / CHARACTERS_PER_STEP));
}

export function spendOnKey({ length }: string): void {
  spend(length > MAX_CHEAP_KEY_LENGTH ? length : length / CHARACTERS_PER_STEP);
}

export function noteChange(): void {
  current.changes++;
}

/** Takes one step, one level deeper. */
export function nested<Result>(work: () => Result): Result {
  spend(1);
  if (current.nesting >= MAX_NESTING) {
    const message = `An expression or value is nested more than ${MAX_NESTING} deep. Look for one that holds itself.`;
    throw new Fault(message, 'limit-exceeded');
  }
  current.nesting++;
  try {
    return work();
  } finally {
    current.nesting--;
  }
}
