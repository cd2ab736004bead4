import { discard, placementOf, poseIn, uprightAt, type Tracking, type Upright } from '../space.js';

/** Tracking drops out for a frame now and then, which is not worth a warning. */
const MAX_UNTRACKED_MS = 1000;

/** A spot in the room that the device keeps track of, where it can. A `CellPose` owns it. */
export class Anchor {
  /** Whether the device has found it in this frame. */
  isTracked = false;
  private native: XRAnchor | undefined;
  /** Undefined inside where the device has no anchors. */
  private readonly made: Promise<XRAnchor | undefined>;
  private create: ((tracking: Tracking) => void) | undefined;
  private handle: Promise<string | undefined> | undefined;
  private trackedAtMs = performance.now();

  /**
   * @param pose Where it is, or was last seen.
   * @param stored An anchor of an earlier session. Without it, a new one is made in the next frame.
   */
  constructor(
    public pose: Upright,
    stored?: { readonly handle: string; readonly native: XRAnchor },
  ) {
    this.handle = stored && Promise.resolve(stored.handle);
    this.native = stored?.native;
    this.made = new Promise<XRAnchor | undefined>((resolve) => {
      if (stored) return resolve(stored.native);
      this.create = (tracking) => resolve(createAnchor(tracking, this.pose));
    }).then((native) => {
      this.trackedAtMs = performance.now();
      return (this.native = native);
    });
  }

  /** Whether the device holds it, and so can find it again after a reset of the reference space. */
  get isNative(): boolean {
    return this.native !== undefined;
  }

  get isLost(): boolean {
    return this.isNative && !this.isTracked && performance.now() - this.trackedAtMs > MAX_UNTRACKED_MS;
  }

  update(tracking: Tracking): void {
    this.create?.(tracking);
    this.create = undefined;
    const { native } = this;
    const seen = native && tracking.frame.trackedAnchors?.has(native) && poseIn(tracking, native.anchorSpace);
    this.isTracked = !!seen;
    if (!seen) return;
    this.pose = uprightAt(seen.transform);
    this.trackedAtMs = performance.now();
  }

  /** The name by which a later session finds it. Undefined where the device keeps no anchors, or has no room for more. */
  persist(): Promise<string | undefined> {
    return (this.handle ??= this.made
      // eslint-disable-next-line local/old-browser -- Used only where it exists.
      .then((native) => native?.requestPersistentHandle?.())
      .catch(() => undefined));
  }

  dispose(): void {
    void this.made.then(discard);
  }
}

async function createAnchor({ frame, reference }: Tracking, pose: Upright): Promise<XRAnchor | undefined> {
  const { position, rotation } = placementOf(pose);
  try {
    return await frame.createAnchor?.(new XRRigidTransform(position, rotation), reference);
  } catch {
    // With no anchor the cell stays put in the session's own space.
    return undefined;
  }
}
