import { identityMatrix, mirrors, unionOfBoxes, type Box } from '../../base/math/matrix.js';
import { identityPose, sameNumbers, type Pose } from '../../base/math/pose.js';
import type { Appearances, Style } from '../draw/appearance.js';
import type { SceneLink } from './SceneLink.js';
import type { Vector3Like } from '../SceneAdapter.js';
import type { SceneShape, ShapeStyle } from '../draw/SceneShape.js';
import type { Stage } from '../draw/Stage.js';
import type { RobotInstance } from '../types.js';

/** Takes ROS (x, y, z) to (-y, z, -x). With x mirrored first, for a left-handed scene, it gives (-y, z, x). */
const ROS_TO_SCENE: Readonly<Pose> = [0, 0, 0, -0.5, 0.5, 0.5, 0.5];

const newWorld = identityMatrix();

/** One robot's nodes, and the following of them by its copies, which are drawn in batches outside its tree. */
export class SceneRobot<TNode> {
  root: TNode;
  /** The child of the root that converts from ROS's axes, so that link nodes keep those. */
  axes: TNode;
  /** Parents come before their children. */
  links: readonly SceneLink<TNode>[] = [];
  /** The shapes that lack a mesh or a texture. */
  readonly failing = new Set<SceneShape<TNode>>();
  moved = false;
  /** The root link's pose. */
  basePose: Readonly<Pose> = identityPose();
  private visible = true;
  private mirrored: boolean;
  private readonly axesToWorld = identityMatrix();
  private passes = 0;
  /** Most links have the same style. Handing out one object lets them compare it by reference. */
  private lastStyle: { readonly from: Style; readonly style: ShapeStyle } | undefined;

  constructor(
    readonly stage: Stage<TNode>,
    readonly instance: RobotInstance<TNode>,
    readonly appearances: Appearances,
    private readonly rootName: string,
    private readonly onFailures: () => void,
  ) {
    this.mirrored = stage.adapter.leftHanded;
    this.root = stage.nodes.createRoot(rootName);
    this.axes = this.createAxes();
    this.attach();
  }

  /** Brings back the root and the axes if the host disposed them or took them out. */
  attach(): void {
    const { adapter, nodes } = this.stage;
    const rootState = adapter.stateOf(this.root);
    if (rootState === 'disposed') {
      nodes.dispose(this.root);
      this.root = nodes.createRoot(this.rootName);
    } else if (rootState === 'removed') adapter.setParent(this.root, undefined);
    if (nodes.hangsOn(this.axes, this.root)) return;
    if (adapter.stateOf(this.axes) === 'disposed') {
      nodes.dispose(this.axes);
      this.axes = this.createAxes();
    }
    adapter.setParent(this.axes, this.root);
    adapter.setPose(this.axes, ROS_TO_SCENE);
  }

  /** Puts the copies where the root and the joints are now. If neither changed, no link is looked at. */
  place(): void {
    const { axesToWorld, links } = this;
    if (links.length === 0) return;
    const visible = this.stage.adapter.readWorld(this.axes, newWorld);
    let { mirrored } = this;
    if (visible && !sameNumbers(newWorld, axesToWorld)) {
      for (let i = 0; i < 16; i++) axesToWorld[i] = newWorld[i];
      mirrored = mirrors(axesToWorld);
      links[0].markMoved();
    }
    if (visible !== this.visible || mirrored !== this.mirrored) {
      this.visible = visible;
      this.mirrored = mirrored;
      this.restyle();
    }
    if (!this.moved || !visible) return;
    this.moved = false;
    const pass = ++this.passes;
    for (const link of links) link.place(pass, axesToWorld);
  }

  placeBase(pose: Readonly<Pose>): void {
    this.basePose = pose;
    if (this.links.length > 0) this.links[0].setValue(0);
  }

  styleOf(link: string): ShapeStyle {
    const style = this.appearances.styleOf(link);
    const visible = style.visible && this.visible;
    const { mirrored, lastStyle: last } = this;
    if (last?.from === style && last.style.visible === visible && last.style.mirrored === mirrored)
      return last.style;
    return (this.lastStyle = { from: style, style: { ...style, visible, mirrored } }).style;
  }

  restyle(): void {
    for (const link of this.links) link.restyle();
  }

  /** A box in world coordinates round each shape that is drawn. */
  boxes(): Box[] {
    this.place();
    const boxes: Box[] = [];
    for (const link of this.links) link.addBoxes(boxes);
    return boxes;
  }

  getBounds(): { min: Vector3Like; max: Vector3Like } | undefined {
    const box = unionOfBoxes(this.boxes());
    return box && { min: { x: box[0], y: box[1], z: box[2] }, max: { x: box[3], y: box[4], z: box[5] } };
  }

  noteFailures(shape: SceneShape<TNode>): void {
    if (shape.failures.length > 0) this.failing.add(shape);
    else this.failing.delete(shape);
    this.onFailures();
  }

  private createAxes(): TNode {
    return this.stage.nodes.create('ROS axes', this.stage.adapter.leftHanded);
  }
}
