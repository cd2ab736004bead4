/* Between WebXR's right-handed axes and a scene's, and the geometry of rays. */
import { Ray } from '@babylonjs/core/Culling/ray.js';
import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { Scene } from '@babylonjs/core/scene.js';

/** Reads the poses of one frame of a session in the scene's axes. A `Room` makes one for each frame and input event. */
export class Tracking {
  /** What z is multiplied by between WebXR's axes and the scene's. */
  readonly zSign: number;

  constructor(
    readonly frame: XRFrame,
    readonly reference: XRReferenceSpace,
    scene: Scene,
  ) {
    this.zSign = scene.useRightHandedSystem ? 1 : -1;
  }

  /** From a space's origin along its -z. Undefined while it is not tracked. */
  rayOf(space: XRSpace | undefined): Ray | undefined {
    return this.rayAt(space && this.frame.getPose(space, this.reference));
  }

  rayAt(pose: XRPose | null | undefined): Ray | undefined {
    if (!pose) return undefined;
    const { matrix } = pose.transform;
    const column = (at: number): Vector3 =>
      new Vector3(matrix[at], matrix[at + 1], this.zSign * matrix[at + 2]);
    return new Ray(column(12), column(8).negateInPlace());
  }

  /** The inverse of `rayOf`, for a level ray. */
  transformAt({ x, y, z }: Vector3, heading: number): XRRigidTransform {
    const turn = Math.atan2(-Math.sin(heading), -this.zSign * Math.cos(heading));
    return new XRRigidTransform(
      { x, y, z: this.zSign * z },
      { x: 0, y: Math.sin(turn / 2), z: 0, w: Math.cos(turn / 2) },
    );
  }
}

/** The angle about the vertical, from the scene's z toward its x. */
export function headingOf({ x, z }: Vector3): number {
  return Math.atan2(x, z);
}

export function toward(heading: number): Vector3 {
  return new Vector3(Math.sin(heading), 0, Math.cos(heading));
}

/** From -π to π. */
export function turnBetween(from: number, to: number): number {
  return Math.atan2(Math.sin(to - from), Math.cos(to - from));
}

export function pointAlong({ origin, direction }: Ray, distance: number): Vector3 {
  return origin.add(direction.scale(distance));
}

/** How far a ray goes to reach a height. Infinity if it never does. */
export function distanceToHeight({ origin, direction }: Ray, height: number): number {
  const distance = (height - origin.y) / direction.y;
  return distance > 0 ? distance : Infinity;
}

/** Frees an anchor or a hit test source. That throws if its session has ended, which has freed it already. */
export function discard(resource: XRAnchor | XRHitTestSource | undefined): void {
  try {
    if (resource && 'cancel' in resource) resource.cancel();
    else resource?.delete();
  } catch {
    // Nothing is left to free.
  }
}
