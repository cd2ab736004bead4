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
import { tfTopicIn, TfTopics } from '../../ros/tf/TfTopics.js';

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
  /** The namespace whose `tf` and `tf_static` place an instance, in a tree of their own. Default: none, so `/tf`. */
  readonly tfNamespace?: string | ((instance: RobotInstance<TNode>) => string | undefined);
  /** Whether robots glide between messages, a little more than one message behind them. Default true. */
  readonly interpolate?: boolean;
}

interface Followed<TNode> {
  readonly instance: RobotInstance<TNode>;
  readonly generation: number | undefined;
  tf?: TfFollower;
  joints?: JointFollower;
  model?: UrdfModel;
  name?: string;
}

/** Moves a commander's instances by joint states and tf. Messages are only noted, and applied once in each frame. */
export class Motion<TNode> {
  private readonly followed = new Map<InstanceId, Followed<TNode>>();
  private readonly topics: Pool<string, JointTopic>;
  private readonly tfTopics: Pool<string, TfTopics>;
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
    this.tfTopics = new Pool((name) => new TfTopics(name, ros, options.interpolate ?? true));
    const { jointStates = '/joint_states', fixedFrame, tfNamespace } = options;
    if (jointStates && typeof jointStates === 'string') {
      // Held from the start, so that a robot's first frame has its pose.
      this.topics.acquire(jointStates);
      this.stops.push(() => this.topics.release(jointStates));
    }
    if (fixedFrame !== undefined && typeof tfNamespace !== 'function') {
      const { name } = this.tfTopics.acquire(tfTopicIn(tfNamespace));
      this.stops.push(() => this.tfTopics.release(name));
    }
  }

  /** Asks the options again for every instance, in the next frame. */
  rebind(): void {
    for (const one of this.followed.values()) one.model = undefined;
  }

  frame(): void {
    const { syncher, feed, followed } = this;
    const now = this.ros.clock.now();
    for (const one of followed.values()) {
      const { instance, generation } = one;
      if (syncher.instances.get(instance.id) === instance && feed.generationOf(instance.id) === generation)
        continue;
      this.release(one);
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
    for (const one of this.followed.values()) this.release(one);
    this.followed.clear();
  }

  private release({ joints, tf }: Followed<TNode>): void {
    if (joints) this.topics.release(joints.topic.name);
    if (tf) this.tfTopics.release(tf.topics.name);
  }

  private follow(instance: RobotInstance<TNode>): Followed<TNode> {
    const one: Followed<TNode> = { instance, generation: this.feed.generationOf(instance.id) };
    this.followed.set(instance.id, one);
    this.feed.setStaleness(instance.id, () =>
      this.isStale(instance.id, [one.joints?.lastHeardMs, one.tf?.lastHeardMs]),
    );
    return one;
  }

  /** The options are asked again with each new model or name, since an id can come back as another robot. */
  private bind(one: Followed<TNode>): void {
    const { instance, joints, tf } = one;
    const {
      jointStates = '/joint_states',
      fixedFrame,
      tfPrefix,
      tfNamespace,
      interpolate = true,
    } = this.options;
    one.model = instance.model;
    one.name = instance.name;
    const name = this.ask('jointStates', jointStates, instance);
    const canMove = [...instance.jointValues.values()].some((value) => typeof value === 'number');
    const topic = name && canMove ? this.topics.acquire(name) : undefined;
    if (joints) this.topics.release(joints.topic.name);
    if (topic !== joints?.topic) one.joints = topic && new JointFollower(topic, interpolate);
    one.joints?.setModel(instance.model);
    if (fixedFrame === undefined) return;
    const topics = this.tfTopics.acquire(tfTopicIn(this.ask('tfNamespace', tfNamespace, instance)));
    if (tf) this.tfTopics.release(tf.topics.name);
    const warn = (message: string): void =>
      this.feed.report({ code: 'missing-transform', severity: 'warning', message, instanceId: instance.id });
    one.tf = tf?.topics === topics ? tf : new TfFollower(topics, fixedFrame, warn);
    one.tf.setModel(instance.model, this.ask('tfPrefix', tfPrefix, instance) ?? '');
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
