/**
 * - `connecting`: the first attempt is under way.
 * - `reconnecting`: there is no connection, and attempts go on.
 * - `failed`: the address can never work, so there are no attempts.
 */
export type ConnectionState = 'connecting' | 'connected' | 'reconnecting' | 'failed' | 'disposed';

export interface RosProblem {
  readonly code:
    | 'connection-failed'
    | 'connection-lost'
    | 'silent-topic'
    | 'bad-message'
    | 'publish-dropped'
    | 'bridge-status'
    | 'callback-failed'
    | 'invalid-argument';
  readonly severity: 'error' | 'warning';
  /** Names the cause and the cure. It quotes the input, so show it as text and never as HTML. */
  readonly message: string;
}

export interface RosConnectorEvents {
  state: ConnectionState;
  problem: RosProblem;
}

export interface RosConnectorOptions {
  /** The first wait before reconnecting, in milliseconds. It doubles with each failure. Default 200. */
  readonly reconnectDelayMs?: number;
  /** The longest such wait. Default 5,000. */
  readonly maxReconnectDelayMs?: number;
  /** Milliseconds after which a connection that answers no probe counts as lost. Default 6,000. */
  readonly silenceTimeoutMs?: number;
  /** Milliseconds after which a topic with no message is reported. Default 5,000. */
  readonly topicTimeoutMs?: number;
  /** Where rosapi's services are, such as `/robot/rosapi`. Default: `/rosapi`, or else in the bridge's namespace. */
  readonly rosapi?: string;
  /** With an app's own `Ros`: the address to reconnect it to. Without it, reconnecting is left to the app. */
  readonly url?: string;
}

export interface SubscribeOptions {
  /** The bridge sends at most one message in this many milliseconds, and keeps the newest. Default 0. */
  readonly throttleMs?: number;
  /** Default `'none'`, which is JSON: older bridges fail in silence at CBOR for fixed-length arrays. */
  readonly compression?: 'none' | 'cbor' | 'png';
  /** Asks for the message that was published before. Default: true for `tf_static` and `robot_description`. */
  readonly latched?: boolean;
  /** Whether silence is normal for this topic, and so not reported. Default false. */
  readonly quiet?: boolean;
  /** Whether every message counts, so that the topic is not thinned on a slow connection. Default false. */
  readonly lossless?: boolean;
}

export interface AdvertiseOptions {
  /** Whether later subscribers get the last message, which is then also sent after each reconnect. Default false. */
  readonly latched?: boolean;
  /** For ROS 2 bridges from 2026 on. Others ignore it. Default: the bridge's, or what latching needs. */
  readonly qos?: Qos;
}

/** A ROS 2 quality of service. What is left out is reliable, volatile, and keeps the last 10. */
export interface Qos {
  readonly reliability?: 'reliable' | 'best_effort';
  readonly durability?: 'volatile' | 'transient_local';
  readonly history?: 'keep_last' | 'keep_all';
  readonly depth?: number;
}

export interface Publisher<Message> {
  /** Returns false if it was dropped: the connection is down or stalled, or the topic has another type. It is never sent later, unless latched. */
  publish(message: Message): boolean;
  dispose(): void;
}

export interface CallOptions {
  /** Default 10,000. `Infinity` is allowed. */
  readonly timeoutMs?: number;
  readonly signal?: AbortSignal;
}
