import type { RosConnector } from '../../ros/RosConnector.js';
import { findRobots, type FoundRobots } from '../../ros/topics/findRobots.js';
import { followDescription, namespaceOf } from '../../ros/topics/followDescription.js';
import type { Problem, RobotInstance, UrdfSource } from '../../sync/types.js';
import type { UrdfSyncher } from '../../sync/UrdfSyncher.js';
import type { MotionOptions } from './Motion.js';

/** As in `ARCommanderOptions`. */
interface DescriptionOptions {
  readonly robotDescription?: boolean | string | readonly string[];
  readonly namespaces?: boolean | readonly string[];
}

export interface DescriptionsHost {
  report(problem: Problem): void;
  /** The answers of the options from `withDefaults` may have changed. */
  rebind(): void;
}

/** A manager speaks twice a second. */
const WAIT_FOR_MANAGER_MS = 1500;
const AT_ROOT = '/robot_description';

/** Shows the robots that describe themselves by `robot_description`, named or found. Its `ARCommander` owns it. */
export class Descriptions<TNode> {
  private readonly followed = new Set<string>();
  /** The descriptions that stand for a namespace. */
  private readonly inNamespaces = new Set<string>();
  /** The namespaces that have a tf topic of their own. */
  private readonly withOwnTf = new Set<string>();
  private readonly shown = new Set<string>();
  private readonly stops: (() => void)[] = [];
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly connector: RosConnector,
    private readonly syncher: UrdfSyncher<TNode>,
    private readonly options: DescriptionOptions,
    private readonly host: DescriptionsHost,
  ) {}

  /** Fills in the motion options with which each robot in a namespace follows that namespace. */
  withDefaults(given: MotionOptions<TNode>): MotionOptions<TNode> {
    if (!this.options.namespaces) return given;
    const spaceOf = ({ id }: RobotInstance<TNode>): string =>
      this.inNamespaces.has(id as string) ? namespaceOf(id as string) : '';
    return {
      ...given,
      jointStates: given.jointStates ?? ((instance) => `${spaceOf(instance)}/joint_states`),
      tfNamespace:
        given.tfNamespace ??
        ((instance) => (this.withOwnTf.has(spaceOf(instance)) ? spaceOf(instance) : undefined)),
      // Robots that share a tf tree must have a prefix in it, or each would be shown where the other one is.
      tfPrefix:
        given.tfPrefix ??
        ((instance) => {
          const name = spaceOf(instance).slice(1);
          const isShared = this.shown.size > 1 && !this.withOwnTf.has(spaceOf(instance));
          return name && isShared && !instance.model.root.replace(/^\//, '').startsWith(name)
            ? `${name}/`
            : undefined;
        }),
    };
  }

  /** @param stateTopic If given, the descriptions count only while no instance manager has spoken on it. */
  start(stateTopic: string | false): void {
    const { connector } = this;
    if (!stateTopic) return this.followAll();
    const endWait = (): void => {
      stopWaiting();
      this.followAll();
    };
    const wait = (): void => {
      clearTimeout(this.timer);
      if (connector.state === 'connected') this.timer = setTimeout(endWait, WAIT_FOR_MANAGER_MS);
    };
    const giveWay = (): void => {
      this.dispose();
      for (const topic of this.followed) this.syncher.remove(topic);
    };
    const stopWaiting = connector.on('state', wait);
    this.stops.push(
      stopWaiting,
      connector.subscribe(stateTopic, 'std_msgs/String', giveWay, { quiet: true }),
    );
    wait();
  }

  dispose(): void {
    clearTimeout(this.timer);
    for (const stop of this.stops.splice(0)) stop();
  }

  private followAll(): void {
    const { robotDescription, namespaces } = this.options;
    const named = typeof namespaces === 'object' ? namespaces : [];
    for (const name of named) this.inNamespaces.add(`/${name}/robot_description`.replace(/\/+/g, '/'));
    const topics = robotDescription === true ? [AT_ROOT] : [robotDescription || []].flat().filter(Boolean);
    for (const topic of [...topics, ...this.inNamespaces]) this.follow(topic, () => true);
    // Without rosapi nothing is found, and the usual topic is all that can be tried.
    if (namespaces === true) this.follow(AT_ROOT, () => this.shown.size === 0);
    if (namespaces) this.stops.push(findRobots(this.connector, (found) => this.found(found)));
  }

  private found({ descriptions, topics }: FoundRobots): void {
    const known = this.withOwnTf.size;
    for (const topic of this.options.namespaces === true ? descriptions : []) {
      this.inNamespaces.add(topic);
      // ROS 2 also lists a topic that some node only listens to.
      this.follow(topic, () => false);
    }
    for (const space of [...this.inNamespaces].map(namespaceOf))
      if (space && topics.has(`${space}/tf`)) this.withOwnTf.add(space);
    if (this.withOwnTf.size > known) this.host.rebind();
  }

  /** @param isMissed Whether it is a problem that the description does not come. */
  private follow(topic: string, isMissed: () => boolean): void {
    if (this.followed.has(topic)) return;
    this.followed.add(topic);
    const show = (urdf: unknown): void => {
      // Robots in namespaces are often of one model, so only the namespace tells them apart.
      const name = (this.inNamespaces.has(topic) && namespaceOf(topic).slice(1)) || undefined;
      this.syncher.synchUrdf(topic, urdf as UrdfSource, { name });
      if (!this.shown.has(topic) && this.shown.add(topic).size === 2) this.host.rebind();
    };
    this.stops.push(
      followDescription(this.connector, topic, show, (problem) => isMissed() && this.host.report(problem)),
    );
  }
}
