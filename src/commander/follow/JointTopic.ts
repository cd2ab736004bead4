import { readJointState, type JointState } from '../../ros/topics/jointState.js';
import type { ConnectorPort } from '../../ros/ConnectorPort.js';
import { isDrawable } from '../../base/math/drawable.js';
import type { Problem } from '../../sync/types.js';
import { quote } from '../../base/text/messages.js';
import { Freshness, stampIn } from '../../ros/freshness/Freshness.js';
import type { Reception } from '../../ros/freshness/Reception.js';
import { Arrivals } from '../../ros/tf/Arrivals.js';

const MAX_NAMES = 32_768;

/** The newest position of one joint on one topic. */
export class JointSample extends Arrivals {
  position = NaN;
  /** The number of the message that brought it. */
  message = 0;

  constructor(readonly freshness: Freshness) {
    super();
  }
}

/** The newest position of each joint on one topic. `Motion` pools them, so a message is read once for all instances. */
export class JointTopic {
  readonly samples = new Map<string, JointSample>();
  readonly dispose: () => void;
  messages = 0;
  private warned = false;

  constructor(
    readonly name: string,
    port: ConnectorPort,
    private readonly reception: Reception,
    private readonly report: (problem: Problem) => void,
  ) {
    // Not throttled: the bridge counts by topic, and would starve all publishers but the fastest.
    this.dispose = port.listen(name, 'sensor_msgs/JointState', this.receive.bind(this));
  }

  private receive(state: JointState & { readonly header?: object }, arrivedMs: number): void {
    const { samples } = this;
    const stampMs = stampIn(state.header);
    this.messages++;
    this.reception.update();
    // No positions at all is normal, from a driver that reports only efforts.
    if (!this.warned && state.position?.length && state.position.length !== state.name?.length) {
      this.warned = true;
      const cause = `Messages on ${quote(this.name)} that do not have one position for each name are skipped.`;
      this.report({ code: 'bad-message', severity: 'warning', message: `${cause} Correct their publisher.` });
    }
    for (const [joint, position] of readJointState(state)) {
      if (!isDrawable(position)) continue;
      // Only a publisher that makes up names gets here. Those that are real come again.
      if (samples.size >= MAX_NAMES && !samples.has(joint)) samples.clear();
      const sample = samples.get(joint) ?? new JointSample(new Freshness(this.reception));
      samples.set(joint, sample);
      sample.note(arrivedMs, position !== sample.position);
      sample.freshness.note(arrivedMs, stampMs);
      sample.position = position;
      sample.message = this.messages;
    }
  }
}
