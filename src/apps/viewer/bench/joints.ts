/* What the sliders, the fields and a drag share about a joint of one value. */
import type { Joint, UrdfModel } from 'urdf-sync';

export type AngleUnit = 'degrees' | 'radians';

/** What a joint's value is multiplied by to be shown, with the symbol and the decimals that go with that. */
export function unitOf(
  { type }: Joint,
  angles: AngleUnit,
): { scale: number; symbol: string; decimals: number } {
  if (type === 'prismatic')
    return angles === 'degrees'
      ? { scale: 1000, symbol: 'mm', decimals: 1 }
      : { scale: 1, symbol: 'm', decimals: 4 };
  return angles === 'degrees'
    ? { scale: 180 / Math.PI, symbol: '°', decimals: 1 }
    : { scale: 1, symbol: 'rad', decimals: 3 };
}

export const hasOneValue = ({ type }: Joint): boolean =>
  ['revolute', 'continuous', 'prismatic'].includes(type);

export function limitsOf({ type, limit }: Joint): [lower: number, upper: number] {
  // Files write two zeros for no limit.
  return type !== 'continuous' && limit && limit.lower < limit.upper
    ? [limit.lower, limit.upper]
    : [-Infinity, Infinity];
}

/** A slider's ends. Files also write 1e16 for no limit. */
export function rangeOf(joint: Joint): [number, number] {
  const [lower, upper] = limitsOf(joint);
  const isLinear = joint.type === 'prismatic';
  if (upper === Infinity) return isLinear ? [-1, 1] : [-Math.PI, Math.PI];
  const widest = isLinear ? 10 : 2 * Math.PI;
  return [
    Math.max(lower, Math.min(-widest, upper - widest)),
    Math.min(upper, Math.max(widest, lower + widest)),
  ];
}

/** The nearest joint of one value between a link and the root. */
export function jointMoving(model: UrdfModel, link: string): Joint | undefined {
  const above = new Map([...model.joints.values()].map((joint) => [joint.child, joint]));
  let joint = above.get(link);
  while (joint && !hasOneValue(joint)) joint = above.get(joint.parent);
  return joint;
}

/** The joint that a mimic joint follows in the end, and how far the mimic moves for one unit of that. */
export function leaderOf(model: UrdfModel, joint: Joint): { leader: Joint; ratio: number } {
  let [leader, ratio] = [joint, 1];
  for (let steps = 0; leader.mimic && steps < model.joints.size; steps++) {
    const next = model.joints.get(leader.mimic.joint);
    if (!next) break;
    [leader, ratio] = [next, ratio * leader.mimic.multiplier];
  }
  return { leader, ratio };
}

export const clamp = (value: number, lower: number, upper: number): number =>
  Math.min(upper, Math.max(lower, value));

/** With no trailing zeros, and never -0. */
export const rounded = (value: number, decimals: number): string => String(Number(value.toFixed(decimals)));
