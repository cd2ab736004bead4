import { minus } from '../../base/math/pose.js';
import type { RobotInstance } from '../../sync/types.js';
import { Anchor } from './Anchor.js';
import type { CellPose } from './CellPose.js';
import type { SceneView } from '../SceneView.js';
import { compose, distance, pointOf, ZERO, type Tracking } from '../space.js';
import { readStore, writeStore, type LockedRobot, type StoredPlace } from './store.js';

/** Less than this is rounding in the engine's matrices. */
const MIN_ROOT_SHIFT = 0.0002;
const MIN_SAVE_GAP_MS = 1000;

type Place = Omit<StoredPlace, 'handle'> & { readonly anchor: Anchor };

/** Keeps a locked cell on its real robot, in this session and into the next. A `Room` owns it. */
export class Keeper {
  /** What became of an earlier session's place. It is said while the cell is not yet placed. */
  news: string | undefined;
  private sought: { readonly place: StoredPlace; anchor?: Anchor } | undefined;
  private lockedOn: { readonly instance: RobotInstance; readonly was: LockedRobot } | undefined;
  private unsaved: Place | undefined;
  private saved: { readonly anchor: Anchor; readonly atMs: number } | undefined;

  constructor(
    private readonly view: SceneView,
    private readonly pose: CellPose,
    private readonly pinsRobot: boolean,
  ) {
    const { place, touched } = readStore();
    if (place) void this.seek(place);
    else if (touched && this.named(touched.robot).length > 0)
      this.news = 'Choose Align to touch the same points as last time.';
  }

  /** The robot that the cell was locked on, else the first. */
  get robot(): RobotInstance | undefined {
    return this.lockedRobot() ?? [...this.view.syncher.instances.values()].at(0);
  }

  get warning(): string | undefined {
    const robot = this.lockedRobot();
    if (!robot || robot.placed === this.lockedOn!.was.placed) return undefined;
    return robot.placed
      ? `tf has moved ${robot.name} since it was aligned. Align it again.`
      : `${robot.name} is not where it was aligned, as tf does not say where it is.`;
  }

  /** Puts the cell at its stored place, once the device has found that and the robot is there. Returns whether it did. */
  restore(tracking: Tracking): boolean {
    const { place, anchor } = this.sought ?? {};
    anchor?.update(tracking);
    const instance = place && this.find(place.robot);
    if (!anchor?.isTracked || !instance) return false;
    this.sought = this.news = undefined;
    this.lockedOn = { instance, was: place.robot };
    const { offset, pivot } = place;
    Object.assign(this.pose, {
      pivot,
      held: { anchor, offset },
      current: compose(anchor.pose, offset),
      tableTop: false,
    });
    return true;
  }

  /** The cell has been put somewhere else. What is stored stays until it is locked again. */
  letGo(): void {
    this.sought?.anchor?.dispose();
    this.sought = this.news = this.lockedOn = undefined;
  }

  /** Takes the cell's present place as the right one. */
  keep(instance = this.robot): void {
    if (!instance || this.pose.tableTop) return;
    const { name, placed, root } = instance;
    const namesakes = this.named(name).flatMap((one) => (one === instance ? [] : [one.id]));
    this.lockedOn = { instance, was: { name, namesakes, placed, root: this.view.inCell(root) } };
    this.amend();
  }

  /** Stores the present place. After a small correction, any warning stands. */
  amend(): void {
    const { held, pivot, tableTop } = this.pose;
    if (!this.lockedOn || !held || tableTop) return;
    this.unsaved = { ...held, pivot, robot: this.lockedOn.was };
    this.flush(held.anchor !== this.saved?.anchor);
  }

  /** Writes what is not yet stored. An app's tracker may set the place in every frame, and the store is slow. */
  flush(isUrgent: boolean): void {
    const { unsaved, saved } = this;
    if (!unsaved || (!isUrgent && saved && performance.now() - saved.atMs < MIN_SAVE_GAP_MS)) return;
    this.unsaved = undefined;
    void this.save(unsaved);
  }

  /** Moves the cell against a shift of the robot's root, so that the twin stays on the real robot. */
  pin(): void {
    const { pose, lockedOn } = this;
    const instance = this.pinsRobot && !pose.tableTop && this.lockedRobot();
    if (!instance || !lockedOn) return;
    const root = this.view.inCell(instance.root);
    if (distance(root, lockedOn.was.root) < MIN_ROOT_SHIFT) return;
    const back = minus(lockedOn.was.root, root);
    pose.pivot = minus(pose.pivot, back);
    pose.shift({ ...pose.current, position: pointOf(pose.current, back) });
    this.lockedOn = { instance, was: { ...lockedOn.was, root } };
    this.amend();
  }

  /** A robot that is stopped and started again is another instance with the same name. */
  private lockedRobot(): RobotInstance | undefined {
    if (!this.lockedOn) return undefined;
    const { instance, was } = this.lockedOn;
    return this.view.syncher.instances.get(instance.id) === instance ? instance : this.find(was);
  }

  private find({ name, namesakes }: LockedRobot): RobotInstance | undefined {
    return this.named(name).find(({ id }) => !namesakes?.includes(id));
  }

  private named(wanted: string): RobotInstance[] {
    return [...this.view.syncher.instances.values()].filter(({ name }) => name === wanted);
  }

  private async seek(place: StoredPlace): Promise<void> {
    const sought: Keeper['sought'] = (this.sought = { place });
    this.news = `Looking for where ${place.robot.name} was locked. Look around, or place it anew.`;
    try {
      // eslint-disable-next-line local/old-browser -- A handle is stored only where this exists.
      const native = await this.view.engine.session.restorePersistentAnchor!(place.handle);
      sought.anchor = new Anchor({ position: ZERO, heading: 0 }, { handle: place.handle, native });
      if (this.sought !== sought) sought.anchor.dispose();
    } catch {
      if (this.sought === sought)
        this.news = 'The headset has lost the stored place. Choose Align to set it again.';
    }
  }

  private async save({ anchor, ...place }: Place): Promise<void> {
    this.saved = { anchor, atMs: performance.now() };
    const handle = await anchor.persist();
    if (anchor !== this.saved.anchor) return this.forget(handle);
    const old = readStore().place?.handle;
    // The old place goes even where the new one cannot be kept, or the next session would start at the wrong one.
    const isStored = writeStore({ place: handle ? { handle, ...place } : undefined });
    if (!isStored) this.forget(handle);
    if (old !== handle) this.forget(old);
  }

  /** A device keeps only a few anchors for each site. */
  private forget(handle: string | undefined): void {
    // eslint-disable-next-line local/old-browser -- Used only where it exists.
    if (handle) this.view.engine.session.deletePersistentAnchor?.(handle).catch(() => undefined);
  }
}
