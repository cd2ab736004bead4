import { messageOf } from '../base/text/messages.js';
import type { InstanceId, Problem, ProblemCode } from './types.js';

/** The current problems of whatever owns it. It announces a problem when that appears, and not again while it lasts. */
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

export function errorOf(code: ProblemCode, message: string, instanceId?: InstanceId): Problem {
  return { code, severity: 'error', message, ...(instanceId !== undefined && { instanceId }) };
}

export function callbackFailed(callback: string, error: unknown, instanceId?: InstanceId): Problem {
  return errorOf('callback-failed', `${callback} threw: ${messageOf(error)}`, instanceId);
}

export function internalError(error: unknown, instanceId?: InstanceId): Problem {
  const message = `The scene could not be updated, and the next sync tries again: ${messageOf(error)}`;
  return errorOf('internal-error', message, instanceId);
}
