/** The fields of a `sensor_msgs/JointState` that move a robot. rosbridge sends NaN as `null`. */
export interface JointState {
  readonly name: readonly string[];
  readonly position?: ArrayLike<number | null>;
}

/**
 * A message's positions, for `setJointValues`. A joint with no finite position is left out, and so holds still.
 * If `position` is not as long as `name` there is no telling which is whose, and the result is empty.
 */
export function readJointState(message: JointState): Map<string, number> {
  const values = new Map<string, number>();
  const names: unknown = message?.name;
  const positions = message?.position;
  if (!Array.isArray(names) || positions?.length !== names.length) return values;
  names.forEach((name: unknown, index) => {
    const position = positions[index];
    if (typeof name === 'string' && position !== null && Number.isFinite(position))
      values.set(name, position);
  });
  return values;
}
