import type { Clock } from '../base/clock.js';
import type { Connection } from './Connection.js';
import type { Prober } from './Prober.js';
import type { RequestOptions } from './Requests.js';
import type { RobotClock } from './RobotClock.js';
import type { Advertisement, AdvertisementOptions } from './topics/Advertisement.js';
import type { ListenOptions } from './topics/Subscription.js';
import type { Transport } from './transports/Transport.js';
import type { CallOptions } from './types.js';

/** All that the library's own tools may use of a connector beyond its public methods. */
export interface ConnectorPort extends Pick<
  Connection,
  'send' | 'expectBlock' | 'unconfirmedStops' | 'report'
> {
  /** The time that messages live by. */
  readonly clock: Clock;
  readonly robotClock: Pick<RobotClock, 'now' | 'stamp' | 'use'>;
  readonly prober: Pick<Prober, 'lagMs' | 'roundTripMs' | 'bestRoundTripMs' | 'measure' | 'ask'>;
  readonly rosapi: Pick<Connection['rosapi'], 'rosVersion' | 'fault'>;
  readonly isReadOnly: boolean;
  readonly sendGoal: Transport['sendGoal'];
  isConnected(): boolean;
  /** Whether what is sent now is known to arrive late, if at all. */
  isStalled(): boolean;
  /** As `subscribe`, and the listener also gets the time on `clock` at which the message arrived. */
  listen<Message>(
    topic: string,
    type: string,
    listener: (message: Message, arrivedMs: number) => void,
    options?: ListenOptions,
  ): () => void;
  /** As `advertise`, with a choice of types, and with stops that a stall does not hold back. */
  advertise(topic: string, types: readonly string[], options: AdvertisementOptions): Advertisement;
  /** As `callService`, with more options. */
  call<Response>(service: string, args: object, options: RequestOptions): Promise<Response>;
  /** The robot's time as the bridge spells it, or undefined with no rosapi. */
  askTime(options: CallOptions): Promise<unknown>;
  /** Undefined if there is no such topic. */
  typeOf(topic: string, options: CallOptions): Promise<string | undefined>;
  /** Runs when the connector is disposed, while it can still send. Returns the function that takes it back. */
  beforeDispose(listener: () => void): () => void;
}

export const ports = new WeakMap<object, ConnectorPort>();

export function connectorPort(connector: object): ConnectorPort {
  const port = ports.get(connector);
  if (!port) throw new TypeError('Expected a RosConnector, such as commander.connector.');
  return port;
}
