import { isDrawable } from '../../base/math/drawable.js';
import type { JointValue } from '../../urdf/model/kinematics.js';
import type { JointValues } from '../types.js';

/** How many values are remembered for joints that the robot does not have, or not yet. */
const SPARE_NAMES = 1024;

/** What gives joints their values in the app's place. */
export interface JointFeeder {
  readonly isFeeding: boolean;
}

/** The owner of what `setJointValues` is given. */
export const APP: JointFeeder = { isFeeding: true };

/**
 * One entry of `JointInputs`. It is a class because class fields start as undefined: V8 then stores a reference to
 * the number that it is given, and does not allocate a new number each time that the value is passed on.
 */
class JointInput {
  /** @param stamp The number of the call that gave it, which tells whether a mimic joint or its leader was set last. */
  constructor(
    public value: JointValue,
    public stamp: number,
    public owner: JointFeeder,
  ) {}
}

/** The newest value given for each joint name of one instance. Its `InstanceSlot` owns it. */
export class JointInputs {
  private readonly byName = new Map<string, JointInput>();
  private calls = 0;
  private caller = APP;
  private mistyped: string | undefined;

  get(name: string): JointInput | undefined {
    return this.byName.get(name);
  }

  /** Returns the joint's name if a value has the wrong type, but only for the first such mistake. */
  merge(values: JointValues, owner: JointFeeder): string | undefined {
    const knewOfMistake = this.mistyped !== undefined;
    this.calls++;
    this.caller = owner;
    if (isMap(values)) values.forEach(this.put);
    else for (const name in values) this.put(values[name], name);
    return knewOfMistake ? undefined : this.mistyped;
  }

  /** Once too many names belong to no joint, forgets those of them that were given longest ago. */
  trim(joints: ReadonlyMap<string, unknown> | undefined, jointCount: number): void {
    if (this.byName.size > jointCount + 2 * SPARE_NAMES) this.forgetSpare(joints, jointCount);
  }

  clear(): void {
    this.byName.clear();
  }

  /** Apart from `trim`, since V8 would otherwise allocate a scope for these closures in every call of that. */
  private forgetSpare(joints: ReadonlyMap<string, unknown> | undefined, jointCount: number): void {
    const spare = [...this.byName]
      .filter(([name]) => !joints?.has(name))
      .sort(([, a], [, b]) => a.stamp - b.stamp);
    for (const [name] of spare.slice(0, this.byName.size - jointCount - SPARE_NAMES))
      this.byName.delete(name);
  }

  private readonly put = (given: unknown, name: string): void => {
    const value = isDrawable(given) ? given : listOf(given);
    if (value === undefined) {
      if (![given].flat().every(isNumberOrNothing)) this.mistyped ??= name;
      return;
    }
    const input = this.byName.get(name);
    if (!input) return void this.byName.set(name, new JointInput(value, this.calls, this.caller));
    input.value = value;
    input.stamp = this.calls;
    input.owner = this.caller;
  };
}

function isNumberOrNothing(value: unknown): boolean {
  return typeof value === 'number' || value === null || value === undefined || ArrayBuffer.isView(value);
}

function isMap(values: JointValues): values is Extract<JointValues, ReadonlyMap<string, unknown>> {
  return typeof values.forEach === 'function';
}

function listOf(given: unknown): JointValue | undefined {
  if (!Array.isArray(given) && !ArrayBuffer.isView(given)) return undefined;
  const list: unknown[] = Array.from(given as ArrayLike<unknown>);
  if (!list.every(isDrawable)) return undefined;
  return list.length === 1 ? list[0] : Object.freeze(list);
}
