import { connectorPort } from '../ConnectorPort.js';
import type { RosConnector } from '../RosConnector.js';
import { RosError } from '../RosError.js';

const FIRST_WAIT_MS = 500;
const MAX_WAIT_MS = 4000;
const MAX_WAIT_WITHOUT_ROSAPI_MS = 30_000;
/** What the instance manager's plot nodes send. */
const WITHOUT_ROSAPI = 'std_msgs/String';

/** Asks for a topic's type, and again while the topic is absent. All panels of the topic share one. */
export class TypeQuery {
  type: string | undefined;
  private readonly asking = new AbortController();
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly connector: RosConnector,
    readonly topic: string,
  ) {
    void this.ask(FIRST_WAIT_MS);
  }

  dispose(): void {
    this.asking.abort();
    clearTimeout(this.timer);
  }

  private async ask(waitMs: number): Promise<void> {
    const { signal } = this.asking;
    let maxWaitMs = MAX_WAIT_MS;
    try {
      const type = await connectorPort(this.connector).typeOf(this.topic, { signal });
      if (type) return void (this.type = type);
    } catch (error) {
      // The guess is not final, since rosapi often starts a moment after the bridge.
      if (error instanceof RosError && error.code !== 'offline')
        [this.type, maxWaitMs] = [WITHOUT_ROSAPI, MAX_WAIT_WITHOUT_ROSAPI_MS];
    }
    if (signal.aborted || this.connector.state === 'disposed') return;
    this.timer = setTimeout(() => void this.ask(Math.min(maxWaitMs, 2 * waitMs)), waitMs);
  }
}
