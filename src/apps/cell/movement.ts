/* How the simulated robots move. */
import type { Joint, UrdfModel } from '../../entries/index.js';

/** x, y, and the turn about z. */
export type Pose2D = readonly [number, number, number];

export const WALL_RADIUS = 1.78;
export const LAP = { radius: 1.35, radiansPerSecond: 0.26, start: -2.4 };

export const clamp = (value: number, max: number): number => Math.max(-max, Math.min(max, value));

/**
 * The joint positions that a driver would report. The sample robots' joints follow a script, and all others sway.
 * @param commanded Positions that follow from commands.
 */
export function jointPositions(
  model: UrdfModel,
  seconds: number,
  commanded: Readonly<Record<string, number>> = {},
): Map<string, number> {
  const scripted = new Map(Object.entries({ ...armPose(seconds), lidar_spin: 6 * seconds, ...commanded }));
  const positions = new Map<string, number>();
  for (const joint of model.joints.values()) {
    if (joint.mimic || !/^(revolute|continuous|prismatic)$/.test(joint.type)) continue;
    const position = scripted.get(joint.name) ?? sway(joint, seconds + positions.size);
    // Encoders report a continuous joint within one turn.
    positions.set(
      joint.name,
      joint.type === 'continuous' ? Math.atan2(Math.sin(position), Math.cos(position)) : position,
    );
  }
  return positions;
}

/** Where a mobile base is on its lap round the cell. */
export function onLap(seconds: number): Pose2D {
  const angle = LAP.start + LAP.radiansPerSecond * seconds;
  return [LAP.radius * Math.cos(angle), LAP.radius * Math.sin(angle), angle + Math.PI / 2];
}

/** Where the fixed robots stand: two to a row, from the middle backward. */
export function stand(number: number): Pose2D {
  return [-Math.floor(number / 2), number % 2 === 0 ? 0.5 : -0.5, 0];
}

function sway({ type, limit }: Joint, seconds: number): number {
  if (type === 'continuous' || !limit) return 0.5 * Math.sin(seconds);
  return (limit.lower + limit.upper) / 2 + Math.min(0.5, (limit.upper - limit.lower) / 3) * Math.sin(seconds);
}

function armPose(seconds: number): Record<string, number> {
  const lift = 0.2 + 0.3 * Math.sin(0.9 * seconds);
  const elbow = 1.2 + 0.3 * Math.sin(0.9 * seconds - 1);
  return {
    shoulder_pan: 0.5 + 0.6 * Math.sin(0.5 * seconds),
    shoulder_lift: lift,
    elbow,
    // Keeps the tool pointing down.
    wrist_pitch: Math.PI / 2 - lift - elbow,
    wrist_yaw: -Math.PI / 2,
    wrist_roll: Math.sin(0.7 * seconds),
    left_grip: 0.015 + 0.015 * Math.sin(2 * seconds),
  };
}
