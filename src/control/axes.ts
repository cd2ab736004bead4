/* Between ROS's axes (x forward, y left, z up) and a scene's (y up). */
import type { Quaternion, Vector3 } from '../ros/messages.js';

/** An adapter fits. Babylon is left-handed by default; Three, and Babylon with `useRightHandedSystem`, are not. */
export interface Handedness {
  readonly leftHanded: boolean;
}

export function toRosVector({ x, y, z }: Vector3, { leftHanded }: Handedness): Vector3 {
  return { x: leftHanded ? z : negate(z), y: negate(x), z: y };
}

export function fromRosVector({ x, y, z }: Vector3, { leftHanded }: Handedness): Vector3 {
  return { x: negate(y), y: z, z: leftHanded ? x : negate(x) };
}

export function toRosQuaternion(rotation: Quaternion, scene: Handedness): Quaternion {
  return rotationAbout(toRosVector(rotation, scene), rotation.w, scene);
}

export function fromRosQuaternion(rotation: Quaternion, scene: Handedness): Quaternion {
  return rotationAbout(fromRosVector(rotation, scene), rotation.w, scene);
}

/** In a mirror, a turn goes the other way round its axis. */
function rotationAbout({ x, y, z }: Vector3, w: number, { leftHanded }: Handedness): Quaternion {
  return leftHanded ? { x: negate(x), y: negate(y), z: negate(z), w } : { x, y, z, w };
}

/** Never gives -0. */
function negate(value: number): number {
  return 0 - value;
}
