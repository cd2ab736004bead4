import {
  identityMatrix,
  matrixFromPose,
  multiplyMatrices,
  type Box,
  type Matrix,
} from '../../base/math/matrix.js';
import { identityPose, sameNumbers, type Pose } from '../../base/math/pose.js';
import { generateNonReferenceId } from '../../urdf/model/ids.js';
import { deepEqual } from '../../urdf/model/immutable.js';
import { childPose, originPose, restValue, type JointValue } from '../../urdf/model/kinematics.js';
import type { Joint, Link } from '../../urdf/model/model.js';
import type { ChangeLog } from './ChangeLog.js';
import { ShapeDiff } from './ShapeDiff.js';
import { SceneShape, type ShapeOwner, type ShapeStyle } from '../draw/SceneShape.js';
import type { Stage } from '../draw/Stage.js';
import type { RobotInstance } from '../types.js';

/** A `SceneRobot`, as its links see it. */
export interface LinkOwner<TNode> {
  readonly stage: Stage<TNode>;
  readonly instance: RobotInstance<TNode>;
  /** The child of the robot's root that converts from ROS's axes, so that link nodes keep those. */
  readonly rosRoot: TNode;
  /** The root link's pose. */
  readonly basePose: Readonly<Pose>;
  /** Whether some link has shapes to move before the next draw. */
  moved: boolean;
  styleOf(link: string): ShapeStyle;
  noteFailures(shape: SceneShape<TNode>): void;
}

const newPose = identityPose();

/** One link in the scene: a node and its shapes. A `LinkDiff` keeps it while its name is in the description. */
export class SceneLink<TNode> implements ShapeOwner<TNode> {
  readonly id: string;
  readonly name: string;
  readonly shapeDiff: ShapeDiff<TNode>;
  node: TNode;
  parent: SceneLink<TNode> | undefined;
  joint: Joint | undefined;
  style: ShapeStyle;
  /** The joint's value. It is first set in the constructor, so that V8 does not copy numbers: see `JointInput`. */
  value: JointValue;
  /** The number of the `setJointValues` call that gave the value. */
  valueStamp = 0;
  /** If this link's joint is a mimic joint, the link whose joint it follows. */
  leader: SceneLink<TNode> | undefined;
  /** Relative to the parent link. */
  readonly pose = identityPose();
  private origin = identityPose();
  private readonly world = identityMatrix();
  /** The x, y and z axes that the `frames` appearance draws. */
  private axes: SceneShape<TNode> | undefined;
  private moved = true;
  private shapesChanged = false;
  private attached = false;
  private placedInPass = 0;

  constructor(
    readonly robot: LinkOwner<TNode>,
    public link: Link,
  ) {
    this.name = link.name;
    this.value = 0;
    this.id = generateNonReferenceId({ kind: 'link', name: link.name });
    this.style = robot.styleOf(link.name);
    this.node = this.createNode();
    this.shapeDiff = new ShapeDiff(robot.stage, this);
  }

  /** Hangs the node on its parent's, mending what the app did to it. Returns whether the node changed. */
  attach(parent: SceneLink<TNode> | undefined): boolean {
    const { adapter, nodes } = this.robot.stage;
    const parentNode = parent?.node ?? this.robot.rosRoot;
    const sameParent = parent === this.parent;
    if (sameParent && nodes.hangsOn(this.node, parentNode)) return false;
    const disposed = adapter.stateOf(this.node) === 'disposed';
    const disturbed =
      disposed ||
      (this.attached && (sameParent || !nodes.hangsOn(this.node, this.parent?.node ?? this.robot.rosRoot)));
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

  /** Moves the link's shapes if it or a link above it moved. Parents come first within a pass. */
  place(pass: number, rosToWorld: Readonly<Matrix>): void {
    const { parent, world } = this;
    if (this.moved || parent?.placedInPass === pass) {
      this.placedInPass = pass;
      multiplyMatrices(world, parent?.world ?? rosToWorld, matrixFromPose(world, this.pose));
    } else if (!this.shapesChanged) return;
    this.moved = this.shapesChanged = false;
    for (const shape of this.shapeDiff.shapes) shape.place(world);
    this.axes?.place(world);
  }

  addBoxes(boxes: Box[]): void {
    for (const shape of this.shapeDiff.shapes) {
      const box = shape.bounds(this.world);
      if (box) boxes.push(box);
    }
  }

  restyle(): void {
    const style = this.robot.styleOf(this.name);
    const changed = !deepEqual(style, this.style);
    this.style = style;
    if (changed) this.shapeDiff.restyle();
    if (style.frames && !this.axes) {
      this.axes = new SceneShape(this.robot.stage, this, 'axes');
      this.axes.reveal();
    } else if (!style.frames) this.dropAxes();
    else if (changed) this.axes?.restyle();
  }

  /** Stops drawing. The node is left for `LinkDiff` to dispose when there is time. */
  retire(log: ChangeLog): void {
    this.shapeDiff.dispose(log);
    this.dropAxes();
  }

  private dropAxes(): void {
    this.axes?.dispose();
    this.axes = undefined;
  }

  private createNode(): TNode {
    return this.robot.stage.nodes.create(this.name, false, () => ({
      instance: this.robot.instance,
      link: this.name,
    }));
  }
}
