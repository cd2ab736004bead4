import type { Clock } from '../base/clock.js';
import type { Transport } from './transports/Transport.js';
import type { Prober } from './Prober.js';
import type { CallOptions, RosProblem, SubscribeOptions } from './types.js';

export interface ListenOptions extends SubscribeOptions {
  /** Whether a listener that joins a topic gets its newest message, even if the topic is not latched. */
  readonly replay?: boolean;
}

/** All that the library's own tools may use of a connector beyond its public methods. */
export interface ConnectorPort {
  /** The time that messages live by. */
  readonly clock: Clock;
  readonly prober: Pick<Prober, 'lagMs' | 'measure' | 'ask'>;
  readonly isReadOnly: boolean;
  readonly sendGoal: Transport['sendGoal'];
  /** Whether nothing is getting through, perhaps behind one large message. */
  isHeldUp(): boolean;
  /** As `subscribe`, and the listener also gets the time on `clock` at which the message arrived. */
  listen<Message>(
    topic: string,
    type: string,
    listener: (message: Message, arrivedMs: number) => void,
    options?: ListenOptions,
  ): () => void;
  /** The robot's time as the bridge spells it, or undefined with no rosapi. */
  askTime(options: CallOptions): Promise<unknown>;
  /** Undefined if there is no such topic. */
  typeOf(topic: string, options: CallOptions): Promise<string | undefined>;
  report(problem: RosProblem): void;
  /** Runs when the connector is disposed, while it can still send. Returns the function that takes it back. */
  beforeDispose(listener: () => void): () => void;
}

export const ports = new WeakMap<object, ConnectorPort>();

export function connectorPort(connector: object): ConnectorPort {
  const port = ports.get(connector);
  if (!port) throw new TypeError('Expected a RosConnector, such as commander.connector.');
  return port;
}
