import { identityPose, invertPose, multiplyPoses, type Pose } from '../../base/math/pose.js';
import { quote, quoteSome } from '../../base/text/messages.js';
import { descriptionOf } from '../../urdf/read/assemble.js';
import { originPose, restValue, valueForPose, type JointValue } from '../../urdf/model/kinematics.js';
import type { Joint, UrdfModel } from '../../urdf/model/model.js';
import { fixedEdge, frameName, type Edge, type Lookup } from '../../ros/tf/TfTree.js';
import type { TfTopics } from '../../ros/tf/TfTopics.js';

export interface Placement {
  readonly base: Readonly<Pose> | undefined;
  readonly values: ReadonlyMap<string, JointValue>;
  /** Whether tf says where the robot is, by its base or by a floating or planar joint. */
  readonly isPlaced: boolean;
}

/** How long tf may talk of other tf frames before a robot that it does not place is reported. */
const PATIENCE_MS = 5000;

/** Gives one robot's base, and the joints that nothing else feeds, their poses from tf. `Motion` keeps one for each instance. */
export class TfFollower {
  /** What the base, and each joint that follows tf, last went by. */
  baseEdges: readonly Edge[] = [];
  readonly edgesByJoint = new Map<string, readonly Edge[]>();
  private prefix = '';
  /** The root link and those fixed to it, each with the root's pose in it. */
  private rigid = new Map<string, Pose>();
  /** The URDF's fixed joints, since a bridge may pass on only some of `/tf_static`. */
  private fixedEdges = new Map<string, Edge>();
  /** The joints that can move, each with its child's tf frame. */
  private movable: { readonly joint: Joint; readonly frame: string }[] = [];
  /** Worked out, and not shown yet. */
  private placement: Placement | undefined;
  private nowMs = 0;
  /** Since when tf has had nothing for this robot. Infinity once that needs no report. */
  private unplacedSinceMs: number | undefined;
  private versionSeen = -1;
  private moving = false;

  /** @param isTaken Whether something else moves a revolute, continuous or prismatic joint. */
  constructor(
    readonly topics: TfTopics,
    private readonly fixedFrame: string,
    private readonly isTaken: (joint: string) => boolean,
    private readonly warn: (message: string) => void,
  ) {}

  setModel(model: UrdfModel, prefix: string): void {
    this.prefix = prefix;
    this.rigid = new Map([[model.root, identityPose()]]);
    this.fixedEdges = new Map();
    this.movable = [];
    for (const { joint } of descriptionOf(model)?.tree ?? []) {
      if (joint && joint.type !== 'fixed') this.movable.push({ joint, frame: this.frameOf(joint.child) });
      if (joint?.type !== 'fixed') continue;
      const pose = originPose(joint);
      this.fixedEdges.set(this.frameOf(joint.child), fixedEdge(this.frameOf(joint.parent), pose));
      const rootInParent = this.rigid.get(joint.parent);
      if (rootInParent)
        this.rigid.set(joint.child, multiplyPoses(identityPose(), invertPose(pose), rootInParent));
    }
    for (const name of this.edgesByJoint.keys())
      if ((model.joints.get(name)?.type ?? 'fixed') === 'fixed') this.edgesByJoint.delete(name);
    this.versionSeen = -1;
  }

  /** What to show now, or undefined if it is what it was. */
  placementAt(nowMs: number): Placement | undefined {
    const isOld = this.moving && nowMs !== this.nowMs;
    if (isOld) this.place(nowMs);
    else this.catchUp(nowMs);
    const { placement } = this;
    this.placement = undefined;
    return placement;
  }

  /** Brings the edges up to date, which staleness needs even while no frames are drawn. */
  catchUp(nowMs: number): void {
    if (this.topics.tree.version !== this.versionSeen) this.place(nowMs);
  }

  private place(nowMs: number): void {
    const { tree } = this.topics;
    this.versionSeen = tree.version;
    this.nowMs = nowMs;
    const base = this.findBase();
    if (base) this.baseEdges = base.edges;
    const isMoving = ({ glide }: Edge): boolean => glide.isMovingAt(nowMs);
    this.moving = base?.edges.some(isMoving) ?? false;
    let isPlaced = base !== undefined;
    const values = new Map<string, JointValue>();
    for (const { joint, frame } of this.movable) {
      const isFree = restValue(joint) !== 0;
      if (!isFree && this.isTaken(joint.name)) this.edgesByJoint.delete(joint.name);
      else if (isFree || tree.has(frame)) {
        const found =
          this.lookUp(joint.child, this.frameOf(joint.parent)) ??
          (isFree ? this.findUnderUnplacedRoot(joint, base) : undefined);
        if (!found) continue;
        values.set(joint.name, valueForPose(joint, found.pose));
        this.edgesByJoint.set(joint.name, found.edges);
        this.moving ||= found.edges.some(isMoving);
        isPlaced ||= isFree;
      }
    }
    if (isPlaced) this.unplacedSinceMs = Infinity;
    else if (tree.version > 0) this.noteUnplaced();
    this.placement = { base: base?.pose, values, isPlaced };
  }

  private noteUnplaced(): void {
    if (this.nowMs - (this.unplacedSinceMs ??= this.nowMs) < PATIENCE_MS) return;
    this.unplacedSinceMs = Infinity;
    const [root] = this.rigid.keys();
    const cause = `tf does not connect ${quote(this.fixedFrame)} with ${quote(this.frameOf(root))}.`;
    this.warn(
      `${cause} Its trees start at ${quoteSome(this.topics.tree.tops())}. Check the "fixedFrame", "tfPrefix" and "tfNamespace" options.`,
    );
  }

  /** Odometry often names `base_link`, where the URDF's root is a `base_footprint` or `world` fixed to it. */
  private findBase(): Lookup | undefined {
    for (const [link, rootInLink] of this.rigid) {
      const found = this.lookUp(link, this.fixedFrame);
      if (found) return { ...found, pose: multiplyPoses(found.pose, found.pose, rootInLink) };
    }
    return undefined;
  }

  /** A root such as `world` that tf does not know stands for the fixed frame. */
  private findUnderUnplacedRoot({ parent, child }: Joint, base: Lookup | undefined): Lookup | undefined {
    const rootInParent = base ? undefined : this.rigid.get(parent);
    const found = rootInParent && this.lookUp(child, this.fixedFrame);
    return found && { ...found, pose: multiplyPoses(found.pose, rootInParent, found.pose) };
  }

  private lookUp(link: string, reference: string): Lookup | undefined {
    return this.topics.tree.lookUp(this.frameOf(link), frameName(reference), this.fixedEdges, this.nowMs);
  }

  private frameOf(link: string): string {
    return frameName(this.prefix + frameName(link));
  }
}
