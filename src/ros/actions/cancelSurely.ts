import { PROBE } from '../Connection.js';
import type { RunningGoal } from './goals.js';
import { connectorPort } from '../ConnectorPort.js';
import type { RosConnector } from '../RosConnector.js';
import { RosError } from '../RosError.js';

/** A goal outlives its link, so a cancel that may have been lost with one goes again over the next. */
export function cancelSurely(connector: RosConnector, goal: RunningGoal): void {
  goal.cancel();
  repeatIfLost(connector, goal);
}

/** Keeps a signal working for a goal whose link was lost. */
export function cancelOnAbort(connector: RosConnector, goal: RunningGoal, signal: AbortSignal): void {
  const stop = (): void => {
    signal.removeEventListener('abort', cancel);
    leaveConnector();
  };
  const cancel = (): void => {
    stop();
    cancelWhenLinked(connector, goal);
  };
  const leaveConnector = connectorPort(connector).beforeDispose(stop);
  signal.addEventListener('abort', cancel);
}

function cancelWhenLinked(connector: RosConnector, goal: RunningGoal): void {
  if (connector.state === 'connected') {
    goal.cancelAfterOutage();
    repeatIfLost(connector, goal);
  } else if (connector.state === 'reconnecting') {
    const stop = connector.on('state', () => {
      stop();
      cancelWhenLinked(connector, goal);
    });
  }
}

/** Any answer, even an error, shows that what was sent before it has arrived. */
function repeatIfLost(connector: RosConnector, goal: RunningGoal): void {
  connector.callService(PROBE.service, {}, { timeoutMs: Infinity }).catch((error: unknown) => {
    if (error instanceof RosError && error.code === 'offline') cancelWhenLinked(connector, goal);
  });
}
