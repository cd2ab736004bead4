import { identityPose } from '../../base/math/pose.js';
import type { Description } from '../../urdf/read/assemble.js';
import type { Steps } from '../../base/steps.js';
import { AttachedDataSynchronizer } from '../tags/AttachedDataSynchronizer.js';
import { ChangeLog } from './ChangeLog.js';
import { JointDriver } from './JointDriver.js';
import { SceneRobot } from './SceneRobot.js';
import { assetProblems } from '../problems.js';
import { LinkDiff } from './LinkDiff.js';
import type { InstanceSlot } from './InstanceSlot.js';
import type { Change, Problem, RobotInstance } from '../types.js';

const ORIGIN = identityPose();
/** Problems are listed anew with each one that comes, which for thousands would take minutes. */
const MAX_FAILURES = 500;

/** One instance in the scene: runs its builder, joints and tags in the right order, and tells the app. */
export class ShownRobot<TNode> {
  /** The last good one. There is none until the first build is on show. */
  description: Description | undefined;
  baseUrl: string | undefined;
  readonly live: SceneRobot<TNode>;
  readonly builder: LinkDiff<TNode>;
  private readonly driver: JointDriver<TNode>;
  private readonly tags: AttachedDataSynchronizer<TNode>;

  constructor(
    private readonly twin: InstanceSlot<TNode>,
    public name: string,
  ) {
    const { host } = twin;
    const problemsChanged = (): void => host.problemsChanged(twin);
    this.driver = new JointDriver(twin.joints, problemsChanged);
    this.live = new SceneRobot(host.stage, viewOf(this, twin), twin.appearances, name, problemsChanged);
    this.builder = new LinkDiff(this.live);
    this.tags = new AttachedDataSynchronizer(this.live, host.tags, (problem) =>
      host.announceProblem(problem),
    );
  }

  get jointValues(): RobotInstance<TNode>['jointValues'] {
    return this.driver.values;
  }

  get attachedData(): RobotInstance<TNode>['attachedData'] {
    return this.tags.data;
  }

  *show(description: Description, baseUrl: string | undefined, name = description.model.name): Steps {
    const { builder, live, twin } = this;
    const isNew = !this.description;
    const log = new ChangeLog();
    try {
      yield* builder.prepare(description, baseUrl);
      // Nothing below pauses, so no frame shows half of the edit.
      const rejoined = builder.commit(log);
      const sameLinks = !isNew && log.created.length + log.deleted.length === 0;
      if (description !== this.description) this.driver.bind(description, builder.links, rejoined, sameLinks);
    } finally {
      builder.abandon();
    }
    const renamed = name !== this.name;
    this.description = description;
    this.baseUrl = baseUrl;
    this.name = name;
    if (isNew) twin.host.instances.set(twin.id, live.instance);
    // What a tag showed of a removed robot would be false of the next.
    if (twin.isOutgoing) this.tags.clear(log);
    this.tags.sync(description, builder.links, log);
    for (const shape of live.failing) shape.retry();
    live.placeBase(twin.basePose ?? ORIGIN);
    live.place();
    twin.host.problemsChanged(twin);
    if (renamed || !log.isEmpty) this.announce(isNew ? 'created' : 'updated', log);
  }

  move(): void {
    this.driver.drive();
    this.live.placeBase(this.twin.basePose ?? ORIGIN);
    this.live.place();
  }

  restyle(): void {
    this.live.restyle();
    this.tags.restyle();
  }

  problems(): Problem[] {
    const { description } = this;
    if (!description) return [];
    return [
      ...description.model.warnings.map((warning): Problem => ({ ...warning, severity: 'warning' })),
      ...[...this.live.failing].slice(0, MAX_FAILURES).flatMap((shape) => assetProblems(shape, description)),
      ...this.tags.problems(),
      ...this.driver.problems(),
    ];
  }

  /** Stops showing the robot. Its nodes are left in the builder's trash. */
  remove(): void {
    const log = new ChangeLog();
    this.tags.clear(log);
    this.builder.clear(log);
    if (this.twin.host.instances.delete(this.twin.id)) this.announce('deleted', log);
  }

  private announce(kind: Change['kind'], { created, updated, moved, deleted }: ChangeLog): void {
    this.twin.host.announceChange({ instanceId: this.twin.id, kind, created, updated, moved, deleted });
  }
}

/** The app's view, which holds nothing of the insides for it to depend on. */
function viewOf<TNode>(robot: ShownRobot<TNode>, twin: InstanceSlot<TNode>): RobotInstance<TNode> {
  return {
    id: twin.id,
    get name() {
      return robot.name;
    },
    get root() {
      return robot.live.root;
    },
    get links() {
      return robot.builder.nodes;
    },
    get model() {
      return robot.description!.model;
    },
    get jointValues() {
      return robot.jointValues;
    },
    get attachedData() {
      return robot.attachedData;
    },
    get problems() {
      return twin.robot === robot ? twin.problems.current : [];
    },
    get stale() {
      return twin.isStale?.() ?? false;
    },
    get placed() {
      return twin.basePose !== undefined;
    },
    getBounds: () => robot.live.getBounds(),
  };
}
