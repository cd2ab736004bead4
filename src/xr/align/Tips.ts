import { median } from 'd3-array';
import type { Vec3 } from '../../base/math/pose.js';
import { distance, poseIn, rayAt, type Tracking } from '../space.js';

/** A press shakes the hand, so a touch is the median of this long before it. */
const WINDOW_MS = 200;
/** A tip that ends further than this from its median was still on its way. */
const MAX_TRAVEL = 0.02;

interface Sample {
  readonly atMs: number;
  readonly point: Vec3;
  readonly isEmulated: boolean;
}

/** Where the controllers' tips and the index fingertips have just been. An `Aligning` owns it. */
export class Tips {
  private samples = new Map<XRInputSource, Sample[]>();

  /** Where each tip is now. */
  get points(): Vec3[] {
    return [...this.samples.values()].map((samples) => samples.at(-1)!.point);
  }

  get hasController(): boolean {
    return [...this.samples.keys()].some(isController);
  }

  update(tracking: Tracking, sources: Iterable<XRInputSource>): void {
    const atMs = performance.now();
    const before = this.samples;
    this.samples = new Map();
    for (const source of sources) {
      const pose = tipOf(tracking, source);
      if (!pose) continue;
      const recent = before.get(source)?.filter((sample) => atMs - sample.atMs <= WINDOW_MS) ?? [];
      this.samples.set(source, [
        ...recent,
        { atMs, point: rayAt(pose)!.origin, isEmulated: pose.emulatedPosition },
      ]);
    }
  }

  /** The point that a select confirms: a controller's own tip, or for a pinch the other hand's. Throws why there is none. */
  touchOf(presser: XRInputSource): { readonly room: Vec3; readonly byFinger: boolean } {
    const source = isController(presser) ? presser : [...this.samples.keys()].find((one) => one !== presser);
    const samples = source && this.samples.get(source);
    if (!samples) {
      throw new Error(
        'No fingertip is tracked. Touch with one hand in view, and pinch with the other. If this device tracks no fingers, drag the twin and use Nudge.',
      );
    }
    if (samples.some(({ isEmulated }) => isEmulated))
      throw new Error('The headset is only guessing where the tip is. Bring it into view, and touch again.');
    const middle = (axis: number): number => median(samples, ({ point }) => point[axis])!;
    const room: Vec3 = [middle(0), middle(1), middle(2)];
    if (distance(room, samples.at(-1)!.point) > MAX_TRAVEL)
      throw new Error('The tip was moving. Rest it on the point for a moment, and touch again.');
    return { room, byFinger: !isController(source) };
  }
}

/** The ray of a hand starts at no part of it, so only a controller's ray can stand for a tip. */
function isController({ targetRayMode, hand, profiles }: XRInputSource): boolean {
  return (
    targetRayMode === 'tracked-pointer' && !hand && !profiles.some((name) => /(^|-)hand(-|$)/.test(name))
  );
}

function tipOf(tracking: Tracking, source: XRInputSource): XRPose | undefined {
  if (isController(source)) return poseIn(tracking, source.targetRaySpace);
  // eslint-disable-next-line local/old-browser -- Used only where it exists.
  const joint = source.hand?.get('index-finger-tip');
  // eslint-disable-next-line local/old-browser -- Used only where it exists.
  return (joint && tracking.frame.getJointPose?.(joint, tracking.reference)) ?? undefined;
}
