import type { RosConnector } from '../../ros/RosConnector.js';
import type { SubscribeOptions } from '../../ros/types.js';

type Listener = (message: object, arrivedMs: number) => void;

/**
 * Subscribes for panels, and hands one that joins a topic its newest message. The bridge sends a latched message
 * only to a new subscription, and a rare one may not come again for hours.
 */
export class TopicFeeds {
  private readonly topics = new Map<string, { users: number; newest?: Parameters<Listener> }>();

  constructor(private readonly connector: RosConnector) {}

  subscribe(topic: string, type: string, listener: Listener, options: SubscribeOptions): () => void {
    const shared = this.topics.get(topic) ?? { users: 0 };
    this.topics.set(topic, shared);
    shared.users++;
    const receive = (message: object): void => listener(...(shared.newest = [message, performance.now()]));
    const unsubscribe = this.connector.subscribe(topic, type, receive, options);
    if (shared.newest) listener(...shared.newest);
    return () => {
      unsubscribe();
      if (--shared.users === 0) this.topics.delete(topic);
    };
  }
}
