import { identityPose, invertPose, multiplyPoses, type Pose } from '../../base/math/pose.js';
import { quote, quoteSome } from '../../base/text/messages.js';
import { descriptionOf } from '../../urdf/read/assemble.js';
import { originPose, valueForPose } from '../../urdf/model/kinematics.js';
import type { Joint, UrdfModel } from '../../urdf/model/model.js';
import { fixedEdge, frameName, type Edge, type Lookup } from '../../ros/tf/TfTree.js';
import type { TfTopics } from '../../ros/tf/TfTopics.js';

export interface Placement {
  readonly base: Readonly<Pose> | undefined;
  readonly values: ReadonlyMap<string, number[]>;
}

/** How long tf may talk of other tf frames before a robot that it does not place is reported. */
const PATIENCE_MS = 5000;

/** Gives one robot's base and its floating and planar joints their poses from tf. `Motion` keeps one for each instance. */
export class TfFollower {
  private prefix = '';
  /** The root link and those fixed to it, each with the root's pose in it. */
  private rigid = new Map<string, Pose>();
  /** The URDF's fixed joints, since a bridge may pass on only some of `/tf_static`. */
  private fixedEdges = new Map<string, Edge>();
  private freeJoints: Joint[] = [];
  /** All that the last placement went by. */
  private edges: readonly Edge[] = [];
  private nowMs = 0;
  /** Since when tf has had nothing for this robot. Infinity once that needs no report. */
  private unplacedSinceMs: number | undefined;
  private versionSeen = -1;
  private moving = false;

  constructor(
    readonly topics: TfTopics,
    private readonly fixedFrame: string,
    private readonly warn: (message: string) => void,
  ) {}

  /** When the moving transform that it depends on and that has been silent longest came. */
  get lastHeardMs(): number | undefined {
    const times = this.edges.flatMap(({ arrivals }) => arrivals?.lastMs ?? []);
    return times.length > 0 ? Math.min(...times) : undefined;
  }

  setModel(model: UrdfModel, prefix: string): void {
    this.prefix = prefix;
    this.rigid = new Map([[model.root, identityPose()]]);
    this.fixedEdges = new Map();
    this.freeJoints = [];
    for (const { joint } of descriptionOf(model)?.tree ?? []) {
      if (joint?.type === 'floating' || joint?.type === 'planar') this.freeJoints.push(joint);
      if (joint?.type !== 'fixed') continue;
      const pose = originPose(joint);
      this.fixedEdges.set(this.frameOf(joint.child), fixedEdge(this.frameOf(joint.parent), pose));
      const rootInParent = this.rigid.get(joint.parent);
      if (rootInParent)
        this.rigid.set(joint.child, multiplyPoses(identityPose(), invertPose(pose), rootInParent));
    }
    this.versionSeen = -1;
  }

  /** What to show now, or undefined if it is what it was. */
  placementAt(nowMs: number): Placement | undefined {
    if (this.topics.tree.version === this.versionSeen && !this.moving) return undefined;
    this.versionSeen = this.topics.tree.version;
    this.nowMs = nowMs;
    const base = this.findBase();
    const edges = [...(base?.edges ?? [])];
    const values = new Map<string, number[]>();
    for (const joint of this.freeJoints) {
      const found =
        this.lookUp(joint.child, this.frameOf(joint.parent)) ?? this.findUnderUnplacedRoot(joint, base);
      if (!found) continue;
      values.set(joint.name, valueForPose(joint, found.pose));
      edges.push(...found.edges);
    }
    this.moving = edges.some(({ glide }) => glide.isMovingAt(nowMs));
    if (base || values.size > 0) {
      this.edges = edges;
      this.unplacedSinceMs = Infinity;
    } else if (this.topics.tree.version > 0) this.noteUnplaced();
    return { base: base?.pose, values };
  }

  private noteUnplaced(): void {
    if (this.nowMs - (this.unplacedSinceMs ??= this.nowMs) < PATIENCE_MS) return;
    this.unplacedSinceMs = Infinity;
    const [root] = this.rigid.keys();
    const cause = `tf does not connect ${quote(this.fixedFrame)} with ${quote(this.frameOf(root))}.`;
    this.warn(
      `${cause} Its trees start at ${quoteSome(this.topics.tree.tops())}. Check the "fixedFrame" and "tfPrefix" options.`,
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
