import { quote } from '../../base/text/messages.js';
import type { RosConnector } from '../RosConnector.js';
import type { RosProblem } from '../types.js';

const FIRST_ASK_MS = 500;
const ASK_AGAIN_MS = 3000;

/**
 * Gives each robot description that a topic brings. Until it brings one, the ROS 1 parameter of the same name
 * is asked for, again and again, since nothing tells of a parameter's change.
 * @returns The function that stops.
 */
export function followDescription(
  connector: RosConnector,
  topic: string,
  listener: (urdf: unknown) => void,
  report: (problem: RosProblem) => void,
): () => void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  let asking: AbortController | undefined;
  let lastParameter: unknown;
  let topicSpoke = false;
  let misses = 0;

  const stopAsking = (): void => {
    clearTimeout(timer);
    asking?.abort();
  };
  const ask = async (): Promise<void> => {
    const { signal } = (asking = new AbortController());
    const urdf = await getParameter(connector, topic, signal);
    if (signal.aborted) return;
    timer = setTimeout(() => void ask(), ASK_AGAIN_MS);
    if (urdf !== undefined) {
      if (urdf !== lastParameter) listener((lastParameter = urdf));
    } else if (lastParameter === undefined && ++misses === 2) {
      const message = `There is no topic or parameter ${quote(topic)}. Check that robot_state_publisher is running.`;
      report({ code: 'silent-topic', severity: 'warning', message });
    }
  };
  const connectionChanged = (): void => {
    stopAsking();
    if (connector.state === 'connected' && !topicSpoke) timer = setTimeout(() => void ask(), FIRST_ASK_MS);
  };
  const receive = ({ data }: { data: unknown }): void => {
    stopAsking();
    topicSpoke = true;
    listener(data);
  };

  const stops = [
    stopAsking,
    connector.on('state', connectionChanged),
    connector.subscribe(topic, 'std_msgs/String', receive, { latched: true, quiet: true }),
  ];
  connectionChanged();
  return () => stops.forEach((stop) => stop());
}

/** Undefined if there is no such parameter, or no rosapi. */
async function getParameter(
  connector: RosConnector,
  name: string,
  signal: AbortSignal,
): Promise<string | undefined> {
  try {
    const reply = await connector.callService<{ value: string }>('/rosapi/get_param', { name }, { signal });
    const parsed: unknown = JSON.parse(reply.value);
    return typeof parsed === 'string' && parsed !== '' ? parsed : undefined;
  } catch {
    return undefined;
  }
}
