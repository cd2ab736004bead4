import type { RosConnector } from '../RosConnector.js';
import { RosError } from '../RosError.js';

const FIRST_WAIT_MS = 500;
const MAX_WAIT_MS = 4000;
const MAX_WAIT_WITHOUT_ROSAPI_MS = 30_000;
const NO_ROSAPI = Symbol('no rosapi');
/** What the instance manager's plot nodes send. */
const WITHOUT_ROSAPI = 'std_msgs/String';

/** A topic's type, as far as it is known. */
export interface TypeQuery {
  readonly type: string | undefined;
  release(): void;
}

/** Asks rosapi for the types of topics, once for all who want to know, and again while a topic is absent. */
export class TopicTypes {
  private readonly queries = new Map<string, TypeQuery & { users: number }>();

  constructor(private readonly connector: RosConnector) {}

  acquire(topic: string): TypeQuery {
    const query = this.queries.get(topic) ?? this.start(topic);
    query.users++;
    return query;
  }

  private start(topic: string): TypeQuery & { users: number } {
    const controller = new AbortController();
    let timer: ReturnType<typeof setTimeout> | undefined;
    const query = {
      type: undefined as string | undefined,
      users: 0,
      release: (): void => {
        if (--query.users > 0) return;
        this.queries.delete(topic);
        controller.abort();
        clearTimeout(timer);
      },
    };
    const ask = async (waitMs: number): Promise<void> => {
      const answer = await this.typeOf(topic, controller.signal);
      if (controller.signal.aborted || this.connector.state === 'disposed') return;
      query.type = answer === NO_ROSAPI ? WITHOUT_ROSAPI : (answer ?? query.type);
      if (typeof answer === 'string') return;
      // The fallback is not final either, since rosapi often starts a moment after the bridge.
      const longest = answer === NO_ROSAPI ? MAX_WAIT_WITHOUT_ROSAPI_MS : MAX_WAIT_MS;
      timer = setTimeout(() => void ask(Math.min(longest, 2 * waitMs)), waitMs);
    };
    this.queries.set(topic, query);
    void ask(FIRST_WAIT_MS);
    return query;
  }

  private async typeOf(topic: string, signal: AbortSignal): Promise<string | typeof NO_ROSAPI | undefined> {
    try {
      const { type } = await this.connector.callService<{ type?: unknown }>(
        '/rosapi/topic_type',
        { topic },
        { signal },
      );
      return typeof type === 'string' && type.includes('/') ? type : undefined;
    } catch (error) {
      return error instanceof RosError && error.code !== 'offline' ? NO_ROSAPI : undefined;
    }
  }
}
