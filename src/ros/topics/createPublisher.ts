import { periodOf } from '../../base/checks.js';
import { connectorPort } from '../ConnectorPort.js';
import type { Header, MessageTypes } from '../messages.js';
import type { RosConnector } from '../RosConnector.js';
import { spellMessage, spellType } from '../spelling.js';
import type { AdvertiseOptions, Publisher } from '../types.js';

export interface PublisherOptions extends AdvertiseOptions {
  /** At most this many messages a second. Of those that come sooner, the newest waits its turn. Default: no limit. */
  readonly rateHz?: number;
  /** Whether messages get a `header`. Default: true for those of `MessageTypes` that have one, and for any `…Stamped`. */
  readonly stamped?: boolean;
  /** The header's `frame_id`, where the message has none. Default empty. */
  readonly frameId?: string;
  /** Gives the time for stamps, in seconds. Default: the robot's clock, simulated time included. */
  readonly clock?: () => number;
}

const HAS_HEADER = /Stamped$|^sensor_msgs\/(CompressedImage|JointState|Joy|LaserScan)$|^tf2_msgs\/TFMessage$/;
const HAS_NO_HEADER =
  /^std_msgs\/|^geometry_msgs\/(Accel|Point|Pose|Quaternion|Transform|Twist|Vector3|Wrench)$/;

/** `pkg/Type` as ROS 2 writes it. */
type WithMsg<Type> = Type extends `${infer Package}/${infer Name}` ? `${Package}/msg/${Name}` : never;
type WithoutMsg<Type> = Type extends `${infer Package}/msg/${infer Name}` ? `${Package}/${Name}` : Type;

/** A publisher of a common message, which is checked against its type. */
export function createPublisher<Type extends keyof MessageTypes | WithMsg<keyof MessageTypes>>(
  connector: RosConnector,
  topic: string,
  type: Type,
  options?: PublisherOptions,
): Publisher<MessageTypes[WithoutMsg<Type> & keyof MessageTypes]>;
/** A publisher of an app's own message. */
export function createPublisher<Message extends object = object>(
  connector: RosConnector,
  topic: string,
  type: string,
  options?: PublisherOptions,
): Publisher<Message>;
export function createPublisher(
  connector: RosConnector,
  topic: string,
  type: string,
  options: PublisherOptions = {},
): Publisher<object> {
  const { robotClock } = connectorPort(connector);
  const spelled = spellType(String(type));
  const { stamped = HAS_HEADER.test(spelled), frameId = '', clock } = options;
  if (stamped && HAS_NO_HEADER.test(spelled))
    throw new TypeError(
      `${spelled} has no header, and a bridge would drop it with one. Use a …Stamped type, or leave "stamped" out.`,
    );
  const periodMs = options.rateHz === undefined ? undefined : periodOf(options.rateHz);
  const plain = connector.advertise<object>(topic, type, options);
  const paced = periodMs === undefined ? plain : pace(connector, plain, periodMs, options.latched ?? false);
  if (!stamped) return paced;

  const withHeader = (message: { readonly header?: Header }): object => ({
    ...message,
    header: {
      stamp: message.header?.stamp ?? robotClock.stamp(clock),
      frame_id: message.header?.frame_id ?? frameId,
    },
  });
  const stamp =
    spelled === 'tf2_msgs/TFMessage'
      ? (message: object) => ({
          transforms: (message as MessageTypes[typeof spelled]).transforms.map(withHeader),
        })
      : withHeader;
  const stopClock = clock ? undefined : robotClock.use();
  return {
    publish: (message) => paced.publish(stamp(message)),
    dispose() {
      paced.dispose();
      stopClock?.();
    },
  };
}

function pace(
  connector: RosConnector,
  publisher: Publisher<object>,
  periodMs: number,
  latched: boolean,
): Publisher<object> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  let waiting: object | undefined;
  const send = (message: object): boolean => {
    const sent = publisher.publish(message);
    clearTimeout(timer);
    timer = waiting = undefined;
    if (sent) timer = setTimeout(endTurn, periodMs);
    return sent;
  };
  const endTurn = (): void => {
    const message = waiting;
    clearTimeout(timer);
    timer = waiting = undefined;
    if (message) send(message);
  };
  const stopWatching = connector.on('state', () => {
    // A message must not wait its turn through an outage. A latched one is kept, as it stands for a state.
    if (!latched) waiting = undefined;
    if (connector.state !== 'connected') endTurn();
  });
  const dispose = (): void => {
    // The last message is often the one that says stop.
    if (waiting) publisher.publish(waiting);
    waiting = undefined;
    endTurn();
    stopWatching();
    leaveConnector();
    publisher.dispose();
  };
  const leaveConnector = connectorPort(connector).beforeDispose(dispose);
  return {
    publish(message) {
      // A message that a stall would drop in its turn is refused now, while the caller can be told.
      if (timer === undefined || connectorPort(connector).isStalled()) return send(message);
      // A copy, since the app may go on changing its own.
      waiting = spellMessage(message) as object;
      return true;
    },
    dispose,
  };
}
