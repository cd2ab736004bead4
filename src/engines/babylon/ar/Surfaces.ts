import type { Ray } from '@babylonjs/core/Culling/ray.js';
import type { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { discard, distanceToHeight, pointAlong, type Tracking } from './space.js';

/** Where the device knows no floor, the floor is taken to be this far below the eyes. */
const EYE_HEIGHT = 1.6;
const MAX_DISTANCE = 4;
/** How far up a surface's normal must point: a wall or a ceiling is nothing to stand on. */
const MIN_NORMAL_Y = 0.8;
/** Hit tests come back empty now and then, so the last hit is kept for this long. */
const KEEP_HIT_MS = 200;

/** Finds where a pointer's ray meets the floor or a table, while its `Room` is placing the cell. */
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
  find(tracking: Tracking, space: XRSpace, ray: Ray, head: Ray): Vector3 {
    if (this.hitTest?.space !== space) void this.startHitTest(space);
    const source = this.hitTest?.source;
    const surface = (source ? tracking.frame.getHitTestResults(source) : [])
      .map((hit) => hit.getPose(tracking.reference))
      .find((pose) => pose && pose.transform.matrix[5] > MIN_NORMAL_Y);
    if (surface) this.lastHit = { point: tracking.rayAt(surface)!.origin, atMs: performance.now() };
    if (this.lastHit && (surface || performance.now() - this.lastHit.atMs < KEEP_HIT_MS))
      return this.lastHit.point;
    const floor =
      tracking.rayOf(this.floor)?.origin.y ?? (this.guessedFloorHeight ??= head.origin.y - EYE_HEIGHT);
    return pointAlong(ray, Math.min(distanceToHeight(ray, floor), MAX_DISTANCE));
  }

  /** Hit tests cost the device time in every frame. */
  stop(): void {
    discard(this.hitTest?.source);
    this.hitTest = undefined;
  }

  private async startHitTest(space: XRSpace): Promise<void> {
    this.stop();
    const hitTest: Surfaces['hitTest'] = (this.hitTest = { space });
    try {
      hitTest.source = await this.session.requestHitTestSource?.({ space });
      if (this.hitTest !== hitTest) discard(hitTest.source);
    } catch {
      // The feature is optional.
    }
  }
}
