import { checkOptions } from '../../base/checks.js';
import { messageOf, quote } from '../../base/text/messages.js';
import { connectorPort, type ConnectorPort } from '../ConnectorPort.js';
import type { RosConnector } from '../RosConnector.js';
import { RosError } from '../RosError.js';
import { spellMessage } from '../spelling.js';
import { Goal } from './Goal.js';
import { Ros1Goal } from './Ros1Goal.js';
import { Ros2Goal } from './Ros2Goal.js';
import { notSentIntoStall } from './wording.js';

export interface GoalOptions<Feedback> {
  readonly onFeedback?: (feedback: Feedback) => void;
  /** Asks the server to cancel the goal, even after a lost connection has rejected the promise. */
  readonly signal?: AbortSignal;
  /** Milliseconds after which the server is asked to cancel the goal. Default: no limit. */
  readonly timeoutMs?: number;
}

const TYPE = /^(\w+)\/(action\/)?(\w+)$/;
/** A bridge that takes longer than this to say which ROS it runs is stalled, or does not answer at all. */
const MAX_VERSION_WAIT_MS = 1500;

/**
 * Sends a goal to a ROS 1 or ROS 2 action server, and gives its result. Rejects with a {@link RosError}, whose code
 * says how it ended. That is `cancelled` only if the server has confirmed it, or if nothing was sent.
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
    if (port.isConnected() && port.isStalled()) throw notSentIntoStall(what);

    const baseType = `${pkg}/${ros2Mark ? name : name.replace(/(?<=.)Action$/, '')}`;
    const message = { action, type: baseType, goal: spellGoal(what, goal) };
    const running = new Goal(connector, { what, signal, timeoutMs, onFeedback, resolve, reject });
    const start = async (): Promise<void> => {
      if (!port.isConnected()) await nextState(connector);
      const version = ros2Mark ? 2 : /.Action$/.test(name) ? 1 : await askVersion(port, what, running.signal);
      if (running.signal.aborted) return;
      if (version === 1) running.start(new Ros1Goal(port, message, running));
      else running.start(new Ros2Goal(port, message, running, Number.isFinite(timeoutMs)));
    };
    start().catch((error: Error) => running.fail(error));
  });
}

/** A copy, since the goal goes a moment later and the app may go on changing its own. */
function spellGoal(what: string, goal: object): object {
  try {
    return spellMessage(goal) as object;
  } catch (error) {
    throw new TypeError(`${what} is no message: ${messageOf(error)}`, { cause: error });
  }
}

function nextState(connector: RosConnector): Promise<void> {
  return new Promise((resolve) => {
    const stop = connector.on('state', () => resolve(stop()));
  });
}

/** Each ROS spells the time in its own way. */
async function askVersion(port: ConnectorPort, what: string, signal: AbortSignal): Promise<number> {
  const time = await port
    .askTime({ signal, timeoutMs: MAX_VERSION_WAIT_MS })
    .catch((error: unknown) => error);
  if (time && typeof time === 'object' && !(time instanceof Error)) return 'secs' in time ? 1 : 2;
  if (time instanceof RosError && port.prober.lagMs > 0) throw notSentIntoStall(what);
  const cure = 'Start rosapi, or write the type as pkg/action/Name for ROS 2 or pkg/NameAction for ROS 1.';
  const code = time instanceof RosError ? time.code : 'refused';
  throw new RosError(code, `The bridge did not say which ROS it runs. ${cure}`);
}
