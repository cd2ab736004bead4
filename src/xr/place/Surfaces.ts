import type { Vec3 } from '../../base/math/pose.js';
import { discard, distanceToHeight, pointAlong, poseIn, rayAt, type Ray, type Tracking } from '../space.js';

/** Where the device knows no floor, the floor is taken to be this far below the eyes. */
const EYE_HEIGHT = 1.6;
const MAX_DISTANCE = 4;
/** How far up a surface's normal must point: a wall or a ceiling is nothing to stand on. */
const MIN_NORMAL_Y = 0.8;
/** Hit tests come back empty now and then, so the last hit is kept for this long. */
const KEEP_HIT_MS = 200;

interface HitTest {
  readonly space: XRSpace;
  source?: XRHitTestSource;
  taps?: XRTransientInputHitTestSource;
}

/** Finds where a pointer's ray meets the floor or a table, while its `Room` is placing the cell. */
export class Surfaces {
  private floor: XRSpace | undefined;
  private viewer: XRSpace | undefined;
  private lastHit: { readonly point: Vec3; readonly atMs: number } | undefined;
  private guessedFloorHeight: number | undefined;
  /** The height of the surface that was found last, or of the floor. */
  private height = 0;
  private hitTest: HitTest | undefined;

  constructor(private readonly session: XRSession) {
    const request = (type: XRReferenceSpaceType): Promise<XRSpace | undefined> =>
      session.requestReferenceSpace(type).catch(() => undefined);
    void request('local-floor').then((floor) => (this.floor = floor));
    void request('viewer').then((viewer) => (this.viewer = viewer));
  }

  floorHeight(tracking: Tracking, head: Ray): number {
    return (
      rayAt(poseIn(tracking, this.floor))?.origin[1] ??
      (this.guessedFloorHeight ??= head.origin[1] - EYE_HEIGHT)
    );
  }

  /**
   * On a real surface if a hit test finds one; else on the floor; else in the air, at arm's length or more.
   * @param space The pointer's. Without it, the ray is the line of sight.
   */
  find(tracking: Tracking, space: XRSpace | undefined, ray: Ray, head: Ray): Vec3 {
    const from = space ?? this.viewer;
    if (from && this.hitTest?.space !== from) void this.startHitTest(from);
    const source = this.hitTest?.source;
    const point = levelHit(tracking, source ? tracking.frame.getHitTestResults(source) : []);
    if (point) this.lastHit = { point, atMs: performance.now() };
    const { lastHit } = this;
    const hit = lastHit && performance.now() - lastHit.atMs < KEEP_HIT_MS ? lastHit.point : undefined;
    this.height = hit?.[1] ?? this.floorHeight(tracking, head);
    return hit ?? pointAtHeight(ray, this.height);
  }

  /**
   * The real surface under a finger on the screen; else level with the surface that was found last.
   * A tap is too short to start a hit test of its own.
   * @param tracking Left out in an input event, whose frame has no hit tests.
   */
  underFinger(ray: Ray, tracking?: Tracking): Vec3 {
    const taps = this.hitTest?.taps;
    const hits = taps && tracking?.frame.getHitTestResultsForTransientInput(taps).at(0)?.results;
    const hit = tracking && levelHit(tracking, hits ?? []);
    if (hit) this.height = hit[1];
    return hit ?? pointAtHeight(ray, this.height);
  }

  /** Hit tests cost the device time in every frame. */
  stop(): void {
    discardBoth(this.hitTest);
    this.hitTest = undefined;
  }

  private async startHitTest(space: XRSpace): Promise<void> {
    this.stop();
    const { session } = this;
    const hitTest: HitTest = (this.hitTest = { space });
    try {
      hitTest.source = await session.requestHitTestSource?.({ space });
      if (isHandheld(session))
        hitTest.taps = await session.requestHitTestSourceForTransientInput?.({
          profile: 'generic-touchscreen',
        });
    } catch {
      // The feature is optional.
    }
    if (this.hitTest !== hitTest) discardBoth(hitTest);
  }
}

/** Whether the session is on a phone's or a tablet's screen. */
export function isHandheld(session: XRSession): boolean {
  return (session as { interactionMode?: string }).interactionMode === 'screen-space';
}

function pointAtHeight(ray: Ray, height: number): Vec3 {
  return pointAlong(ray, Math.min(distanceToHeight(ray, height), MAX_DISTANCE));
}

function levelHit({ reference }: Tracking, hits: readonly XRHitTestResult[]): Vec3 | undefined {
  const poses = hits.map((hit) => hit.getPose(reference));
  return rayAt(poses.find((pose) => pose && pose.transform.matrix[5] > MIN_NORMAL_Y))?.origin;
}

function discardBoth(hitTest: HitTest | undefined): void {
  discard(hitTest?.source);
  discard(hitTest?.taps);
}
