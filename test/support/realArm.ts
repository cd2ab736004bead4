/* An arm, and our own arithmetic for where the real one stands. */
import { joint, link, origin, robot, visual } from './urdf.js';

const box = (size: string, at: string) => visual(`<box size="${size}"/>`, origin(at));
const tag = (name: string, parent: string, xyz: string) =>
  `<align_point name="${name}"><parent link="${parent}"/>${origin(xyz)}</align_point>`;

/** A boom that swings about the vertical, with a tool 0.6 m out. */
export const swingArm = (...tags: string[]) =>
  robot(
    link('base', box('0.8 0.8 0.1', '0 0 0.05')),
    link('boom', box('0.6 0.06 0.06', '0.3 0 0')),
    link('tool', box('0.04 0.04 0.1', '0 0 -0.05')),
    joint('swing', 'revolute', 'base', 'boom', origin('0 0 0.4'), '<axis xyz="0 0 1"/>'),
    joint('mount', 'fixed', 'boom', 'tool', origin('0.6 0 0')),
    ...tags,
  );

export const CORNERS = [
  [0.4, 0.4, 0.1],
  [-0.4, 0.4, 0.1],
  [-0.4, -0.4, 0.1],
  [0.4, -0.4, 0.1],
];
export const CORNER_TAGS = CORNERS.map((xyz, i) => tag(`corner ${i + 1}`, 'base', xyz.join(' ')));
export const TOOL_TAG = tag('tool tip', 'tool', '0 0 0');

/** Each link's origin in the base's ROS axes. */
export const linksAt = (swing: number) => ({
  base: [0, 0, 0],
  boom: [0, 0, 0.4],
  tool: [0.6 * Math.cos(swing), 0.6 * Math.sin(swing), 0.4],
});

/** From the real base's ROS axes to the room's. The product is never told this pose. */
export function inRealRoom([x, y, z]: number[]) {
  const [sine, cosine] = [Math.sin(2.2), Math.cos(2.2)];
  return [0.7 - y * cosine - x * sine, 0.55 + z, -1.9 + y * sine - x * cosine];
}

/** Errors of touches, in metres: about 3 mm along each axis. */
export const NOISE = [
  [0.004, -0.002, 0.001],
  [-0.003, 0.003, 0.004],
  [0.002, 0.004, -0.003],
  [-0.001, -0.002, -0.004],
];
export const plus = (a: number[], b: number[]) => a.map((value, i) => value + b[i]);
export const apart = (a: number[], b: number[]) => Math.hypot(...a.map((value, i) => value - b[i]));
