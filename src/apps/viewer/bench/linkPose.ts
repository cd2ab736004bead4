import type { Vec3 } from 'urdf-sync';
import type { RobotLink } from '../types.js';

/** A link's pose as it is shown, relative to its robot's root link and in URDF's terms. */
export function poseOf({ robot, link }: RobotLink): { xyz: Vec3; rpy: Vec3 } {
  const [ofRoot, ofLink] = [robot.model.root, link].map((name) =>
    robot.links.get(name)!.computeWorldMatrix(true),
  );
  const { m } = ofLink.multiply(ofRoot.clone().invert());
  const level = Math.hypot(m[0], m[1]);
  const pitch = Math.atan2(-m[2], level);
  // Straight up or down, roll and yaw turn about the same axis, and roll takes it all.
  const rpy: Vec3 =
    level < 1e-5
      ? [Math.atan2(-m[9], m[5]), pitch, 0]
      : [Math.atan2(m[6], m[10]), pitch, Math.atan2(m[1], m[0])];
  return { xyz: [m[12], m[13], m[14]], rpy };
}
