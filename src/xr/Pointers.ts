import type { Gesture } from './gestures.js';
import { poseIn, rayAt, type Ray, type Tracking } from './space.js';

export interface Pointer {
  readonly source: XRInputSource;
  readonly ray: Ray;
}

type Press = 'select' | 'squeeze';

export interface PointerHost {
  trackingOf(frame: XRFrame): Tracking;
  /** Undefined if it is aimed at nothing. */
  begin(pointer: Pointer, kind: Press): Gesture | undefined;
}

/** The hands, controllers and screen taps of its `Room`. It uses only rays and selects, as hand joints may be absent. */
export class Pointers {
  /** The pointer that was used last comes first. Until one is used, the right hand does. */
  current: Pointer[] = [];
  private held:
    { readonly source: XRInputSource; readonly kind: Press; readonly gesture: Gesture } | undefined;
  private lastUsed: XRInputSource | undefined;
  /** A select that was cut short has a start and an end, but no `select` event. */
  private readonly completed = new WeakSet<XRInputSource>();
  private readonly listening = new AbortController();

  constructor(
    private readonly session: XRSession,
    private readonly host: PointerHost,
  ) {
    const { signal } = this.listening;
    for (const kind of ['select', 'squeeze'] as const) {
      session.addEventListener(`${kind}start`, (event) => this.start(event, kind), { signal });
      session.addEventListener(`${kind}end`, ({ inputSource }) => this.end(inputSource, kind), { signal });
    }
    session.addEventListener('select', ({ inputSource }) => this.completed.add(inputSource), { signal });
  }

  get isHeld(): boolean {
    return this.held !== undefined;
  }

  update(tracking: Tracking): void {
    const rank = (source: XRInputSource): number =>
      source === this.lastUsed ? 0 : source.handedness === 'right' ? 1 : 2;
    const sources = [...this.session.inputSources].sort((a, b) => rank(a) - rank(b));
    this.current = sources.flatMap((source) => {
      const ray = rayAt(poseIn(tracking, source.targetRaySpace));
      return ray ? [{ source, ray }] : [];
    });
    const { held } = this;
    if (!held) return;
    const ray = this.current.find(({ source }) => source === held.source)?.ray;
    if (ray) held.gesture.move?.(ray);
    else if (!sources.includes(held.source)) {
      this.completed.delete(held.source);
      this.end(held.source, held.kind);
    }
  }

  stopMovingCell(): void {
    if (this.held?.gesture.movesCell) this.cancel();
  }

  /** Ends the gesture under way, as if its hand were lost. */
  cancel(): void {
    const { held } = this;
    this.held = undefined;
    held?.gesture.end(false);
  }

  dispose(): void {
    this.listening.abort();
    this.cancel();
  }

  private start({ inputSource: source, frame }: XRInputSourceEvent, kind: Press): void {
    const ray = rayAt(poseIn(this.host.trackingOf(frame), source.targetRaySpace));
    const gesture = ray && !this.held ? this.host.begin({ source, ray }, kind) : undefined;
    if (!gesture) return;
    this.lastUsed = source;
    this.held = { source, kind, gesture };
  }

  private end(source: XRInputSource, kind: Press): void {
    const { held } = this;
    const completed = kind === 'select' && this.completed.delete(source);
    if (held?.source !== source || held.kind !== kind) return;
    this.held = undefined;
    held.gesture.end(completed);
  }
}
