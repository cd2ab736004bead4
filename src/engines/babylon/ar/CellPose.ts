import { Quaternion, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { headingOf, type Moment } from './space.js';

const TABLE_TOP_SCALE = 0.25;

/** Where the cell stands in the room. It stays upright, and an anchor holds it there where the device has them. */
export class CellPose {
  readonly position = new Vector3();
  /** Of ROS's x, the cell's front. */
  heading = 0;
  tableTop = false;
  private anchor: XRAnchor | undefined;
  private anchoring: 'off' | 'due' | object = 'off';
  private readonly restore: () => void;

  constructor(private readonly cell: TransformNode) {
    const before = {
      position: cell.position.clone(),
      rotation: cell.rotation.clone(),
      rotationQuaternion: cell.rotationQuaternion?.clone() ?? null,
      scaling: cell.scaling.clone(),
    };
    this.restore = () => Object.assign(cell, before);
  }

  /** The user has put it down. */
  hold(): void {
    this.release();
    this.anchoring = 'due';
  }

  /** The user is about to move it. */
  release(): void {
    this.anchoring = 'off';
    if (this.anchor) discard(this.anchor);
    this.anchor = undefined;
  }

  update(moment: Moment): void {
    if (this.anchoring === 'due') void this.createAnchor(moment);
    const isTracked = this.anchor && moment.frame.trackedAnchors?.has(this.anchor);
    const anchored = isTracked ? moment.rayOf(this.anchor?.anchorSpace) : undefined;
    if (anchored) {
      this.position.copyFrom(anchored.origin);
      this.heading = headingOf(anchored.direction);
    }
    const { cell } = this;
    const turn = Quaternion.RotationAxis(Vector3.UpReadOnly, this.heading + (moment.zSign > 0 ? Math.PI : 0));
    const scale = this.tableTop ? TABLE_TOP_SCALE : 1;
    // Even an equal value marks the node as moved, and with it every robot.
    if (!cell.position.equals(this.position)) cell.position.copyFrom(this.position);
    if (!cell.rotationQuaternion?.equals(turn)) cell.rotationQuaternion = turn;
    if (!cell.scaling.equalsToFloats(scale, scale, scale)) cell.scaling.setAll(scale);
  }

  /** Puts the node back where the app had it. */
  dispose(): void {
    this.release();
    this.restore();
  }

  private async createAnchor(moment: Moment): Promise<void> {
    const attempt = (this.anchoring = {});
    try {
      const transform = moment.transformAt(this.position, this.heading);
      const anchor = await moment.frame.createAnchor?.(transform, moment.reference);
      if (this.anchoring === attempt) this.anchor = anchor;
      else if (anchor) discard(anchor);
    } catch {
      // With no anchor it stays put in the session's own space.
    }
  }
}

function discard(anchor: XRAnchor): void {
  try {
    anchor.delete();
  } catch {
    // It ended with its session.
  }
}
