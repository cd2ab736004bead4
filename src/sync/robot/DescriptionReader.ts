import { asBytes } from '../../base/text/decodeText.js';
import { TextMap } from '../../base/text/TextMap.js';
import { adoptContent } from '../../urdf/write/adoptContent.js';
import { descriptionOf, type Description } from '../../urdf/read/assemble.js';
import type { UrdfLimits } from '../../urdf/model/limits.js';
import type { UrdfContent } from '../../urdf/model/model.js';
import { parseInSteps, textOf } from '../../urdf/read/parseUrdf.js';
import type { Steps } from '../../base/steps.js';
import { checkTreeSize } from '../../urdf/read/tree.js';
import { UrdfError, type UrdfWarning } from '../../urdf/model/UrdfError.js';

/** One text, read once however many instances have it. */
export interface Reading {
  readonly text: string;
  users: number;
  /** The parse, while it is under way. Any reader of the text may take its next step. */
  steps: Steps<Description> | undefined;
  result: Description | UrdfError | undefined;
}

export interface ReadResult {
  readonly result: Description | UrdfError;
  /** About the bytes as opposed to the text, and so not part of the shared model. */
  readonly warnings: readonly UrdfWarning[];
}

/** Reads the descriptions of its `InstanceSlot`. All readers of a syncher share one model for each text. */
export class DescriptionReader {
  private reading: Reading | undefined;
  private last: { source: unknown; outcome: ReadResult } | undefined;

  constructor(
    private readonly readings: TextMap<Reading>,
    private readonly limits: UrdfLimits,
  ) {}

  /** @param previous The instance's last good description, which a changed text is compared with. */
  *read(source: unknown, previous: Description | undefined): Steps<ReadResult> {
    // Of two equal strings the newer is kept: if the app passes it again, V8 compares only the references.
    if (this.last && this.last.source === source && isImmutable(source))
      return (this.last = { ...this.last, source }).outcome;
    this.release();
    const outcome = yield* this.readNew(source, previous);
    this.last = { source, outcome };
    return outcome;
  }

  release(): void {
    if (this.reading && --this.reading.users === 0) this.readings.delete(this.reading);
    this.reading = this.last = undefined;
  }

  private *readNew(source: unknown, previous: Description | undefined): Steps<ReadResult> {
    const { limits } = this;
    try {
      if (typeof source === 'object' && source !== null && !asBytes(source)) {
        return { result: yield* readModel(source, limits, previous), warnings: [] };
      }
      const { text, warnings } = textOf(source, limits);
      const reading = this.readings.get(text) ?? {
        text,
        users: 0,
        steps: parseInSteps(text, limits, previous),
        result: undefined,
      };
      if (reading.users++ === 0) this.readings.add(reading);
      this.reading = reading;
      for (step(reading); !reading.result; step(reading)) yield;
      return { result: reading.result, warnings };
    } catch (error) {
      if (error instanceof UrdfError) return { result: error, warnings: [] };
      throw error;
    }
  }
}

function step(reading: Reading): void {
  try {
    const next = reading.steps?.next();
    if (next?.done) reading.result = next.value;
  } catch (error) {
    reading.result =
      error instanceof UrdfError ? error : new UrdfError('not-urdf', `Reading it failed: ${String(error)}`);
  }
  if (reading.result) reading.steps = undefined;
}

function isImmutable(source: unknown): boolean {
  return typeof source !== 'object' || source === null || descriptionOf(source) !== undefined;
}

function* readModel(
  model: object,
  limits: UrdfLimits,
  previous: Description | undefined,
): Steps<Description> {
  const description = descriptionOf(model);
  if (!description && !('links' in model)) {
    throw new UrdfError(
      'not-urdf',
      'Expected a URDF as text, bytes or a model, but got another kind of object.',
    );
  }
  if (!description) return yield* adoptContent(model as UrdfContent, limits, previous);
  checkTreeSize(description.tree, limits, description.outline);
  return description;
}
