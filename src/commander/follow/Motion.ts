import { identityPose } from '../../base/math/pose.js';
import { Pool } from '../../base/Pool.js';
import { connectorPort, type ConnectorPort } from '../../ros/ConnectorPort.js';
import { Freshness } from '../../ros/freshness/Freshness.js';
import { Reception } from '../../ros/freshness/Reception.js';
import type { RosConnector } from '../../ros/RosConnector.js';
import { syncherPort, type SyncherPort } from '../../sync/SyncherPort.js';
import type { InstanceId, RobotInstance } from '../../sync/types.js';
import type { UrdfSyncher } from '../../sync/UrdfSyncher.js';
import { messageOf } from '../../base/text/messages.js';
import type { UrdfModel } from '../../urdf/model/model.js';
import { JointFollower } from './JointFollower.js';
import { JointTopic } from './JointTopic.js';
import { StaleJudge, type JudgeHost } from './StaleJudge.js';
import { TfFollower } from './TfFollower.js';
import { tfTopicIn, TfTopics } from '../../ros/tf/TfTopics.js';

export interface MotionOptions<TNode> {
  /**
   * The `sensor_msgs/JointState` topic, whose values go to every instance that has the joint; or a function that
   * gives each instance its own; or false for none. Default `/joint_states`.
   */
  readonly jointStates?: string | false | ((instance: RobotInstance<TNode>) => string | undefined);
  /** The tf frame that an instance's root stands for. With it, tf places bases, and moves joints that no topic feeds. */
  readonly fixedFrame?: string;
  /** What stands before an instance's link names in tf, such as `robot1/`. Default: nothing. */
  readonly tfPrefix?: string | ((instance: RobotInstance<TNode>) => string | undefined);
  /** The namespace whose `tf` and `tf_static` place an instance, in a tree of their own. Default: none, so `/tf`. */
  readonly tfNamespace?: string | ((instance: RobotInstance<TNode>) => string | undefined);
  /** Whether robots glide between messages, a little more than one message behind them. Default true. */
  readonly interpolate?: boolean;
}

export interface StaleOptions {
  readonly staleAfterMs: number;
  /** The instance manager's topic, whose silence makes its instances stale. */
  readonly stateTopic: string | false;
}

interface Followed<TNode> {
  readonly instance: RobotInstance<TNode>;
  readonly generation: number | undefined;
  readonly judge: StaleJudge;
  tf?: TfFollower;
  joints?: JointFollower;
  model?: UrdfModel;
  name?: string;
}

/**
 * Moves a commander's instances by joint states and tf, and has them judged for staleness. Messages are only noted,
 * and applied once in each frame.
 */
export class Motion<TNode> {
  isFeeding = true;
  private readonly feed: SyncherPort;
  private readonly ros: ConnectorPort;
  private readonly judgeHost: JudgeHost;
  private readonly followed = new Map<InstanceId, Followed<TNode>>();
  private readonly topics: Pool<string, JointTopic>;
  private readonly tfTopics: Pool<string, TfTopics>;
  private readonly stops: (() => void)[] = [];
  /** There once the instance manager has spoken. */
  private state: { readonly topic: string; readonly freshness: Freshness } | undefined;

  constructor(
    private readonly syncher: UrdfSyncher<TNode>,
    connector: RosConnector,
    private readonly options: MotionOptions<TNode>,
    { staleAfterMs, stateTopic }: StaleOptions,
  ) {
    const feed = (this.feed = syncherPort(syncher));
    const ros = (this.ros = connectorPort(connector));
    const reception = new Reception(ros);
    this.judgeHost = { clock: ros.clock, reception, staleAfterMs };
    this.stops.push(
      connector.on('state', () => reception.connectionChanged()),
      () => reception.dispose(),
    );
    if (stateTopic) this.watchState(stateTopic, reception);
    this.topics = new Pool((name) => new JointTopic(name, ros, reception, (problem) => feed.report(problem)));
    this.tfTopics = new Pool((name) => new TfTopics(name, ros, reception, options.interpolate ?? true));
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
      if (this.isCurrent(one)) continue;
      this.release(one);
      followed.delete(one.instance.id);
    }
    for (const instance of syncher.instances.values()) {
      // It is on its way out. What we gave it now would be kept for the next robot with its id.
      if (feed.generationOf(instance.id) === undefined) continue;
      const one = followed.get(instance.id) ?? this.follow(instance);
      if (one.model !== instance.model || one.name !== instance.name) this.bind(one);
      const values = one.joints?.valuesAt(now);
      if (values) feed.feedJoints(instance.id, values, this);
      const placement = one.tf?.placementAt(now);
      if (placement?.values.size) feed.feedJoints(instance.id, placement.values, this);
      if (placement?.base) feed.setBasePose(instance.id, placement.base);
      // tf places it by a free joint, below a root that stands for the fixed frame.
      else if (placement?.isPlaced && !instance.placed) feed.setBasePose(instance.id, identityPose());
      if (one.judge.review(now)) feed.setDataStatus(instance.id, one.judge);
    }
  }

  dispose(): void {
    this.isFeeding = false;
    for (const stop of this.stops.splice(0)) stop();
    for (const one of this.followed.values()) {
      this.release(one);
      one.judge.end();
      if (this.isCurrent(one)) this.feed.setDataStatus(one.instance.id, one.judge);
    }
    this.followed.clear();
  }

  private watchState(topic: string, reception: Reception): void {
    const note = (_: unknown, arrivedMs: number): void => {
      reception.update();
      (this.state ??= { topic, freshness: new Freshness(reception) }).freshness.note(arrivedMs, NaN);
    };
    this.stops.push(this.ros.listen(topic, 'std_msgs/String', note, { quiet: true }));
  }

  private isCurrent({ instance, generation }: Followed<TNode>): boolean {
    const { id } = instance;
    return this.syncher.instances.get(id) === instance && this.feed.generationOf(id) === generation;
  }

  /** Whether the app, or another commander that is still at work, gave a joint its newest value. */
  private isSetElsewhere(id: InstanceId, joint: string): boolean {
    const owner = this.feed.ownerOf(id, joint);
    return owner !== undefined && owner !== this && owner.isFeeding;
  }

  private release({ joints, tf }: Followed<TNode>): void {
    if (joints) this.topics.release(joints.topic.name);
    if (tf) this.tfTopics.release(tf.topics.name);
  }

  private follow(instance: RobotInstance<TNode>): Followed<TNode> {
    const { id } = instance;
    const judge = new StaleJudge(this.judgeHost, {
      state: () => (this.feed.isFromState(id) ? this.state : undefined),
      isSetElsewhere: (joint) => this.isSetElsewhere(id, joint),
    });
    const one = { instance, generation: this.feed.generationOf(id), judge };
    this.followed.set(id, one);
    return one;
  }

  /** The options are asked again with each new model or name, since an id can come back as another robot. */
  private bind(one: Followed<TNode>): void {
    const { instance, joints } = one;
    const { jointStates = '/joint_states', fixedFrame, interpolate = true } = this.options;
    one.model = instance.model;
    one.name = instance.name;
    const name = this.ask('jointStates', jointStates, instance);
    const canMove = [...instance.jointValues.values()].some((value) => typeof value === 'number');
    const topic = name && canMove ? this.topics.acquire(name) : undefined;
    if (joints) this.topics.release(joints.topic.name);
    if (topic !== joints?.topic) one.joints = topic && new JointFollower(topic, interpolate);
    one.joints?.setModel(instance.model);
    if (fixedFrame !== undefined) this.bindTf(one, fixedFrame);
    one.judge.bind(instance.model, Boolean(name), one.joints, one.tf);
  }

  private bindTf(one: Followed<TNode>, fixedFrame: string): void {
    const { instance, tf } = one;
    const { tfPrefix, tfNamespace } = this.options;
    const topics = this.tfTopics.acquire(tfTopicIn(this.ask('tfNamespace', tfNamespace, instance)));
    if (tf) this.tfTopics.release(tf.topics.name);
    // An app that gives an instance no joint topic may be posing it by itself, as a preview of a plan.
    const isTaken = (joint: string): boolean =>
      one.joints ? one.joints.feeds(joint) : this.isSetElsewhere(instance.id, joint);
    const warn = (message: string): void =>
      this.feed.report({ code: 'missing-transform', severity: 'warning', message, instanceId: instance.id });
    one.tf = tf?.topics === topics ? tf : new TfFollower(topics, fixedFrame, isTaken, warn);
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
