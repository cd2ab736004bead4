/* One goal by actionlib's five topics. */
import type { RosConnector } from '../RosConnector.js';
import type { RosErrorCode } from '../RosError.js';
import { spellMessage, uniqueId } from '../spelling.js';
import type { GoalRequest, RunningGoal } from '../transports/Transport.js';

/** Preempted and recalled are both cancelled: after and before the work began. */
const OUTCOMES = new Map<unknown, 'succeeded' | RosErrorCode>([
  [2, 'cancelled'],
  [3, 'succeeded'],
  [4, 'aborted'],
  [5, 'refused'],
  [8, 'cancelled'],
]);
/** Pending and active. */
const UNDER_WAY: readonly unknown[] = [0, 1];

/** A ROS 1 server lists its goals about five times a second, and that is the only sign that it lives. */
const SILENCE_MS = 5000;
/** A server knows a goal that comes twice by its id, until five seconds after its end. */
const RESEND = { afterMs: 500, untilMs: 3000 };

interface GoalStatus {
  readonly goal_id?: { readonly id?: unknown };
  readonly status?: unknown;
  readonly text?: unknown;
}

interface Ros1Report {
  readonly status?: GoalStatus;
  readonly status_list?: readonly (GoalStatus | null)[];
  readonly feedback?: unknown;
  readonly result?: unknown;
}

export function startRos1Goal(connector: RosConnector, request: GoalRequest): RunningGoal {
  const { action, type } = request;
  const goal = spellMessage(request.goal);
  // With a stamp, a cancel would also end every goal from before it, whoever sent that.
  const goalId = { id: uniqueId('goal'), stamp: { secs: 0, nsecs: 0 } };
  const isOurs = (status: GoalStatus | null | undefined): boolean => status?.goal_id?.id === goalId.id;
  const goals = connector.advertise(`${action}/goal`, `${type}ActionGoal`);
  const cancels = connector.advertise(`${action}/cancel`, 'actionlib_msgs/GoalID');
  let sentAtMs: number | undefined;
  let isTaken = false;
  let silence: ReturnType<typeof setTimeout> | undefined;

  const awaitWord = (): void => {
    clearTimeout(silence);
    const cause = 'No action server answers. Check its name and type, and that it is running.';
    const outcome = (): RosErrorCode => (sentAtMs === undefined ? 'refused' : 'timeout');
    silence = setTimeout(() => request.end(outcome(), undefined, cause), SILENCE_MS);
  };
  const heardOfGoal = (): void => {
    isTaken = true;
    awaitWord();
  };
  const onStatus = ({ status_list: listed }: Ros1Report): void => {
    if (Array.isArray(listed) && listed.some(isOurs)) return heardOfGoal();
    // ROS 1 loses what is published before the server has connected to a new topic, so the goal may have to go again.
    const sinceMs = sentAtMs === undefined ? undefined : performance.now() - sentAtMs;
    if (isTaken || (sinceMs !== undefined && (sinceMs < RESEND.afterMs || sinceMs > RESEND.untilMs))) return;
    if (sentAtMs === undefined) awaitWord();
    sentAtMs ??= performance.now();
    goals.publish({ goal_id: goalId, goal });
  };
  const listen = (topic: string, messageType: string, listener: (report: Ros1Report) => void): (() => void) =>
    connector.subscribe(`${action}/${topic}`, messageType, listener, { quiet: true });
  const stops = [
    listen('result', `${type}ActionResult`, ({ status, result }) => {
      if (isOurs(status)) request.end(OUTCOMES.get(status?.status) ?? 'aborted', result, status?.text);
    }),
    listen('feedback', `${type}ActionFeedback`, ({ status, feedback }) => {
      if (!isOurs(status)) return;
      heardOfGoal();
      request.feedback(feedback);
    }),
    listen('status', 'actionlib_msgs/GoalStatusArray', onStatus),
    () => goals.dispose(),
    () => cancels.dispose(),
    () => clearTimeout(silence),
  ];
  awaitWord();
  return {
    cancel: () => void (sentAtMs !== undefined && cancels.publish(goalId)),
    cancelAfterOutage: () => void (sentAtMs !== undefined && cancelRos1Goal(connector, action, goalId)),
    release: () => stops.forEach((stop) => stop()),
  };
}

/** The topic is new to the server, which may miss the first cancel. So it goes again while the goal is listed as going on. */
function cancelRos1Goal(connector: RosConnector, action: string, goalId: { readonly id: string }): void {
  const cancels = connector.advertise(`${action}/cancel`, 'actionlib_msgs/GoalID');
  const goesOn = (status: GoalStatus | null): boolean =>
    status?.goal_id?.id === goalId.id && UNDER_WAY.includes(status.status);
  const onStatus = ({ status_list: listed }: Ros1Report): void => {
    if (Array.isArray(listed) && listed.some(goesOn)) cancels.publish(goalId);
    else stop();
  };
  const stop = (): void => {
    clearTimeout(timer);
    for (const undo of undos) undo();
  };
  const timer = setTimeout(stop, SILENCE_MS);
  const undos = [
    connector.subscribe(`${action}/status`, 'actionlib_msgs/GoalStatusArray', onStatus, { quiet: true }),
    connector.on('state', (state) => state === 'connected' || stop()),
    () => cancels.dispose(),
  ];
  cancels.publish(goalId);
}
