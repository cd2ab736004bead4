import type { Ray } from '@babylonjs/core/Culling/ray.js';
import type { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { distanceToHeight, pointAlong, type Moment } from './space.js';

/** Taken for the floor where the device knows none. */
const EYE_HEIGHT = 1.6;
const FARTHEST = 4;
/** How far up a surface's normal must point: a wall or a ceiling is nothing to stand on. */
const LEVEL = 0.8;
/** Hit tests come back empty now and then. */
const KEEP_HIT_MS = 200;

/** Finds where a pointer's ray meets the room. */
export class Surfaces {
  private floor: XRSpace | undefined;
  private lastHit: { readonly point: Vector3; readonly atMs: number } | undefined;
  private guessedFloorHeight: number | undefined;
  private hitTest: { readonly space: XRSpace; source?: XRHitTestSource } | undefined;

  constructor(private readonly session: XRSession) {
    session.requestReferenceSpace('local-floor').then(
      (floor) => (this.floor = floor),
      () => undefined,
    );
  }

  /** On a real surface if a hit test finds one; else on the floor; else in the air, at arm's length or more. */
  find(moment: Moment, space: XRSpace, ray: Ray, head: Ray): Vector3 {
    if (this.hitTest?.space !== space) void this.startHitTest(space);
    const source = this.hitTest?.source;
    const surface = (source ? moment.frame.getHitTestResults(source) : [])
      .map((hit) => hit.getPose(moment.reference))
      .find((pose) => pose && pose.transform.matrix[5] > LEVEL);
    if (surface) this.lastHit = { point: moment.rayAt(surface)!.origin, atMs: performance.now() };
    if (this.lastHit && (surface || performance.now() - this.lastHit.atMs < KEEP_HIT_MS))
      return this.lastHit.point;
    const floor =
      moment.rayOf(this.floor)?.origin.y ?? (this.guessedFloorHeight ??= head.origin.y - EYE_HEIGHT);
    return pointAlong(ray, Math.min(distanceToHeight(ray, floor), FARTHEST));
  }

  /** Hit tests cost the device time in every frame. */
  stop(): void {
    if (this.hitTest?.source) cancel(this.hitTest.source);
    this.hitTest = undefined;
  }

  private async startHitTest(space: XRSpace): Promise<void> {
    this.stop();
    const hitTest: Surfaces['hitTest'] = (this.hitTest = { space });
    try {
      hitTest.source = await this.session.requestHitTestSource?.({ space });
      if (this.hitTest !== hitTest && hitTest.source) cancel(hitTest.source);
    } catch {
      // The feature is optional.
    }
  }
}

function cancel(source: XRHitTestSource): void {
  try {
    source.cancel();
  } catch {
    // It ended with its session.
  }
}
