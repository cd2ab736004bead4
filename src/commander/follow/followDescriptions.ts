import type { RosConnector } from '../../ros/RosConnector.js';
import { followDescription } from '../../ros/topics/followDescription.js';
import type { Problem, UrdfSource } from '../../sync/types.js';
import type { UrdfSyncher } from '../../sync/UrdfSyncher.js';

/** A manager speaks twice a second. */
const WAIT_FOR_MANAGER_MS = 1500;

/**
 * Shows each description topic as an instance. Returns the function that stops.
 * @param stateTopic If given, the descriptions count only while no instance manager has spoken on it.
 */
export function followDescriptions<TNode>(
  connector: RosConnector,
  syncher: UrdfSyncher<TNode>,
  topics: readonly string[],
  stateTopic: string | false,
  report: (problem: Problem) => void,
): () => void {
  const stops: (() => void)[] = [];
  let timer: ReturnType<typeof setTimeout> | undefined;
  const stop = (): void => {
    clearTimeout(timer);
    for (const undo of stops.splice(0)) undo();
  };
  const start = (): void => {
    for (const topic of topics)
      stops.push(
        followDescription(connector, topic, (urdf) => syncher.synchUrdf(topic, urdf as UrdfSource), report),
      );
  };
  if (!stateTopic) {
    start();
    return stop;
  }
  const waitForManager = (): void => {
    clearTimeout(timer);
    if (connector.state === 'connected')
      timer = setTimeout(() => [stopWaiting(), start()], WAIT_FOR_MANAGER_MS);
  };
  const giveWay = (): void => {
    stop();
    for (const topic of topics) syncher.remove(topic);
  };
  const stopWaiting = connector.on('state', waitForManager);
  stops.push(stopWaiting, connector.subscribe(stateTopic, 'std_msgs/String', giveWay, { quiet: true }));
  waitForManager();
  return stop;
}
