import { connectorPort } from '../ConnectorPort.js';
import type { RosConnector } from '../RosConnector.js';
import { pollRos } from './pollRos.js';

const DESCRIPTION = /^(\/[^/]+)*\/robot_description$/;
const MAX_ROBOTS = 64;

export interface FoundRobots {
  /** The names of the description topics, and of ROS 1's description parameters. */
  readonly descriptions: readonly string[];
  readonly topics: ReadonlyMap<string, string>;
}

/** Looks through what rosapi lists, every few seconds. Returns the function that stops. */
export function findRobots(connector: RosConnector, listener: (found: FoundRobots) => void): () => void {
  const port = connectorPort(connector);
  const polling = pollRos(connector, 0, async (signal) => {
    const topics = await connector.listTopics({ signal }).catch(() => undefined);
    if (!topics) return 0;
    if (!port.rosapi.rosVersion) await port.askTime({ signal, timeoutMs: 1000 }).catch(() => undefined);
    // On ROS 2 that list would take a call to every node, and each description there is a topic too.
    const reply =
      port.rosapi.rosVersion === 1 &&
      (await port
        .call<{ names?: unknown }>('/rosapi/get_param_names', {}, { signal })
        .catch(() => undefined));
    const names = [...topics.keys(), ...(reply && Array.isArray(reply.names) ? reply.names.map(String) : [])];
    const descriptions = [...new Set(names.filter((name) => DESCRIPTION.test(name)))].slice(0, MAX_ROBOTS);
    if (!signal.aborted) listener({ descriptions, topics });
    return [...names, ...topics.values()].reduce((bytes, name) => bytes + name.length + 4, 0);
  });
  return () => polling.stop();
}
