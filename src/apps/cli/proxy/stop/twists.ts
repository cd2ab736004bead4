/* Tells a stop from a move, in a `Twist` or a `TwistStamped`. */
import { fieldsOf, isObject } from '../packets.js';

const AT_REST = { x: 0, y: 0, z: 0 };
const ZERO = { linear: AT_REST, angular: AT_REST };

/** A field that is left out is zero. A message with a field that the bridge would refuse stops nothing. */
export function isZero(message: unknown, isStamped: boolean): boolean {
  if (!isStamped) return fits(message, ZERO);
  return isObject(message) && fits({ ...message, header: undefined }, { twist: ZERO });
}

/** The zero that ends a move. Its header has no stamp, so that the bridge fills in the robot's time. */
export function zeroAfter(move: unknown, isStamped: boolean): object {
  const { frame_id } = fieldsOf(fieldsOf(move).header);
  return isStamped
    ? { header: { frame_id: typeof frame_id === 'string' ? frame_id : '' }, twist: ZERO }
    : ZERO;
}

function fits(value: unknown, pattern: unknown): boolean {
  if (value === undefined || value === pattern) return true;
  if (!isObject(value) || !isObject(pattern)) return false;
  return Object.entries(value).every(([name, field]) => fits(field, pattern[name]));
}
