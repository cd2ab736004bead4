import type { InstanceId, Problem } from 'urdf-sync';
import type { ArgumentField } from '../protocol.js';

/** One line of the problem list. */
export interface Note extends Omit<Problem, 'code'> {
  readonly code?: string;
  /** Where its cause is written, if that is known already. */
  readonly place?: string;
}

export type UrdfPlace = Pick<Problem, 'instanceId' | 'line' | 'column'>;

/** The robots that come from files, whether the command watches them or the user has dropped them. */
export interface RobotFiles {
  /** The ids of their instances, in the order that they are listed. */
  readonly names: readonly InstanceId[];
  /** What is wrong that the syncher cannot know, such as a xacro's errors and warnings. */
  readonly notes: readonly Note[];
  argumentsOf(name: InstanceId): readonly ArgumentField[];
  /** With no value, the argument gets its start value. */
  setArgument(name: InstanceId, argument: string, value: string | undefined): Promise<void>;
  /** The URDF that is shown. */
  urdfOf(name: InstanceId): string | undefined;
  /** Where a place in a xacro's URDF is written. Undefined for a robot of no xacro. */
  placeOf(place: UrdfPlace): string | undefined;
}

/** Good enough to find lines and tags by. The syncher gets the bytes, and knows more encodings. */
export function textOf(bytes: ArrayBuffer): string {
  const zero = new Uint8Array(bytes.slice(0, 4)).indexOf(0);
  return new TextDecoder(zero < 0 ? 'utf-8' : zero % 2 ? 'utf-16le' : 'utf-16be').decode(bytes);
}
