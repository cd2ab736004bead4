import { parseJson } from '../../base/text/parseJson.js';
import { connectorPort } from '../../ros/ConnectorPort.js';
import type { RosConnector } from '../../ros/RosConnector.js';
import { syncherPort } from '../../sync/SyncherPort.js';
import type { RunningInstance } from '../../sync/types.js';
import type { UrdfSyncher } from '../../sync/UrdfSyncher.js';
import { quote } from '../../base/text/messages.js';

export interface ARStateSubscriberOptions {
  /** The `std_msgs/String` topic of the cell's state. Default `/ar_state`. */
  readonly topic?: string;
  /** Whether it is normal that no instance manager speaks, and so not reported. Default false. */
  readonly quiet?: boolean;
}

/** Of a burst only the newest is read. The few before it are kept in case that one is broken. */
const MAX_WAITING = 4;

/** Hands an instance manager's state to a syncher. A message is parsed in a frame, and only if it is news. */
export class ARStateSubscriber {
  readonly #stop: () => void;
  #lastHeardMs: number | undefined;

  constructor(
    connector: RosConnector,
    syncher: Pick<UrdfSyncher<unknown>, 'receiveMessage' | 'instances'>,
    options: ARStateSubscriberOptions = {},
  ) {
    const { topic = '/ar_state', quiet } = options;
    const feed = syncherPort(syncher);
    const waiting: unknown[] = [];
    let last: unknown = waiting;

    const apply = (): void => {
      for (const data of waiting.splice(0).reverse()) {
        const state = instancesIn(data);
        if (state) return syncher.receiveMessage(state);
        const found =
          typeof data === 'string' ? `starts with ${quote(data.slice(0, 40))}` : 'has no text as its data';
        const message = `A message on ${quote(topic)} is ignored. It must be JSON with a "data" array, and ${found}.`;
        feed.report({ code: 'invalid-state', severity: 'error', message });
      }
    };
    const receive = ({ data }: { data?: unknown }, atMs: number): void => {
      this.#lastHeardMs = atMs;
      const isNews = data !== last;
      // Even an equal string is taken, which makes the next comparison one of references.
      last = data;
      if (!isNews) return;
      if (waiting.push(data) > MAX_WAITING) waiting.shift();
      feed.enqueue(this, apply);
    };
    const unsubscribe = connectorPort(connector).listen(topic, 'std_msgs/String', receive, { quiet });
    this.#stop = () => {
      unsubscribe();
      feed.cancel(this);
    };
  }

  /** When the last message came, changed or not, on the clock of `performance.now()`. */
  get lastHeardMs(): number | undefined {
    return this.#lastHeardMs;
  }

  /** The robots stay as they are. */
  dispose(): void {
    this.#stop();
  }
}

function instancesIn(data: unknown): RunningInstance[] | undefined {
  try {
    // Trimming drops the byte-order mark of a state that was read from a file.
    const instances = typeof data === 'string' && (parseJson(data.trimStart()) as { data?: unknown }).data;
    return Array.isArray(instances) ? (instances as RunningInstance[]) : undefined;
  } catch {
    return undefined;
  }
}
