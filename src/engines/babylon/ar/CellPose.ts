import { Quaternion, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { discard, headingOf, type Tracking } from './space.js';

const TABLE_TOP_SCALE = 0.25;

/** Where the cell of its `Room` stands. The cell stays upright, held by an anchor where the device has anchors. */
export class CellPose {
  readonly position = new Vector3();
  /** The heading of ROS's x axis, which is the cell's front. */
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

  /** The user has put the cell down. */
  hold(): void {
    this.release();
    this.anchoring = 'due';
  }

  /** The user is about to move the cell. */
  release(): void {
    this.anchoring = 'off';
    discard(this.anchor);
    this.anchor = undefined;
  }

  update(tracking: Tracking): void {
    if (this.anchoring === 'due') void this.createAnchor(tracking);
    const isTracked = this.anchor && tracking.frame.trackedAnchors?.has(this.anchor);
    const anchored = isTracked ? tracking.rayOf(this.anchor?.anchorSpace) : undefined;
    if (anchored) {
      this.position.copyFrom(anchored.origin);
      this.heading = headingOf(anchored.direction);
    }
    const { cell } = this;
    const turn = Quaternion.RotationAxis(
      Vector3.UpReadOnly,
      this.heading + (tracking.zSign > 0 ? Math.PI : 0),
    );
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

  private async createAnchor(tracking: Tracking): Promise<void> {
    const attempt = (this.anchoring = {});
    try {
      const transform = tracking.transformAt(this.position, this.heading);
      const anchor = await tracking.frame.createAnchor?.(transform, tracking.reference);
      if (this.anchoring === attempt) this.anchor = anchor;
      else discard(anchor);
    } catch {
      // With no anchor the cell stays put in the session's own space.
    }
  }
}
