import type { ConnectorPort } from '../ConnectorPort.js';
import { uniqueId } from '../spelling.js';
import type { Advertisement } from '../topics/Advertisement.js';
import {
  ACTION_TOPIC,
  listedIn,
  type GoalListener,
  type GoalMessage,
  type GoalProtocol,
  type Outcome,
} from './GoalProtocol.js';

const [PENDING, ACTIVE, RECALLING] = [0, 1, 7];
/** Preempted and recalled are both cancelled: after and before the work began. */
const OUTCOMES = new Map<unknown, Outcome>([
  [2, 'cancelled'],
  [3, 'succeeded'],
  [4, 'aborted'],
  [5, 'refused'],
  [8, 'cancelled'],
]);

/** A ROS 1 server lists its goals about five times a second, and that is the only sign that it lives. */
const SILENCE_MS = 5000;
const MAX_LIST_AGE_MS = 1000;
/** A server knows a goal that comes twice by its id, until five seconds after its end. */
const RESEND = { afterMs: 500, untilMs: 3000 };
const KEEP_RESULTS_MS = 60_000;

interface GoalStatus {
  readonly goal_id?: { readonly id?: unknown };
  readonly status?: unknown;
  readonly text?: unknown;
}

interface Report {
  readonly status?: GoalStatus;
  readonly status_list?: unknown;
  readonly feedback?: unknown;
  readonly result?: unknown;
}

/** One goal by actionlib's five topics. Its `Goal` owns it. */
export class Ros1Goal implements GoalProtocol {
  readonly mayBlock = false;
  ending: GoalProtocol['ending'];
  /** With a stamp, a cancel would also end every goal from before it, whoever sent that. */
  private readonly id = { id: uniqueId('goal'), stamp: { secs: 0, nsecs: 0 } };
  private readonly goals: Advertisement;
  private readonly cancels: Advertisement;
  private readonly stops: (() => void)[];
  private sentAtMs: number | undefined;
  /** When the newest list came, if the goal was not on it. */
  private absentAtMs = -Infinity;
  private isTaken = false;
  private wasActive = false;
  private isCancelled = false;
  private silence: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly port: ConnectorPort,
    private readonly message: GoalMessage,
    private readonly listener: GoalListener,
  ) {
    const { action, type } = message;
    const listen = (topic: string, topicType: string, read: (report: Report) => void): (() => void) =>
      port.listen(`${action}/${topic}`, topicType, read, ACTION_TOPIC);
    const stopResults = listen('result', `${type}ActionResult`, ({ status, result }) => {
      if (this.isOurs(status)) listener.end(OUTCOMES.get(status?.status) ?? 'aborted', result, status?.text);
    });
    this.goals = port.advertise(`${action}/goal`, [`${type}ActionGoal`], {});
    this.cancels = port.advertise(`${action}/cancel`, ['actionlib_msgs/GoalID'], {});
    this.stops = [
      () => (this.sentAtMs === undefined ? stopResults() : keepResults(port, action, stopResults)),
      listen('feedback', `${type}ActionFeedback`, ({ status, feedback }) => {
        if (!this.isOurs(status)) return;
        this.heardOfGoal();
        listener.feedback(feedback);
      }),
      listen('status', 'actionlib_msgs/GoalStatusArray', (list) => this.readList(listedIn(list))),
    ];
    this.reset();
  }

  get isAbsent(): boolean {
    return performance.now() - this.absentAtMs < MAX_LIST_AGE_MS;
  }

  send(): boolean {
    if (this.sentAtMs === undefined) this.reset();
    this.sentAtMs ??= performance.now();
    return this.goals.publish({ goal_id: this.id, goal: this.message.goal });
  }

  cancel(): void {
    this.isCancelled = true;
    this.cancels.publish(this.id, true);
  }

  reset(): void {
    clearTimeout(this.silence);
    const cure = 'No action server answers. Check its name and type, and that it is running.';
    if (this.port.isConnected()) this.silence = setTimeout(() => this.listener.silent(cure), SILENCE_MS);
  }

  dispose(): void {
    clearTimeout(this.silence);
    for (const stop of this.stops) stop();
    this.goals.dispose();
    this.cancels.dispose();
  }

  private isOurs(status: GoalStatus | undefined): boolean {
    return status?.goal_id?.id === this.id.id;
  }

  private heardOfGoal(): void {
    this.isTaken = true;
    this.reset();
    this.listener.arrived();
  }

  /** ROS 1 loses what is published before the server has connected to a new topic, so a goal or a cancel may go again. */
  private readList(listed: readonly GoalStatus[]): void {
    if (this.sentAtMs === undefined) return this.listener.ready();
    const ours = listed.find((status) => this.isOurs(status));
    // A server lists a cancel for a goal that it has forgotten as that goal being recalled.
    if (!ours || (ours.status === RECALLING && this.wasActive)) {
      const sinceMs = (this.absentAtMs = performance.now()) - this.sentAtMs;
      const isDue = sinceMs >= RESEND.afterMs && sinceMs <= RESEND.untilMs;
      if (isDue && !this.isTaken && !this.isCancelled) this.listener.ready();
      return;
    }
    this.absentAtMs = -Infinity;
    this.wasActive ||= ours.status === ACTIVE;
    this.heardOfGoal();
    if (OUTCOMES.has(ours.status)) this.ending = { outcome: OUTCOMES.get(ours.status), reason: ours.text };
    if (this.ending) this.listener.listedAsOver();
    else if (this.isCancelled && (ours.status === PENDING || ours.status === ACTIVE)) this.cancel();
  }
}

/** For each connector and action, the function that ends the subscription which its last goal left behind. */
const kept = new WeakMap<ConnectorPort, Map<string, () => void>>();

/** A new subscription takes a while to connect, and misses a short goal's result. So the next goal finds this one. */
function keepResults(port: ConnectorPort, action: string, unsubscribe: () => void): void {
  const byAction = kept.get(port) ?? new Map<string, () => void>();
  const end = (): void => {
    byAction.delete(action);
    clearTimeout(timer);
    leaveConnector();
    unsubscribe();
  };
  const timer = setTimeout(end, KEEP_RESULTS_MS);
  const leaveConnector = port.beforeDispose(end);
  byAction.get(action)?.();
  kept.set(port, byAction.set(action, end));
}
