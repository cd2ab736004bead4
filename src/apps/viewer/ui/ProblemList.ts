import type { Problem } from 'urdf-sync';
import type { Syncher } from '../types.js';
import { element, find, messageOf } from './dom.js';

type Entry = Omit<Problem, 'code'> & { readonly robots?: number };

const PASSING_MS = 10_000;
const MAX_SHOWN = 20;

/** The sidebar's list of what is wrong now, and for a while of what went wrong once. */
export class ProblemList {
  private readonly passing = new Map<string, { readonly problem: Entry; readonly untilMs: number }>();
  private shown = '';

  /**
   * @param others Gives the lasting faults that are not the syncher's.
   * @param sourceOf Gives a problem's place in a xacro, if it is of one.
   */
  constructor(
    private readonly syncher: Syncher,
    private readonly others: () => readonly string[],
    private readonly sourceOf: (problem: Entry) => string | undefined,
  ) {
    syncher.on('problem', (problem) => {
      // One that lasts is listed for just as long.
      if (syncher.problems.includes(problem)) return;
      this.pass(problem, problem.code.startsWith('connection-') ? Infinity : PASSING_MS);
    });
  }

  readonly report = (error: unknown): void => {
    this.pass({ severity: 'error', message: messageOf(error) }, PASSING_MS);
  };

  /** What was said of the connection no longer holds. */
  connected(): void {
    for (const [message, { untilMs }] of this.passing) if (untilMs === Infinity) this.passing.delete(message);
  }

  refresh(): void {
    for (const [message, { untilMs }] of this.passing)
      if (untilMs < performance.now()) this.passing.delete(message);
    const all = [
      ...this.others().map((message): Entry => ({ severity: 'error', message })),
      ...mergeRobots(this.syncher.problems),
      ...[...this.passing.values()].map(({ problem }) => problem),
    ].sort((a, b) => a.severity.localeCompare(b.severity));
    const listed = all.slice(0, MAX_SHOWN);
    if (all.length > MAX_SHOWN)
      listed.push({ severity: 'warning', message: `And ${all.length - MAX_SHOWN} more.` });
    const sources = listed.map(this.sourceOf);
    const key = JSON.stringify([listed, sources]);
    if (key !== this.shown)
      find('#problems').replaceChildren(...listed.map((entry, index) => itemFor(entry, sources[index])));
    this.shown = key;
  }

  private pass(problem: Entry, forMs: number): void {
    this.passing.set(problem.message, { problem, untilMs: performance.now() + forMs });
  }
}

/** A lost connection or a dead topic gives many robots the same words, which are listed once. */
function mergeRobots(problems: readonly Problem[]): Entry[] {
  const merged = new Map<string | Problem, Entry>();
  for (const problem of problems) {
    const key = problem.line === undefined ? problem.message : problem;
    const first = merged.get(key);
    merged.set(key, first ? { ...first, robots: (first.robots ?? 1) + 1 } : problem);
  }
  return [...merged.values()];
}

function itemFor(
  { severity, message, instanceId, robots, line, column }: Entry,
  source?: string,
): HTMLElement {
  const robot = robots ? `${robots} robots` : typeof instanceId === 'number' ? `#${instanceId}` : instanceId;
  const place = source ?? [robot, line, column].filter((part) => part !== undefined).join(':');
  const text = message.replace(` (line ${line}, column ${column})`, '');
  return element('li', { className: severity }, place && element('b', {}, place), text);
}
