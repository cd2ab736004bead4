import { minus, plus, type Vec3 } from '../../base/math/pose.js';
import { Anchor } from './Anchor.js';
import { compose, distance, invert, pointOf, ZERO, type Tracking, type Upright } from '../space.js';

export const TABLE_TOP_SCALE = 0.25;
/** An anchor serves for what is this near to it, so that a nudge or a marker tracker does not make a new one each time. */
const MAX_FROM_ANCHOR = 0.5;

/** Where the cell of its `Room` stands. The cell stays upright, held by an anchor where the device has anchors. */
export class CellPose {
  current: Upright = { position: ZERO, heading: 0 };
  tableTop = false;
  /** The point of the cell that matters most, in the cell's axes. The anchor is there, and nudges turn about it. */
  pivot: Vec3 = ZERO;
  /** The point of the cell's floor that the user places, turns and shrinks it by, in the cell's axes. */
  grip: Vec3 = ZERO;
  /** The anchor, and the cell's pose as seen from it. */
  held: { readonly anchor: Anchor; readonly offset: Upright } | undefined;

  /** Where the grip is in the room. */
  get gripInRoom(): Vec3 {
    return pointOf(this.current, plus(ZERO, this.grip, this.tableTop ? TABLE_TOP_SCALE : 1));
  }

  /** Moves the cell so that its grip is at a point of the room. */
  putGripAt(point: Vec3, heading = this.current.heading): void {
    this.current = { position: ZERO, heading };
    this.current = { position: minus(point, this.gripInRoom), heading };
  }

  toggleTableTop(): void {
    const point = this.gripInRoom;
    this.tableTop = !this.tableTop;
    this.putGripAt(point);
    if (this.held) this.shift(this.current);
  }

  /** Puts the cell down. */
  hold(pose = this.current): void {
    if (this.held?.anchor.isLost) this.release();
    this.shift(pose);
  }

  /** Corrects the place. A lost anchor is kept, since a new one would end the warning and fix the cell at a wrong place. */
  shift(pose: Upright): void {
    this.current = pose;
    const position = pointOf(pose, this.pivot);
    const old = this.held?.anchor;
    const serves = old && (old.isLost || distance(old.pose.position, position) < MAX_FROM_ANCHOR);
    if (!serves) this.release();
    const anchor = serves ? old : new Anchor({ position, heading: pose.heading });
    this.held = { anchor, offset: compose(invert(anchor.pose), pose) };
  }

  /** The user is about to move the cell. */
  release(): void {
    this.held?.anchor.dispose();
    this.held = undefined;
  }

  /** The room's axes have changed. `change` takes the old ones to the new. */
  follow(change: Upright): void {
    this.current = compose(change, this.current);
    const anchor = this.held?.anchor;
    if (anchor) anchor.pose = compose(change, anchor.pose);
  }

  update(tracking: Tracking): void {
    if (!this.held) return;
    const { anchor, offset } = this.held;
    anchor.update(tracking);
    if (anchor.isTracked) this.current = compose(anchor.pose, offset);
  }
}
