import { checkOptions } from '../../base/checks.js';
import { messageOf, quote } from '../../base/text/messages.js';
import { cancelOnAbort, cancelSurely } from './cancelSurely.js';
import type { RunningGoal } from '../transports/Transport.js';
import { startRos1Goal } from './ros1Goal.js';
import { connectorPort, type ConnectorPort } from '../ConnectorPort.js';
import type { RosConnector } from '../RosConnector.js';
import { guard, RosError, type RosErrorCode } from '../RosError.js';

export interface GoalOptions<Feedback> {
  readonly onFeedback?: (feedback: Feedback) => void;
  /** Cancels the goal, even after a lost connection has rejected the promise. */
  readonly signal?: AbortSignal;
  /** Milliseconds after which the goal is cancelled. Default: no limit. */
  readonly timeoutMs?: number;
}

const TYPE = /^(\w+)\/(action\/)?(\w+)$/;
const OUTCOMES: Readonly<Record<RosErrorCode, string>> = {
  aborted: 'was aborted by its server',
  cancelled: 'was cancelled',
  refused: 'was not accepted',
  timeout: 'is given up',
  offline: 'has lost the connection to the bridge. If it had arrived, the robot may still be working on it',
};

/**
 * Sends a goal to a ROS 1 or ROS 2 action server, and gives its result. Rejects with a {@link RosError}, whose code
 * says how it ended.
 * @param type `pkg/action/Name` for ROS 2, `pkg/NameAction` for ROS 1, or `pkg/Name` to have rosapi asked which it is.
 */
export function sendGoal<Result = unknown, Feedback = unknown>(
  connector: RosConnector,
  action: string,
  type: string,
  goal: object = {},
  options: GoalOptions<Feedback> = {},
): Promise<Result> {
  return new Promise((resolve, reject) => {
    const port = connectorPort(connector);
    const [, pkg, ros2Mark, name] = TYPE.exec(type) ?? [];
    if (!action || typeof action !== 'string' || !name)
      throw new TypeError('Give an action and its type, such as "/spin" and "nav2_msgs/action/Spin".');
    checkOptions('sendGoal', options, '{ onFeedback, signal, timeoutMs }');
    const { signal, timeoutMs = Infinity, onFeedback } = options;
    const what = `The goal for ${quote(action)}`;
    if (signal?.aborted) throw new RosError('cancelled', `${what} was cancelled before it was sent.`);
    if (port.isReadOnly)
      throw new RosError('refused', `${what} was not sent, as this connection is read-only.`);
    // Only the first connection is waited for. A goal from an outage must not reach a robot much later.
    if (connector.state !== 'connected' && connector.state !== 'connecting')
      throw new RosError('offline', `${what} was not sent, as there is no connection to the bridge.`);

    const over = new AbortController();
    let running: RunningGoal | undefined;
    let version = ros2Mark ? 2 : /.Action$/.test(name) ? 1 : undefined;
    const finish = (): void => {
      over.abort();
      running?.release();
      for (const stop of stops) stop();
    };
    const giveUp = (error: Error): void => {
      if (over.signal.aborted) return;
      if (running) cancelSurely(connector, running);
      finish();
      reject(error);
    };
    const end = (outcome: 'succeeded' | RosErrorCode, result?: unknown, reason?: unknown): void => {
      if (running && outcome === 'timeout') cancelSurely(connector, running);
      if (running && signal && outcome === 'offline') cancelOnAbort(connector, running, signal);
      finish();
      if (outcome === 'succeeded') return resolve((result ?? {}) as Result);
      const words = typeof reason === 'string' && reason ? `: ${quote(reason)}` : '.';
      reject(new RosError(outcome, `${what} ${OUTCOMES[outcome]}${words}`, result));
    };
    const feedback = (values: unknown): void => {
      try {
        onFeedback?.(values as Feedback);
      } catch (error) {
        const message = `The onFeedback of ${quote(action)} threw: ${messageOf(error)}`;
        port.report({ code: 'callback-failed', severity: 'error', message });
      }
    };
    const startIfReady = (): void => {
      if (running || over.signal.aborted || !version || connector.state !== 'connected') return;
      const request = {
        action,
        type: `${pkg}/${ros2Mark ? name : name.replace(/(?<=.)Action$/, '')}`,
        goal,
        feedback,
        end,
      };
      try {
        running = version === 1 ? startRos1Goal(connector, request) : port.sendGoal!(request);
      } catch (error) {
        giveUp(new TypeError(`${what} is no message: ${messageOf(error)}`));
      }
    };
    const cancelled = (): RosError =>
      new RosError('cancelled', `${what} is cancelled: its server is asked to stop.`);
    const interrupt = (error: Error): void => giveUp(signal?.aborted ? cancelled() : error);
    const stops = [
      guard(what, { timeoutMs, signal }, interrupt, 'is cancelled, as it had no result'),
      port.beforeDispose(() => giveUp(cancelled())),
      connector.on('state', (state) => (state === 'connected' ? startIfReady() : end('offline'))),
    ];
    if (version) return startIfReady();
    askVersion(port, over.signal).then((answer) => {
      version = answer;
      startIfReady();
    }, giveUp);
  });
}

/** Each ROS spells the time in its own way. */
async function askVersion(port: ConnectorPort, signal: AbortSignal): Promise<number> {
  const time = await port.askTime({ signal }).catch((error: unknown) => error);
  if (time && typeof time === 'object' && !(time instanceof Error)) return 'secs' in time ? 1 : 2;
  const cure = 'Start rosapi, or write the type as pkg/action/Name for ROS 2 or pkg/NameAction for ROS 1.';
  const code = time instanceof RosError ? time.code : 'refused';
  throw new RosError(code, `The bridge did not say which ROS it runs. ${cure}`);
}
