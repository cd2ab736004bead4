import type { Joint } from 'urdf-sync';
import type { Robot, Syncher } from '../types.js';
import { element } from './dom.js';

const MAX_SLIDERS = 200;

/** One for each joint that has one value of its own. */
export function jointSliders(syncher: Syncher, robot: Robot): HTMLElement[] {
  return [...robot.model.joints.values()]
    .filter(({ name, mimic }) => !mimic && typeof robot.jointValues.get(name) === 'number')
    .slice(0, MAX_SLIDERS)
    .map((joint) => {
      const [min, max] = rangeOf(joint).map(String);
      const value = robot.jointValues.get(joint.name) as number;
      const input = element('input', { type: 'range', min, max, step: 'any', value: String(value) });
      const output = element('output', {}, format(joint, value));
      input.oninput = () => {
        output.value = format(joint, input.valueAsNumber);
        syncher.setJointValues(robot.id, new Map([[joint.name, input.valueAsNumber]]));
      };
      const name = element('span', { className: 'name', title: joint.name }, joint.name);
      return element('label', { className: 'slider' }, name, input, output);
    });
}

function rangeOf({ type, limit }: Joint): [number, number] {
  const widest = type === 'prismatic' ? 10 : 2 * Math.PI;
  // Files write 1e16 or two zeros for no limit.
  if (type !== 'continuous' && limit && limit.lower < limit.upper)
    return [
      Math.max(limit.lower, Math.min(-widest, limit.upper - widest)),
      Math.min(limit.upper, Math.max(widest, limit.lower + widest)),
    ];
  return type === 'prismatic' ? [-1, 1] : [-Math.PI, Math.PI];
}

function format({ type }: Joint, value: number): string {
  return type === 'prismatic' ? `${Math.round(value * 1000)} mm` : `${Math.round((value * 180) / Math.PI)}°`;
}
