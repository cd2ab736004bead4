import { plus, type Vec3 } from '../../base/math/pose.js';
import type { CellPose } from '../place/CellPose.js';
import { headingOf, pointOf, turned, turnedAbout, type Ray, type Upright } from '../space.js';
import type { MenuRow } from '../types.js';

const STEP = { metres: 0.001, degrees: 0.1 };

/** Menu rows that move the cell by small steps, as the user sees it at the time of the press. */
export function nudgeRows(pose: CellPose, head: () => Ray, put: (pose: Upright) => void): MenuRow[] {
  const shift =
    (way: Vec3) =>
    (sign: number): Upright => {
      const step = turned(way, headingOf(head().direction));
      return { ...pose.current, position: plus(pose.current.position, step, sign * STEP.metres) };
    };
  const turn = (sign: number): Upright =>
    turnedAbout(pose.current, pointOf(pose.current, pose.pivot), (sign * STEP.degrees * Math.PI) / 180);
  const row = (
    label: string,
    names: readonly [string, string],
    moved: (sign: number) => Upright,
  ): MenuRow => ({
    label,
    buttons: names.map((name, index) => ({ label: name, select: () => put(moved(index === 0 ? -1 : 1)) })),
  });
  return [
    row('Sideways 1 mm', ['Left', 'Right'], shift([1, 0, 0])),
    row('Depth 1 mm', ['Nearer', 'Further'], shift([0, 0, -1])),
    row('Height 1 mm', ['Down', 'Up'], shift([0, 1, 0])),
    row('Turn 0.1°', ['Left', 'Right'], (sign) => turn(-sign)),
  ];
}
