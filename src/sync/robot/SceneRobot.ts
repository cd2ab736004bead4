import { identityMatrix, mirrors, unionOfBoxes, type Box } from '../../base/math/matrix.js';
import { identityPose, sameNumbers, type Pose } from '../../base/math/pose.js';
import type { Steps } from '../../base/steps.js';
import type { Description } from '../../urdf/read/assemble.js';
import type { Appearances, Style } from '../draw/appearance.js';
import type { SceneShape, ShapeStyle } from '../draw/SceneShape.js';
import type { Stage } from '../draw/Stage.js';
import type { ProblemList } from '../problems.js';
import { AttachedDataSynchronizer } from '../tags/AttachedDataSynchronizer.js';
import type { TagRegistry } from '../tags/tagHooks.js';
import type { Change, InstanceId, Problem, RobotInstance } from '../types.js';
import { ChangeLog } from './ChangeLog.js';
import { JointDriver } from './JointDriver.js';
import type { JointInputs } from './JointInputs.js';
import { LinkDiff } from './LinkDiff.js';
import type { LinkOwner } from './SceneLink.js';

/** The syncher, as its robots see it. */
export interface RobotHost<TNode> {
  readonly stage: Stage<TNode>;
  readonly tags: TagRegistry<TNode>;
  readonly instances: Map<InstanceId, RobotInstance<TNode>>;
  announceChange(change: Change): void;
  announceProblem(problem: Problem): void;
}

/** An `InstanceSlot`, as its robot sees it. */
export interface RobotOwner {
  readonly id: InstanceId;
  readonly robot: object | undefined;
  readonly joints: JointInputs;
  readonly appearances: Appearances;
  readonly basePose: Readonly<Pose> | undefined;
  readonly statuses: { readonly isStale: boolean };
  readonly isOutgoing: boolean;
  readonly problems: ProblemList;
  problemsChanged(): void;
}

/** Takes ROS (x, y, z) to (-y, z, -x). With x mirrored first, for a left-handed scene, it gives (-y, z, x). */
const ROS_TO_SCENE: Readonly<Pose> = [0, 0, 0, -0.5, 0.5, 0.5, 0.5];
const ORIGIN = identityPose();
/** Each failed load has all problems listed anew, which for thousands of failures would take minutes. */
const MAX_LISTED_FAILURES = 500;

const newWorld = identityMatrix();

/**
 * One robot in the scene, owned by its `InstanceSlot`. It updates its links, joints and tags in the right order.
 * Its shapes are drawn in batches outside its tree of nodes, so it also moves them to where those nodes are.
 */
export class SceneRobot<TNode> implements LinkOwner<TNode> {
  readonly stage: Stage<TNode>;
  readonly instance: RobotInstance<TNode>;
  readonly appearances: Appearances;
  readonly linkDiff = new LinkDiff<TNode>(this);
  readonly driver: JointDriver<TNode>;
  readonly tags: AttachedDataSynchronizer<TNode>;
  /** The shapes that lack a mesh or a texture. */
  readonly failing = new Set<SceneShape<TNode>>();
  /** The last good description. There is none until the first build is on show. */
  description: Description | undefined;
  baseUrl: string | undefined;
  root: TNode;
  rosRoot: TNode;
  moved = false;
  basePose: Readonly<Pose> = ORIGIN;
  private visible = true;
  private mirrored: boolean;
  private readonly rootName: string;
  private readonly rosToWorld = identityMatrix();
  private passes = 0;
  /** Most links have the same style. Handing out one object lets them compare it by reference. */
  private lastStyle: { readonly from: Style; readonly style: ShapeStyle } | undefined;

  constructor(
    private readonly host: RobotHost<TNode>,
    private readonly slot: RobotOwner,
    public name: string,
  ) {
    this.stage = host.stage;
    this.appearances = slot.appearances;
    this.instance = instanceOf(this, slot);
    this.driver = new JointDriver(slot.joints, () => slot.problemsChanged());
    this.tags = new AttachedDataSynchronizer(this, host.tags, (problem) => host.announceProblem(problem));
    this.mirrored = host.stage.adapter.leftHanded;
    this.root = host.stage.nodes.createRoot((this.rootName = name));
    this.rosRoot = this.createRosRoot();
    this.attach();
  }

  *show(description: Description, baseUrl: string | undefined, name = description.model.name): Steps {
    const { linkDiff, slot } = this;
    const isNew = !this.description;
    const log = new ChangeLog();
    try {
      yield* linkDiff.prepare(description, baseUrl);
      // Nothing below pauses, so no frame shows half of the edit.
      this.attach();
      const rejoined = linkDiff.commit(log);
      const sameLinks = !isNew && log.created.length + log.deleted.length === 0;
      if (description !== this.description)
        this.driver.bind(description, linkDiff.links, rejoined, sameLinks);
    } finally {
      linkDiff.abandon();
    }
    const renamed = name !== this.name;
    this.description = description;
    this.baseUrl = baseUrl;
    this.name = name;
    if (isNew) this.host.instances.set(slot.id, this.instance);
    // What a tag showed of a removed robot would be false of the next robot with its id.
    if (slot.isOutgoing) this.tags.clear(log);
    this.tags.sync(description, linkDiff.links, log);
    for (const shape of this.failing) shape.assets.retry();
    this.placeBase();
    slot.problemsChanged();
    if (renamed || !log.isEmpty) this.announce(isNew ? 'created' : 'updated', log);
  }

  move(): void {
    this.driver.drive();
    this.placeBase();
  }

  /** Puts the shapes where the root and the joints are now. If neither changed, no link is looked at. */
  place(): void {
    const { rosToWorld } = this;
    const links = this.linkDiff.parentsFirst;
    if (links.length === 0) return;
    const visible = this.stage.adapter.readWorld(this.rosRoot, newWorld);
    let { mirrored } = this;
    if (visible && !sameNumbers(newWorld, rosToWorld)) {
      for (let i = 0; i < 16; i++) rosToWorld[i] = newWorld[i];
      mirrored = mirrors(rosToWorld);
      links[0].markMoved();
    }
    if (visible !== this.visible || mirrored !== this.mirrored) {
      this.visible = visible;
      this.mirrored = mirrored;
      for (const link of links) link.restyle();
    }
    if (!this.moved || !visible) return;
    this.moved = false;
    const pass = ++this.passes;
    for (const link of links) link.place(pass, rosToWorld);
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
    for (const link of this.linkDiff.parentsFirst) link.restyle();
    this.tags.restyle();
  }

  /** A box in world coordinates round each shape that is drawn. */
  boxes(): Box[] {
    this.place();
    const boxes: Box[] = [];
    for (const link of this.linkDiff.parentsFirst) link.addBoxes(boxes);
    return boxes;
  }

  noteFailures(shape: SceneShape<TNode>): void {
    if (shape.failures.length > 0) this.failing.add(shape);
    else this.failing.delete(shape);
    this.slot.problemsChanged();
  }

  problems(): Problem[] {
    const { description } = this;
    if (!description) return [];
    return [
      ...description.model.warnings.map((warning): Problem => ({ ...warning, severity: 'warning' })),
      ...[...this.failing].slice(0, MAX_LISTED_FAILURES).flatMap((shape) => shape.problems(description)),
      ...this.tags.problems(),
      ...this.driver.problems(),
    ];
  }

  /** Stops showing the robot. Its nodes are left for `linkDiff.emptyTrash`. */
  remove(): void {
    const log = new ChangeLog();
    this.tags.clear(log);
    this.linkDiff.clear(log, [this.root, this.rosRoot]);
    if (this.host.instances.delete(this.slot.id)) this.announce('deleted', log);
  }

  /** Brings back the two root nodes if the app disposed them or took them out of the scene. */
  private attach(): void {
    const { adapter, nodes } = this.stage;
    const rootState = adapter.stateOf(this.root);
    if (rootState === 'disposed') {
      nodes.dispose(this.root);
      this.root = nodes.createRoot(this.rootName);
    } else if (rootState === 'removed') adapter.setParent(this.root, undefined);
    if (nodes.hangsOn(this.rosRoot, this.root)) return;
    if (adapter.stateOf(this.rosRoot) === 'disposed') {
      nodes.dispose(this.rosRoot);
      this.rosRoot = this.createRosRoot();
    }
    adapter.setParent(this.rosRoot, this.root);
    adapter.setPose(this.rosRoot, ROS_TO_SCENE);
  }

  private createRosRoot(): TNode {
    return this.stage.nodes.create('ROS axes', this.stage.adapter.leftHanded);
  }

  /** Puts the root link where tf says, and then the shapes where their links are. */
  private placeBase(): void {
    const links = this.linkDiff.parentsFirst;
    this.basePose = this.slot.basePose ?? ORIGIN;
    if (links.length > 0) links[0].setValue(0);
    this.place();
  }

  private announce(kind: Change['kind'], { created, updated, moved, deleted }: ChangeLog): void {
    this.host.announceChange({ instanceId: this.slot.id, kind, created, updated, moved, deleted });
  }
}

/** The app's view of a robot, which exposes no internals for the app to depend on. */
function instanceOf<TNode>(robot: SceneRobot<TNode>, slot: RobotOwner): RobotInstance<TNode> {
  return {
    id: slot.id,
    get name() {
      return robot.name;
    },
    get root() {
      return robot.root;
    },
    get links() {
      return robot.linkDiff.nodes;
    },
    get model() {
      return robot.description!.model;
    },
    get jointValues() {
      return robot.driver.values;
    },
    get attachedData() {
      return robot.tags.data;
    },
    get problems() {
      return slot.robot === robot ? slot.problems.current : [];
    },
    get stale() {
      return slot.statuses.isStale;
    },
    get placed() {
      return slot.basePose !== undefined;
    },
    getBounds() {
      const box = unionOfBoxes(robot.boxes());
      return box && { min: { x: box[0], y: box[1], z: box[2] }, max: { x: box[3], y: box[4], z: box[5] } };
    },
  };
}
