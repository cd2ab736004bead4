import type { Scene } from '@babylonjs/core/scene.js';
import type { InstanceId } from 'urdf-sync';
import type { Robot, RobotLink, Syncher } from '../types.js';
import { Highlights } from './Highlights.js';
import { hasOneValue, type AngleUnit } from './joints.js';
import { Markers, type MarkerKind } from './Markers.js';

export type Layer = 'collisions' | 'frames' | MarkerKind;

const MARKER_KINDS: readonly MarkerKind[] = ['axes', 'masses', 'inertias'];

/** What the user has chosen to see, and the one way in which the page moves a twin. It sends nothing to a robot. The viewer has one. */
export class Bench {
  readonly highlights: Highlights;
  readonly layers = new Set<Layer>();
  angles: AngleUnit = 'degrees';
  private selection: RobotLink | undefined;
  private readonly hidden = new WeakMap<Robot, Set<string>>();
  private readonly markers: Markers;

  /**
   * @param posable Gives the robots of files.
   * @param isLive Whether topics feed those robots too.
   */
  constructor(
    scene: Scene,
    readonly syncher: Syncher,
    private readonly posable: () => readonly InstanceId[],
    readonly isLive: boolean,
  ) {
    this.highlights = new Highlights(syncher);
    this.markers = new Markers(scene);
    syncher.on('change', ({ kind, instanceId }) => {
      if (kind === 'created' && this.layers.size > 0) this.dress(instanceId);
      this.updateMarkers();
    });
  }

  /** Undefined while the selected link is gone. */
  get selected(): RobotLink | undefined {
    const { robot, link = '' } = this.selection ?? {};
    return robot && this.syncher.instances.get(robot.id) === robot && robot.links.has(link)
      ? this.selection
      : undefined;
  }

  /** A drag that was meant to turn the view must not move the twin of a live robot. */
  get canDragLinks(): boolean {
    return !this.isLive && this.posable().length > 0;
  }

  /** The links whose axes are drawn. */
  get framed(): RobotLink[] {
    if (!this.layers.has('frames')) return [];
    return [...this.syncher.instances.values()].flatMap((robot) =>
      [...robot.links.keys()]
        .filter((link) => !this.hiddenOf(robot).has(link))
        .map((link) => ({ robot, link })),
    );
  }

  canPose({ id }: Robot): boolean {
    return this.posable().includes(id);
  }

  setJoint(robot: Robot, name: string, value: number): void {
    if (this.canPose(robot)) this.syncher.setJointValues(robot.id, new Map([[name, value]]));
  }

  resetPose(robot: Robot): void {
    for (const joint of robot.model.joints.values())
      if (hasOneValue(joint) && !joint.mimic) this.setJoint(robot, joint.name, 0);
  }

  select(link: RobotLink | undefined): void {
    this.highlights.mark('selected', (this.selection = link));
  }

  hiddenOf(robot: Robot): ReadonlySet<string> {
    return this.hidden.get(robot) ?? new Set();
  }

  setHidden({ robot, link }: RobotLink, isHidden: boolean): void {
    const hidden = this.hidden.get(robot) ?? new Set();
    this.hidden.set(robot, hidden);
    if (isHidden) hidden.add(link);
    else hidden.delete(link);
    this.syncher.setAppearance(robot.id, { visible: isHidden ? false : null }, link);
    this.updateMarkers();
  }

  setLayer(layer: Layer, isShown: boolean): void {
    if (isShown) this.layers.add(layer);
    else this.layers.delete(layer);
    for (const id of this.syncher.instances.keys()) this.dress(id);
    this.updateMarkers();
  }

  /** Has the markers follow edits that change no shape, such as of a mass, of which the syncher may not tell. */
  updateMarkers(): void {
    const kinds = MARKER_KINDS.filter((kind) => this.layers.has(kind));
    this.markers.update([...this.syncher.instances.values()], kinds, (robot) => this.hiddenOf(robot));
  }

  private dress(id: InstanceId): void {
    const collisions = this.layers.has('collisions');
    // Collision shapes often lie inside the visuals.
    this.syncher.setAppearance(id, {
      collisions,
      frames: this.layers.has('frames'),
      opacity: collisions ? 0.4 : null,
    });
  }
}
