import { randomBytes } from 'node:crypto';
import type { Graph } from './Graph.js';
import { secondsOf, toStamp } from './messages.js';

const STATUS = {
  ros1: { active: 1, cancelling: 6, succeeded: 3, aborted: 4, cancelled: 2, rejected: 5 },
  ros2: { active: 2, cancelling: 3, succeeded: 4, aborted: 6, cancelled: 5, rejected: 0 },
};
type State = keyof typeof STATUS.ros1;

const ROS1_STATUS_INTERVAL_MS = 200;
const ROS1_LISTED_AFTER_END_MS = 5000;

export interface Goal {
  /** The client's id on ROS 1. On ROS 2 it is the UUID in base64, which the bridge makes up and never tells. */
  readonly id: string;
  readonly args: any;
  state: State;
  /** How many cancels have reached the server. */
  cancels: number;
  feedback(values: object): void;
  /** With `loseResult`, only the status topic tells of the end. */
  end(
    state: 'succeeded' | 'aborted' | 'cancelled',
    result?: object,
    how?: { loseResult?: boolean; text?: string },
  ): void;
}

/** A test may change these while the server runs. */
export interface ActionOptions {
  rejects?: boolean;
  /** The goal goes on after a cancel. Otherwise it ends at once as cancelled. */
  ignoresCancel?: boolean;
  onGoal?: (goal: Goal) => void;
}

/** How a goal's news gets back to its client. */
interface Caller {
  accepted?(goal: Goal): void;
  feedback(values: object, status: object): void;
  result(values: object, code: number, status: object): void;
}

/** An action server of the robot. The test owns it, and decides how each goal ends. */
export class ActionServer {
  /** Every goal that arrived, oldest first. */
  readonly goals: Goal[] = [];
  /** As `pkg/Name`. */
  readonly type: string;
  isRunning = true;
  private readonly listed = new Map<Goal, { stamp: object; text: string }>();
  private readonly stops: (() => void)[] = [];
  private readonly status;

  constructor(
    private readonly graph: Graph,
    private readonly name: string,
    type: string,
    readonly options: ActionOptions,
  ) {
    this.type = type.replace('/action/', '/').replace(/(?<=\w)Action$/, '');
    this.status =
      graph.version === 'ros1'
        ? graph.publisher(`${name}/status`, 'actionlib_msgs/GoalStatusArray', { latched: true })
        : graph.publisher(`${name}/_action/status`, 'action_msgs/GoalStatusArray', { latched: true });
    this.stops.push(this.status.stop);
    if (graph.version === 'ros1') this.serveTopics();
    else this.serveCancels();
  }

  /** The server dies, and answers none of its goals. */
  stop() {
    this.isRunning = false;
    for (const stop of this.stops) stop();
  }

  start(args: any, caller: Caller, id = randomBytes(16).toString('base64')): Goal {
    const { version, clock, timers } = this.graph;
    const entry = { stamp: toStamp(version, clock.now()), text: '' };
    const end = (state: State, result = {}, { loseResult = false, text = '' } = {}) => {
      if (!this.isRunning || (goal.state !== 'active' && goal.state !== 'cancelling')) return;
      goal.state = state;
      entry.text = text;
      if (!loseResult) caller.result(result, this.codeOf(goal), this.describe(goal));
      if (version === 'ros1') timers.after(ROS1_LISTED_AFTER_END_MS, () => this.listed.delete(goal));
      else if (state === 'rejected') this.listed.delete(goal);
      this.publishStatus();
    };
    const feedback = (values: object) => this.isRunning && caller.feedback(values, this.describe(goal));
    const goal: Goal = { id, args, state: 'active', cancels: 0, feedback, end };
    this.goals.push(goal);
    this.listed.set(goal, entry);
    if (this.options.rejects) end('rejected');
    else {
      caller.accepted?.(goal);
      this.publishStatus();
      this.options.onGoal?.(goal);
    }
    return goal;
  }

  cancel(goal: Goal) {
    if (!this.isRunning) return;
    goal.cancels++;
    if (!this.options.ignoresCancel) return goal.end('cancelled');
    // ROS 1 marks the goal whatever the server's own code does. A ROS 2 server turns the cancel down.
    if (this.graph.version === 'ros1' && goal.state === 'active') goal.state = 'cancelling';
  }

  private codeOf(goal: Goal) {
    return STATUS[this.graph.version === 'ros1' ? 'ros1' : 'ros2'][goal.state];
  }

  private describe(goal: Goal) {
    const { stamp, text } = this.listed.get(goal) ?? {};
    const status = this.codeOf(goal);
    return this.graph.version === 'ros1'
      ? { goal_id: { stamp, id: goal.id }, status, text }
      : { goal_info: { goal_id: { uuid: goal.id }, stamp }, status };
  }

  private publishStatus() {
    this.status.publish({ status_list: [...this.listed.keys()].map((goal) => this.describe(goal)) });
  }

  /** A cancel names one goal, or all goals up to its stamp, or with neither every goal. */
  private cancelMatching(id: string, seconds: number) {
    const matching = [...this.listed]
      .filter(([goal, { stamp }]) => goal.id === id || (seconds ? secondsOf(stamp) <= seconds : !id))
      .map(([goal]) => goal)
      .filter(({ state }) => state === 'active' || state === 'cancelling');
    for (const goal of matching) this.cancel(goal);
    return matching;
  }

  private serveTopics() {
    const { graph, name, type } = this;
    const results = graph.publisher(`${name}/result`, `${type}ActionResult`);
    const feedbacks = graph.publisher(`${name}/feedback`, `${type}ActionFeedback`);
    const caller: Caller = {
      feedback: (feedback, status) => feedbacks.publish({ status, feedback }),
      result: (result, _, status) => results.publish({ status, result }),
    };
    const onGoal = ({ goal_id: { id }, goal }: any) => {
      if (![...this.listed.keys()].some((known) => known.id === id))
        this.start(goal, caller, id || undefined);
    };
    const onCancel = ({ id, stamp }: any) => void this.cancelMatching(id, secondsOf(stamp));
    this.stops.push(
      results.stop,
      feedbacks.stop,
      graph.subscriber(`${name}/goal`, `${type}ActionGoal`, { onMessage: onGoal }).stop,
      graph.subscriber(`${name}/cancel`, 'actionlib_msgs/GoalID', { onMessage: onCancel }).stop,
      graph.timers.every(ROS1_STATUS_INTERVAL_MS, () => this.publishStatus()),
    );
    this.publishStatus();
  }

  /** ROS 2 hides this service from listings, but the bridge calls it like any other. */
  private serveCancels() {
    const service = `${this.name}/_action/cancel_goal`;
    this.graph.services.set(service, ({ goal_info: info }, reply) => {
      const uuid = Buffer.from(info?.goal_id?.uuid ?? '', 'base64');
      const id = uuid.some(Boolean) ? uuid.toString('base64') : '';
      const matching = this.cancelMatching(id, info?.stamp ? secondsOf(info.stamp) : 0);
      const cancelled = this.options.ignoresCancel ? [] : matching;
      reply({
        return_code: cancelled.length > 0 ? 0 : 1,
        goals_canceling: cancelled.map((goal) => this.describe(goal).goal_info),
      });
    });
    this.stops.push(() => this.graph.services.delete(service));
  }
}
