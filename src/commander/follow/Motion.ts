import { identityPose } from '../../base/math/pose.js';
import { Pool } from '../../base/Pool.js';
import type { ConnectorPort } from '../../ros/ConnectorPort.js';
import type { SyncherPort } from '../../sync/SyncherPort.js';
import type { InstanceId, RobotInstance } from '../../sync/types.js';
import type { UrdfSyncher } from '../../sync/UrdfSyncher.js';
import { messageOf } from '../../base/text/messages.js';
import type { UrdfModel } from '../../urdf/model/model.js';
import { JointFollower } from './JointFollower.js';
import { JointTopic } from './JointTopic.js';
import { TfFollower } from './TfFollower.js';
import { TfTree } from '../../ros/tf/TfTree.js';

export interface MotionOptions<TNode> {
  /**
   * The `sensor_msgs/JointState` topic, whose values go to every instance that has the joint; or a function that
   * gives each instance its own; or false for none. Default `/joint_states`.
   */
  readonly jointStates?: string | false | ((instance: RobotInstance<TNode>) => string | undefined);
  /** The tf frame that an instance's root stands for. With it, tf places bases and floating and planar joints. */
  readonly fixedFrame?: string;
  /** What stands before an instance's link names in tf, such as `robot1/`. Default: nothing. */
  readonly tfPrefix?: string | ((instance: RobotInstance<TNode>) => string | undefined);
  /** Whether robots glide between messages, a little more than one message behind them. Default true. */
  readonly interpolate?: boolean;
}

interface Followed<TNode> {
  readonly instance: RobotInstance<TNode>;
  readonly generation: number | undefined;
  readonly tf: TfFollower | undefined;
  joints?: JointFollower;
  model?: UrdfModel;
  name?: string;
}

/** Moves a commander's instances by joint states and tf. Messages are only noted, and applied once in each frame. */
export class Motion<TNode> {
  private readonly followed = new Map<InstanceId, Followed<TNode>>();
  private readonly topics: Pool<string, JointTopic>;
  private readonly tree: TfTree;
  private readonly stops: (() => void)[] = [];

  /** @param isStale Judges an instance, given when each of its sources that has spoken did so last. */
  constructor(
    private readonly syncher: UrdfSyncher<TNode>,
    private readonly feed: SyncherPort,
    private readonly ros: ConnectorPort,
    private readonly options: MotionOptions<TNode>,
    private readonly isStale: (id: InstanceId, lastHeardMs: (number | undefined)[]) => boolean,
  ) {
    this.topics = new Pool((name) => new JointTopic(name, ros, (problem) => feed.report(problem)));
    this.tree = new TfTree(options.interpolate ?? true);
    const { jointStates = '/joint_states', fixedFrame } = options;
    if (jointStates && typeof jointStates === 'string') {
      // Held from the start, so that a robot's first frame has its pose.
      this.topics.acquire(jointStates);
      this.stops.push(() => this.topics.release(jointStates));
    }
    for (const isStatic of fixedFrame === undefined ? [] : [false, true]) {
      const receive = (message: object, atMs: number): void => this.tree.receive(message, isStatic, atMs);
      this.stops.push(
        ros.listen(isStatic ? '/tf_static' : '/tf', 'tf2_msgs/TFMessage', receive, { quiet: isStatic }),
      );
    }
  }

  frame(): void {
    const { syncher, feed, followed } = this;
    const now = this.ros.clock.now();
    for (const { instance, generation, joints } of followed.values()) {
      if (syncher.instances.get(instance.id) === instance && feed.generationOf(instance.id) === generation)
        continue;
      if (joints) this.topics.release(joints.topic.name);
      followed.delete(instance.id);
    }
    for (const instance of syncher.instances.values()) {
      // It is on its way out. What we gave it now would be kept for the next robot with its id.
      if (feed.generationOf(instance.id) === undefined) continue;
      const one = followed.get(instance.id) ?? this.follow(instance);
      if (one.model !== instance.model || one.name !== instance.name) this.bind(one);
      const values = one.joints?.valuesAt(now);
      if (values) syncher.setJointValues(instance.id, values);
      const placement = one.tf?.placementAt(now);
      if (placement?.base) feed.setBasePose(instance.id, placement.base);
      if (!placement?.values.size) continue;
      syncher.setJointValues(instance.id, placement.values);
      // tf places it by a free joint, below a root that stands for the fixed frame.
      if (!instance.placed && !placement.base) feed.setBasePose(instance.id, identityPose());
    }
  }

  dispose(): void {
    for (const stop of this.stops.splice(0)) stop();
    for (const { joints } of this.followed.values()) if (joints) this.topics.release(joints.topic.name);
    this.followed.clear();
  }

  private follow(instance: RobotInstance<TNode>): Followed<TNode> {
    const { fixedFrame } = this.options;
    const warn = (message: string): void =>
      this.feed.report({ code: 'missing-transform', severity: 'warning', message, instanceId: instance.id });
    const tf = fixedFrame === undefined ? undefined : new TfFollower(this.tree, fixedFrame, warn);
    const one: Followed<TNode> = { instance, generation: this.feed.generationOf(instance.id), tf };
    this.followed.set(instance.id, one);
    this.feed.setStaleness(instance.id, () =>
      this.isStale(instance.id, [one.joints?.lastHeardMs, tf?.lastHeardMs]),
    );
    return one;
  }

  /** The options are asked again with each new model or name, since an id can come back as another robot. */
  private bind(one: Followed<TNode>): void {
    const { instance, joints } = one;
    const { jointStates = '/joint_states', tfPrefix, interpolate = true } = this.options;
    one.model = instance.model;
    one.name = instance.name;
    const name = this.ask('jointStates', jointStates, instance);
    const canMove = [...instance.jointValues.values()].some((value) => typeof value === 'number');
    const topic = name && canMove ? this.topics.acquire(name) : undefined;
    if (joints) this.topics.release(joints.topic.name);
    if (topic !== joints?.topic) one.joints = topic && new JointFollower(topic, interpolate);
    one.joints?.setModel(instance.model);
    one.tf?.setModel(instance.model, this.ask('tfPrefix', tfPrefix, instance) ?? '');
  }

  private ask(
    name: string,
    option: MotionOptions<TNode>['jointStates'],
    instance: RobotInstance<TNode>,
  ): string | undefined {
    try {
      const answer = typeof option === 'function' ? option(instance) : option;
      return typeof answer === 'string' ? answer : undefined;
    } catch (error) {
      const message = `The "${name}" option threw: ${messageOf(error)}`;
      this.feed.report({ code: 'callback-failed', severity: 'error', message, instanceId: instance.id });
      return undefined;
    }
  }
}
