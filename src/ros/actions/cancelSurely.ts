import { connectorPort } from '../ConnectorPort.js';
import type { RosConnector } from '../RosConnector.js';
import type { RunningGoal } from '../transports/Transport.js';

/** A goal outlives its connection, so a cancel that may have been lost with one goes again over the next. */
export function cancelSurely(connector: RosConnector, goal: RunningGoal): void {
  goal.cancel();
  repeatIfLost(connector, goal);
}

/** Keeps a signal working for a goal whose connection was lost. */
export function cancelOnAbort(connector: RosConnector, goal: RunningGoal, signal: AbortSignal): void {
  const stop = (): void => {
    signal.removeEventListener('abort', cancel);
    leaveConnector();
  };
  const cancel = (): void => {
    stop();
    cancelWhenConnected(connector, goal);
  };
  const leaveConnector = connectorPort(connector).beforeDispose(stop);
  signal.addEventListener('abort', cancel);
}

function cancelWhenConnected(connector: RosConnector, goal: RunningGoal): void {
  if (connector.state === 'connected') goal.cancelAfterOutage();
  repeatIfLost(connector, goal);
}

function repeatIfLost(connector: RosConnector, goal: RunningGoal): void {
  const stop = connector.on('state', () => {
    stop();
    cancelWhenConnected(connector, goal);
  });
  connectorPort(connector).prober.ask(stop);
}
