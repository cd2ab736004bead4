import type { Note } from './files/RobotFiles.js';
import type { Syncher } from './types.js';
import { messageOf } from './ui/dom.js';

const PASSING_MS = 10_000;

/** What is wrong now, and for a while what went wrong once. The viewer has one, for its problem list. */
export class Notes {
  private readonly passing = new Map<string, { readonly note: Note; readonly untilMs: number }>();

  /** @param others Gives the lasting faults that are not the syncher's. */
  constructor(
    private readonly syncher: Syncher,
    private readonly others: () => readonly Note[],
  ) {
    syncher.on('problem', (problem) => {
      // One that lasts is listed for just as long.
      if (syncher.problems.includes(problem)) return;
      this.pass(problem, problem.code.startsWith('connection-') ? Infinity : PASSING_MS);
    });
  }

  /** Errors first. */
  get current(): Note[] {
    for (const [message, { untilMs }] of this.passing)
      if (untilMs < performance.now()) this.passing.delete(message);
    const passing = [...this.passing.values()].map(({ note }) => note);
    return [...this.others(), ...this.syncher.problems, ...passing].sort((a, b) =>
      a.severity.localeCompare(b.severity),
    );
  }

  readonly report = (error: unknown): void => {
    this.pass({ severity: 'error', message: messageOf(error) }, PASSING_MS);
  };

  /** What was said of the connection no longer holds. */
  connected(): void {
    for (const [message, { untilMs }] of this.passing) if (untilMs === Infinity) this.passing.delete(message);
  }

  private pass(note: Note, forMs: number): void {
    this.passing.set(note.message, { note, untilMs: performance.now() + forMs });
  }
}
