import { messageOf, quote } from '../base/text/messages.js';
import type { Description } from '../urdf/read/assemble.js';
import type { SceneShape } from './draw/SceneShape.js';
import type { InstanceId, Problem } from './types.js';

/** The problems of one source, which tells the new ones from those that merely last. */
export class ProblemList {
  current: readonly Problem[] = [];

  constructor(private readonly announce: (problem: Problem) => void) {}

  replace(problems: readonly Problem[]): void {
    if (problems.length === 0 && this.current.length === 0) return;
    const known = new Set(this.current.map(({ message }) => message));
    const distinct = new Map<string, Problem>();
    for (const problem of problems)
      if (!distinct.has(problem.message)) distinct.set(problem.message, problem);
    this.current = Object.freeze([...distinct.values()]);
    for (const problem of this.current) if (!known.has(problem.message)) this.announce(problem);
  }
}

export function assetProblems<TNode>(
  { failures, owner, spec }: SceneShape<TNode>,
  shown: Description | undefined,
): Problem[] {
  const geometry = spec?.element.geometry;
  const position = shown?.outline.positionOf(
    shown.model.links.get(owner.name),
    geometry?.type === 'mesh' ? geometry.filename : '<material',
  );
  return failures.map(({ kind, address, reason }) => ({
    code: kind === 'mesh' ? 'mesh-failed' : 'material-failed',
    severity: kind === 'mesh' ? 'error' : 'warning',
    message: `The ${kind} ${quote(address)} of link ${quote(owner.name)} did not load. ${reason}`,
    ...position,
  }));
}

export function internalError(error: unknown, instanceId?: InstanceId): Problem {
  const message = `The scene could not be updated, and the next sync tries again: ${messageOf(error)}`;
  return {
    code: 'internal-error',
    severity: 'error',
    message,
    ...(instanceId !== undefined && { instanceId }),
  };
}
