/* A ROS 2 goal in rosbridge's packets. */
import { asText } from '../../../base/text/messages.js';
import { uniqueId } from '../../spelling.js';
import type { GoalRequest, RunningGoal } from '../Transport.js';
import type { Packet } from './Fragments.js';

const OUTCOMES = new Map<unknown, 'succeeded' | 'cancelled' | 'aborted'>([
  [4, 'succeeded'],
  [5, 'cancelled'],
  [6, 'aborted'],
]);

/** @param ask Sends a request, and listens for its replies until the function that it returns is called. */
export function startAction(
  request: GoalRequest,
  ask: (request: Packet & { id: string }, listener: (reply: Packet) => void) => () => void,
  send: (packet: Packet) => void,
): RunningGoal {
  const { action, type, goal } = request;
  const id = uniqueId('goal');
  const fields = { action, action_type: type.replace('/', '/action/'), args: goal, feedback: true };
  const release = ask({ op: 'send_action_goal', id, ...fields }, ({ op, values, status, result }) => {
    const outcome = OUTCOMES.get(status);
    if (op === 'action_feedback') request.feedback(values);
    else if (result === false && !outcome) request.end('refused', undefined, values);
    // `result` is true for an aborted goal too: it says only that the bridge got an answer.
    else request.end(outcome ?? 'aborted', values, outcome ? '' : `status ${asText(status)}`);
  });
  return { cancel: () => send({ op: 'cancel_action_goal', id, action }), release };
}
