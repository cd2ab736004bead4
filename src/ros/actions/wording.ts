/* What a caller is told of a goal. */
import { RosError, type RosErrorCode } from '../RosError.js';

export const MAY_BE_RUNNING = 'It may still be running.';
export const UNTHREADED_CURE =
  "Humble's bridge reads nothing else while a goal runs, unless it is launched with send_action_goals_in_new_thread:=true call_services_in_new_thread:=true default_call_service_timeout:=5.0.";
const STOP_IT = 'Stop the robot some other way.';

/** How a goal ended at its server. */
export const ENDINGS: Readonly<Record<RosErrorCode, string>> = {
  aborted: 'was aborted by its server',
  cancelled: 'was cancelled',
  refused: 'was not accepted',
  timeout:
    "has no result, and its server's list does not show how it ended. No goal that it could be is running",
  offline: 'has lost the connection to its server',
};

/** Why a cancel is not confirmed, and the cure. */
export const UNCONFIRMED = {
  blocked: `The bridge has not read its cancel. ${STOP_IT} ${UNTHREADED_CURE}`,
  unread: `Its cancel has not reached the bridge, and goes on being sent. ${STOP_IT}`,
  ignored: `Its server has not confirmed the cancel. ${STOP_IT}`,
  reconnected: `A ROS 2 bridge ignores the cancel of a goal from an earlier connection. ${STOP_IT}`,
  disposed: `The connector was disposed, so its cancel was sent but cannot be confirmed. Cancel a goal and wait for it before disposing.`,
  disposedOffline: `The connector was disposed before a cancel could be sent. ${STOP_IT}`,
};

export function notSentIntoStall(what: string): RosError {
  const cause = `${what} was not sent, as the bridge does not answer in time.`;
  return new RosError('offline', `${cause} Try again when the connection is better. ${UNTHREADED_CURE}`);
}
