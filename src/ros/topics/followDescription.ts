import { messageOf, quote } from '../../base/text/messages.js';
import { connectorPort, type ConnectorPort } from '../ConnectorPort.js';
import type { RosConnector } from '../RosConnector.js';
import { RosError } from '../RosError.js';
import type { RosProblem } from '../types.js';
import { pollRos } from './pollRos.js';

/** A latched topic answers sooner than this. */
const FIRST_ASK_MS = 500;
const SERVICE_TIMEOUT_MS = 1000;
/** A parameter of more bytes than this is asked for so seldom that a hint at its change is worth a subscription. */
const LARGE_BYTES = 20_000;
const CHECK_PUBLISHER = 'Check that robot_state_publisher is running.';
const CHECK_GLOB = "The bridge's params_glob hides the parameter. Add it there, or publish the topic.";

type Answer = { readonly urdf: string } | { readonly cure: string };

/**
 * Gives each robot description that a topic brings. Until it brings one, the parameter is asked for, again and
 * again: on ROS 1 the one of the topic's name, and on ROS 2 that of the robot_state_publisher beside the topic.
 * @returns The function that stops.
 */
export function followDescription(
  connector: RosConnector,
  topic: string,
  listener: (urdf: unknown) => void,
  report: (problem: RosProblem) => void,
): () => void {
  const port = connectorPort(connector);
  let lastParameter: string | undefined;
  let misses = 0;
  let stopHints: (() => void) | undefined;

  const ask = async (signal: AbortSignal): Promise<number> => {
    const answer = await getParameter(port, topic, signal);
    if (signal.aborted) return 0;
    if ('cure' in answer) {
      const message = `There is no topic or parameter ${quote(topic)}. ${port.rosapi.fault ?? answer.cure}`;
      if (lastParameter === undefined && ++misses === 2)
        report({ code: 'silent-topic', severity: 'warning', message });
      return 0;
    }
    if (answer.urdf !== lastParameter) listener((lastParameter = answer.urdf));
    if (answer.urdf.length > LARGE_BYTES) stopHints ??= listenForRelaunch(connector, () => polling.hurry());
    return answer.urdf.length;
  };
  const polling = pollRos(connector, FIRST_ASK_MS, ask);
  const stopAsking = (): void => {
    polling.stop();
    stopHints?.();
  };
  const receive = ({ data }: { data: unknown }): void => {
    stopAsking();
    listener(data);
  };
  const unsubscribe = connector.subscribe(topic, 'std_msgs/String', receive, { latched: true, quiet: true });
  return () => {
    stopAsking();
    unsubscribe();
  };
}

/** The namespace that a description topic is in: empty, or such as `/left`. */
export function namespaceOf(topic: string): string {
  return topic.replace(/^\/?/, '/').replace(/\/[^/]*$/, '');
}

/** A robot_state_publisher that starts with a new description publishes its static transforms anew. */
function listenForRelaunch(connector: RosConnector, listener: () => void): () => void {
  const sinceMs = performance.now();
  // What comes at once is the latched message of the one that runs now.
  const hint = (): unknown => performance.now() - sinceMs > 2 * FIRST_ASK_MS && listener();
  return connector.subscribe('/tf_static', 'tf2_msgs/TFMessage', hint, { quiet: true });
}

async function getParameter(port: ConnectorPort, topic: string, signal: AbortSignal): Promise<Answer> {
  const call = <Response>(service: string, args: object): Promise<Response> =>
    // The reply may be large, and a dead connection ends the call anyway.
    port.call<Response>(`/rosapi/${service}`, args, {
      signal,
      timeoutMs: 60_000,
      serviceTimeoutMs: SERVICE_TIMEOUT_MS,
    });
  try {
    if (!port.rosapi.rosVersion) await port.askTime({ signal, timeoutMs: 1000 }).catch(() => undefined);
    const isRos2 = port.rosapi.rosVersion === 2;
    const node = `${namespaceOf(topic)}/robot_state_publisher`;
    // Humble's rosapi serves nobody for five seconds while it waits for a node that is not there.
    const { nodes } = isRos2
      ? await call<{ nodes?: unknown }>('nodes', {}).catch(() => ({ nodes: undefined }))
      : {};
    if (Array.isArray(nodes) && !nodes.includes(node)) return { cure: CHECK_PUBLISHER };
    const name = isRos2 ? `${node}:robot_description` : topic;
    // Humble's rosapi dies when it is asked to get a parameter that its glob hides.
    const { exists } = nodes
      ? await call<{ exists?: unknown }>('has_param', { name }).catch(() => ({ exists: true }))
      : {};
    if (exists === false) return { cure: CHECK_GLOB };
    const { value, reason } = await call<{ value?: unknown; reason?: unknown }>('get_param', { name });
    if (isRos2 ? /glob/.test(String(reason)) : value === '') return { cure: CHECK_GLOB };
    const urdf: unknown = value && JSON.parse(value as string);
    return typeof urdf === 'string' && urdf !== '' ? { urdf } : { cure: CHECK_PUBLISHER };
  } catch (error) {
    if (port.isReadOnly)
      return {
        cure: `${CHECK_PUBLISHER} rosboard has no parameters, and on ROS 2 may miss a latched topic: serve the URDF as a file.`,
      };
    const isAbsent = error instanceof RosError && /does not exist/.test(error.message);
    return {
      cure: isAbsent
        ? 'rosapi is not running, so no parameter can be read. Start rosbridge by its launch file, which starts rosapi too.'
        : `${CHECK_PUBLISHER} ${messageOf(error)}`,
    };
  }
}
