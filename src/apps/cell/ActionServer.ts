import type { Bridge, Packet, Reply } from './Bridge.js';

export type Outcome = 'succeeded' | 'cancelled' | 'aborted' | 'rejected';

/** A goal, as the code that carries it out sees it. */
export interface Goal {
  readonly args: Packet;
  /** Set when the client asks to cancel the goal. */
  isCancelled: boolean;
  feedback(values: object): void;
  end(outcome: Outcome, result: object, reason?: string): void;
}

const ROS1_ACTIVE = 1;
const ROS1_STATUS = { cancelled: 2, succeeded: 3, aborted: 4, rejected: 5 };
const ROS2_STATUS = { succeeded: 4, cancelled: 5, aborted: 6 };
/** How many ROS 1 goals are remembered, to list their status and to ignore a goal that is sent twice. */
const MAX_LISTED_GOALS = 20;

/** Serves one action over both actionlib's five topics (ROS 1) and rosbridge's action ops (ROS 2). `Drivers` owns it. */
export class ActionServer {
  private readonly listed = new Map<string, { readonly goal: Goal; status: object }>();
  private readonly running = new Map<unknown, Goal>();

  /** @param type As `pkg/Name`. */
  constructor(
    private readonly bridge: Bridge,
    private readonly name: string,
    private readonly type: string,
    private readonly execute: (goal: Goal) => void,
  ) {
    bridge.listeners
      .set(`${name}/goal`, (message) => this.startRos1(message))
      .set(`${name}/cancel`, ({ id }) => {
        for (const [known, { goal }] of this.listed) if (!id || id === known) goal.isCancelled = true;
      });
    bridge.operations
      .set('send_action_goal', (packet, reply) => this.startRos2(packet, reply))
      .set('cancel_action_goal', ({ id }) => {
        const goal = this.running.get(id);
        if (goal) goal.isCancelled = true;
      });
  }

  /** ROS 1 clients watch the status topic to learn that the server is running. */
  publishStatus(): void {
    const status_list = [...this.listed.values()].map(({ status }) => status);
    this.bridge.publish(`${this.name}/status`, 'actionlib_msgs/GoalStatusArray', { status_list });
  }

  private startRos1({ goal_id, goal: args }: Packet): void {
    const { bridge, name, type, listed } = this;
    const id = String((goal_id as Packet | undefined)?.id);
    if (listed.has(id)) return;
    const goal: Goal = {
      args: (args ?? {}) as Packet,
      isCancelled: false,
      feedback: (feedback) =>
        bridge.publish(`${name}/feedback`, `${type}ActionFeedback`, { status: entry.status, feedback }),
      end(outcome, result, text = '') {
        entry.status = { goal_id, status: ROS1_STATUS[outcome], text };
        bridge.publish(`${name}/result`, `${type}ActionResult`, { status: entry.status, result });
      },
    };
    const entry = { goal, status: { goal_id, status: ROS1_ACTIVE, text: '' } };
    const [oldest] = listed.keys();
    if (listed.size >= MAX_LISTED_GOALS) listed.delete(oldest);
    listed.set(id, entry);
    this.execute(goal);
  }

  private startRos2({ id, action, action_type, args, feedback }: Packet, reply: Reply): void {
    const fail = (values: string): void =>
      reply({ op: 'action_result', id, action, values, status: 0, result: false });
    if (String(action).replace(/^\/?/, '/') !== this.name) return fail('No action server available');
    if (String(action_type).replace('/action/', '/') !== this.type) return fail(`Its type is ${this.type}`);
    const goal: Goal = {
      args: (args ?? {}) as Packet,
      isCancelled: false,
      feedback: (values) => void (feedback && reply({ op: 'action_feedback', id, action, values })),
      end: (outcome, values) => {
        this.running.delete(id);
        if (outcome === 'rejected') fail('Action goal was rejected');
        else reply({ op: 'action_result', id, action, values, status: ROS2_STATUS[outcome], result: true });
      },
    };
    this.running.set(id, goal);
    this.execute(goal);
  }
}
