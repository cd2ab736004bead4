import type { EngineSession } from '../EngineSession.js';
import { invert, poseIn, uprightAt, type Tracking, type Upright } from '../space.js';

/** Tells its `Room` when the reference space changes, as it does when the user recentres the view. */
export class RoomAxes {
  private reference: XRReferenceSpace;
  private readonly onReset = (event: Event): void => {
    // The event gives the new origin in the old axes.
    const { transform } = event as XRReferenceSpaceEvent;
    this.changed(transform ? invert(uprightAt(transform)) : undefined);
  };

  /** @param changed Gets what takes the old axes to the new ones, if that is known. */
  constructor(
    private readonly engine: EngineSession,
    private readonly changed: (change: Upright | undefined) => void,
  ) {
    this.reference = engine.reference;
    this.reference.addEventListener('reset', this.onReset);
  }

  trackingOf(frame: XRFrame): Tracking {
    const { reference, session } = this.engine;
    const tracking = { frame, reference };
    if (reference === this.reference) return tracking;
    const old = poseIn(tracking, this.reference);
    this.dispose();
    this.reference = reference;
    reference.addEventListener('reset', this.onReset);
    // In VR the app is moving the user through its scene, to which the cell belongs.
    if (session.environmentBlendMode !== 'opaque') this.changed(old && uprightAt(old.transform));
    return tracking;
  }

  dispose(): void {
    this.reference.removeEventListener('reset', this.onReset);
  }
}
