import type { InstanceId, Problem, RunningInstance } from '../types.js';

export interface ListedInstance {
  readonly urdf: unknown;
  readonly name: string | undefined;
}

const MAX_PROBLEMS = 20;

export function isInstanceId(id: unknown): id is InstanceId {
  return typeof id === 'string' || Number.isFinite(id);
}

/** Gives no instances for what is not a state at all, which must delete nothing. */
export function readState(state: unknown): { listed?: Map<InstanceId, ListedInstance>; problems: Problem[] } {
  const problems: Problem[] = [];
  const complain = (message: string): void => {
    if (problems.length < MAX_PROBLEMS) problems.push({ code: 'invalid-state', severity: 'error', message });
  };
  if (!Array.isArray(state)) {
    complain('The state is ignored, as it is not an array. Pass the "data" array of the parsed message.');
    return { problems };
  }
  const listed = new Map<InstanceId, ListedInstance>();
  for (const [index, entry] of (state as (Partial<RunningInstance> | null | undefined)[]).entries()) {
    const inst = entry?.inst;
    const name = typeof entry?.comp?.pretty_name === 'string' ? entry.comp.pretty_name : undefined;
    if (!isInstanceId(inst?.inst_id)) {
      complain(`Entry ${index} of the state is ignored. It needs a number or a string as inst.inst_id.`);
    } else if (listed.has(inst.inst_id)) {
      complain(
        `Entry ${index} of the state is ignored, as an earlier one has its inst_id. Give each its own.`,
      );
    } else {
      listed.set(inst.inst_id, { urdf: inst.urdf_dyn, name });
    }
  }
  return { listed, problems };
}

/**
 * A component that is no robot has a word such as "string" or "empty" in place of a URDF. Other text with no
 * markup counts too, unless it comes for a robot that is running: then it is damage, and the robot stays.
 */
export function isPlaceholder(urdf: unknown, isRunningRobot: boolean): boolean {
  if (urdf === null) return !isRunningRobot;
  if (typeof urdf !== 'string' || urdf.includes('<')) return false;
  return !isRunningRobot || /^\s*(string|empty)\s*$/i.test(urdf);
}
