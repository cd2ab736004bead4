import type { Ray } from '@babylonjs/core/Culling/ray.js';
import { StandardMaterial } from '@babylonjs/core/Materials/standardMaterial.js';
import { Quaternion, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { CreateCylinder } from '@babylonjs/core/Meshes/Builders/cylinderBuilder.js';
import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { Scene } from '@babylonjs/core/scene.js';
import type { Gesture } from './gestures.js';
import { pointAlong, type Tracking } from './space.js';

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

const BEAM_WIDTH = 0.004;

/** The hands, controllers and screen taps of its `Room`. It uses only rays and selects, as hand joints may be absent. */
export class Pointers {
  /** The pointer that was used last comes first. Until one is used, the right hand does. */
  current: Pointer[] = [];
  private held:
    { readonly source: XRInputSource; readonly kind: Press; readonly gesture: Gesture } | undefined;
  private lastUsed: XRInputSource | undefined;
  /** A select that was cut short has a start and an end, but no `select` event. */
  private readonly completed = new WeakSet<XRInputSource>();
  private readonly beams: Mesh[] = [];
  private readonly material: StandardMaterial;
  private readonly listening = new AbortController();

  constructor(
    private readonly session: XRSession,
    private readonly scene: Scene,
    private readonly host: PointerHost,
  ) {
    this.material = new StandardMaterial('urdf-sync beam', scene);
    this.material.disableLighting = true;
    this.material.emissiveColor.set(0.49, 0.78, 1);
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
      const ray = tracking.rayOf(source.targetRaySpace);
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

  /** Draws each hand's ray as far as `reach` says. */
  draw(reach: (pointer: Pointer) => number): void {
    const tracked = this.current.filter(({ source }) => source.targetRayMode === 'tracked-pointer');
    tracked.forEach((pointer, index) => {
      const beam = (this.beams[index] ??= this.createBeam());
      const length = reach(pointer);
      beam.position = pointAlong(pointer.ray, length / 2);
      beam.scaling.y = length;
      Quaternion.FromUnitVectorsToRef(Vector3.UpReadOnly, pointer.ray.direction, beam.rotationQuaternion!);
    });
    this.beams.forEach((beam, index) => (beam.isVisible = index < tracked.length));
  }

  dispose(): void {
    this.listening.abort();
    this.held?.gesture.end(false);
    for (const beam of this.beams) beam.dispose();
    this.material.dispose();
  }

  private start({ inputSource: source, frame }: XRInputSourceEvent, kind: Press): void {
    const ray = this.host.trackingOf(frame).rayOf(source.targetRaySpace);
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

  private createBeam(): Mesh {
    const shape = { height: 1, diameterTop: BEAM_WIDTH, diameterBottom: BEAM_WIDTH / 3, tessellation: 6 };
    return Object.assign(CreateCylinder('urdf-sync beam', shape, this.scene), {
      material: this.material,
      isPickable: false,
      rotationQuaternion: new Quaternion(),
    });
  }
}
