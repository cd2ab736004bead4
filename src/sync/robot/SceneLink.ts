import {
  identityMatrix,
  matrixFromPose,
  multiplyMatrices,
  type Box,
  type Matrix,
} from '../../base/math/matrix.js';
import { identityPose, sameNumbers } from '../../base/math/pose.js';
import { generateNonReferenceId } from '../../urdf/model/ids.js';
import { deepEqual } from '../../urdf/model/immutable.js';
import { childPose, originPose, restValue, type JointValue } from '../../urdf/model/kinematics.js';
import type { Joint, Link } from '../../urdf/model/model.js';
import type { ChangeLog } from './ChangeLog.js';
import { ShapeDiff } from './ShapeDiff.js';
import type { SceneRobot } from './SceneRobot.js';
import { SceneShape, type ShapeOwner, type ShapeStyle } from '../draw/SceneShape.js';

const newPose = identityPose();

/** One link in the scene. It lasts as long as its name is in the description. */
export class SceneLink<TNode> implements ShapeOwner<TNode> {
  readonly id: string;
  readonly name: string;
  readonly content: ShapeDiff<TNode>;
  node: TNode;
  parent: SceneLink<TNode> | undefined;
  joint: Joint | undefined;
  style: ShapeStyle;
  /** Set in the constructor, for the reason that `JointInput` gives. */
  value: JointValue;
  /** When the value was given, as `JointInputs` counts. */
  valueStamp = 0;
  /** The link whose joint this one's mimics. */
  leader: SceneLink<TNode> | undefined;
  private origin = identityPose();
  private readonly pose = identityPose();
  private readonly world = identityMatrix();
  private frame: SceneShape<TNode> | undefined;
  private moved = true;
  private shapesChanged = false;
  private attached = false;
  private placedInPass = 0;

  constructor(
    readonly robot: SceneRobot<TNode>,
    public link: Link,
  ) {
    this.name = link.name;
    this.value = 0;
    this.id = generateNonReferenceId({ kind: 'link', name: link.name });
    this.style = robot.styleOf(link.name);
    this.node = this.createNode();
    this.content = new ShapeDiff(robot.stage, this);
  }

  /** Hangs the node on its parent's, mending what the host did to it. Returns whether it had to be touched. */
  attach(parent: SceneLink<TNode> | undefined): boolean {
    const { adapter, nodes } = this.robot.stage;
    const parentNode = parent?.node ?? this.robot.axes;
    const sameParent = parent === this.parent;
    if (sameParent && nodes.hangsOn(this.node, parentNode)) return false;
    const disposed = adapter.stateOf(this.node) === 'disposed';
    const disturbed =
      disposed ||
      (this.attached && (sameParent || !nodes.hangsOn(this.node, this.parent?.node ?? this.robot.axes)));
    if (disposed) {
      nodes.dispose(this.node);
      this.node = this.createNode();
    }
    adapter.setParent(this.node, parentNode);
    if (disturbed) adapter.setPose(this.node, this.pose);
    this.parent = parent;
    this.attached = true;
    this.markMoved();
    return true;
  }

  /** Takes effect with the next `setValue`, or at once if the joint has no value. */
  setJoint(joint: Joint | undefined): void {
    const rest = joint && restValue(joint);
    if (joint?.type !== this.joint?.type || joint?.name !== this.joint?.name) this.value = rest ?? 0;
    this.joint = joint;
    this.origin = joint ? originPose(joint) : identityPose();
    if (rest === undefined) this.setValue(0);
  }

  setValue(value: JointValue): void {
    this.value = value;
    const { joint, pose } = this;
    const next = joint ? childPose(newPose, joint, this.origin, value) : this.robot.basePose;
    if (sameNumbers(next, pose)) return;
    for (let i = 0; i < pose.length; i++) pose[i] = next[i];
    this.robot.stage.adapter.setPose(this.node, pose);
    this.markMoved();
  }

  markMoved(): void {
    this.moved = this.robot.moved = true;
  }

  markShapesChanged(): void {
    this.shapesChanged = this.robot.moved = true;
  }

  /** Moves the link's copies if it or a link above it moved. Parents come first within a pass. */
  place(pass: number, axesToWorld: Readonly<Matrix>): void {
    const { parent, world } = this;
    if (this.moved || parent?.placedInPass === pass) {
      this.placedInPass = pass;
      multiplyMatrices(world, parent?.world ?? axesToWorld, matrixFromPose(world, this.pose));
    } else if (!this.shapesChanged) return;
    this.moved = this.shapesChanged = false;
    for (const shape of this.content.shapes) shape.place(world);
    this.frame?.place(world);
  }

  addBoxes(boxes: Box[]): void {
    for (const shape of this.content.shapes) {
      const box = shape.bounds(this.world);
      if (box) boxes.push(box);
    }
  }

  restyle(): void {
    const style = this.robot.styleOf(this.name);
    const changed = !deepEqual(style, this.style);
    this.style = style;
    if (changed) this.content.restyle();
    if (style.frames && !this.frame) {
      this.frame = new SceneShape(this.robot.stage, this, 'frame');
      this.frame.reveal();
    } else if (!style.frames) this.dropFrame();
    else if (changed) this.frame?.restyle();
  }

  /** Stops drawing. The node is left for the robot to dispose when there is time. */
  retire(log: ChangeLog): void {
    this.content.dispose(log);
    this.dropFrame();
  }

  private dropFrame(): void {
    this.frame?.dispose();
    this.frame = undefined;
  }

  private createNode(): TNode {
    return this.robot.stage.nodes.create(this.name, false, () => ({
      instance: this.robot.instance,
      link: this.name,
    }));
  }
}
