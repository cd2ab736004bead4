import { readJointState, type JointState } from '../../ros/topics/jointState.js';
import type { RosConnector } from '../../ros/RosConnector.js';
import { isDrawable } from '../../base/math/drawable.js';
import type { Problem } from '../../sync/types.js';
import { quote } from '../../base/text/messages.js';
import { Arrivals } from '../../ros/tf/Arrivals.js';

const MAX_NAMES = 32_768;

export class JointSample extends Arrivals {
  position = NaN;
  /** The number of the message that brought it. */
  message = 0;
}

/** The newest position of each joint on one topic. A message costs the same however many instances follow it. */
export interface JointTopic {
  readonly samples: ReadonlyMap<string, JointSample>;
  readonly messages: number;
  release(): void;
}

/** The joint state topics in use, each subscribed to while someone holds it. */
export class JointTopics {
  private readonly topics = new Map<string, JointTopic & { users: number }>();

  constructor(
    private readonly connector: RosConnector,
    private readonly report: (problem: Problem) => void,
  ) {}

  acquire(name: string): JointTopic {
    const topic = this.topics.get(name) ?? this.subscribe(name);
    topic.users++;
    return topic;
  }

  private subscribe(name: string): JointTopic & { users: number } {
    const samples = new Map<string, JointSample>();
    let warned = false;
    const receive = (message: JointState): void => {
      const now = performance.now();
      topic.messages++;
      // No positions at all is normal, from a driver that reports only efforts.
      if (!warned && message.position?.length && message.position.length !== message.name?.length) {
        warned = true;
        const cause = `Messages on ${quote(name)} that do not have one position for each name are skipped.`;
        this.report({
          code: 'bad-message',
          severity: 'warning',
          message: `${cause} Correct their publisher.`,
        });
      }
      for (const [joint, position] of readJointState(message)) {
        if (!isDrawable(position)) continue;
        // Only a publisher that makes up names gets here. Those that are real come again.
        if (samples.size >= MAX_NAMES && !samples.has(joint)) samples.clear();
        const sample = samples.get(joint) ?? new JointSample();
        samples.set(joint, sample);
        sample.note(now, position !== sample.position);
        sample.position = position;
        sample.message = topic.messages;
      }
    };
    // Not throttled: the bridge counts by topic, and would starve all publishers but the fastest.
    const unsubscribe = this.connector.subscribe(name, 'sensor_msgs/JointState', receive);
    const topic = {
      samples,
      messages: 0,
      users: 0,
      release: (): void => {
        if (--topic.users > 0) return;
        this.topics.delete(name);
        unsubscribe();
      },
    };
    this.topics.set(name, topic);
    return topic;
  }
}
