/* Between ROS's axes (x forward, y left, z up) and a scene's (y up). */
import type { QuaternionLike, Vector3Like } from '../../ros/messages.js';

/** An adapter fits. Babylon is left-handed by default; Three, and Babylon with `useRightHandedSystem`, are not. */
export interface Handedness {
  readonly leftHanded: boolean;
}

export function toRosVector(vector: Vector3Like, scene: Handedness): Vector3Like {
  const { x, y, z } = vector;
  return { x: scene.leftHanded ? z : negate(z), y: negate(x), z: y };
}

export function fromRosVector(vector: Vector3Like, scene: Handedness): Vector3Like {
  const { x, y, z } = vector;
  return { x: negate(y), y: z, z: scene.leftHanded ? x : negate(x) };
}

export function toRosQuaternion(rotation: QuaternionLike, scene: Handedness): QuaternionLike {
  return rotationAbout(toRosVector(rotation, scene), rotation.w, scene);
}

export function fromRosQuaternion(rotation: QuaternionLike, scene: Handedness): QuaternionLike {
  return rotationAbout(fromRosVector(rotation, scene), rotation.w, scene);
}

/** In a mirror, a turn goes the other way round its axis. */
function rotationAbout({ x, y, z }: Vector3Like, w: number, { leftHanded }: Handedness): QuaternionLike {
  return leftHanded ? { x: negate(x), y: negate(y), z: negate(z), w } : { x, y, z, w };
}

/** Never gives -0. */
function negate(value: number): number {
  return 0 - value;
}
