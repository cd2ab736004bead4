/* What the cell publishes for panels and scans to show. */
import { encode as encodePng } from 'fast-png';
import type { Bridge } from './Bridge.js';
import { WALL_RADIUS, type Pose2D } from './movement.js';

const BEAMS = 240;
const ARM_RADIUS = 0.07;
/** From a base's origin forward to its scanner. */
const SCANNER_AHEAD = 0.2;
const CHART = { width: 320, height: 176, margin: 12 };

export function publishReadings(bridge: Bridge, seconds: number, header: object): void {
  const wobble = (rate: number): number => Math.sin(rate * seconds) + 0.15 * Math.sin(7.3 * rate * seconds);
  const force = { x: 4 * wobble(1.1), y: 3 * wobble(0.7) - 2, z: 9 + 5 * wobble(0.9) };
  bridge.publish('/motor_temp', 'std_msgs/Float64', { data: 41 + 2.5 * wobble(0.6) });
  bridge.publish('/wrench', 'geometry_msgs/WrenchStamped', {
    header,
    wrench: { force, torque: { x: 0, y: 0, z: 0 } },
  });
  bridge.publish('/task', 'std_msgs/String', {
    data: `Picking part ${1 + (Math.floor(seconds / 4) % 12)} of 12`,
  });
}

/** A chart as a plot node makes it: a PNG in base64, in a string. */
export function publishChart(bridge: Bridge, seconds: number): void {
  const { width, height, margin } = CHART;
  const data = new Uint8Array(3 * width * height).fill(255);
  const fill = (left: number, top: number, across: number, down: number, color: readonly number[]): void => {
    for (let y = top; y < top + down; y++)
      for (let x = left; x < left + across; x++) data.set(color, 3 * (y * width + x));
  };
  for (let y = margin; y < height - margin; y += 38) fill(margin, y, width - 2 * margin, 1, [215, 221, 228]);
  for (let bar = 0; bar < 6; bar++) {
    const tall = Math.round((0.5 + 0.42 * Math.sin(0.8 * seconds + 1.3 * bar)) * (height - 2 * margin));
    fill(
      margin + 10 + 48 * bar,
      height - margin - tall,
      34,
      tall,
      tall > 125 ? [240, 140, 30] : [13, 140, 160],
    );
  }
  fill(margin, height - margin, width - 2 * margin, 2, [40, 48, 60]);
  const png = encodePng({ width, height, channels: 3, data });
  bridge.publish('/img/joint_load', 'std_msgs/String', { data: Buffer.from(png).toString('base64') });
}

/** What a scanner on a base sees of the cell's round wall and of the robots that stand in it. */
export function scanFrom([baseX, baseY, heading]: Pose2D, stands: readonly Pose2D[], header: object): object {
  const [x, y] = [baseX + SCANNER_AHEAD * Math.cos(heading), baseY + SCANNER_AHEAD * Math.sin(heading)];
  const step = (2 * Math.PI) / BEAMS;
  const ranges = Array.from({ length: BEAMS }, (_, beam) => {
    const [dx, dy] = [Math.cos(heading - Math.PI + beam * step), Math.sin(heading - Math.PI + beam * step)];
    const toCircle = (cx: number, cy: number, radius: number, side: number): number => {
      const along = (cx - x) * dx + (cy - y) * dy;
      const range = along + side * Math.sqrt(radius ** 2 - (cx - x) ** 2 - (cy - y) ** 2 + along ** 2);
      return range > 0 ? range : Infinity;
    };
    return Math.min(
      toCircle(0, 0, WALL_RADIUS, 1),
      ...stands.map(([cx, cy]) => toCircle(cx, cy, ARM_RADIUS, -1)),
    );
  });
  return {
    header,
    angle_min: -Math.PI,
    angle_max: Math.PI - step,
    angle_increment: step,
    time_increment: 0,
    scan_time: 0.1,
    ...{ range_min: 0.1, range_max: 2.5, ranges, intensities: [] },
  };
}
