/* What a protocol must offer to stand under a `RosConnector`. Reconnecting, time-outs and sharing are done above it. */
import type { Ros } from 'roslib';
import type { Clock } from '../../base/clock.js';
import type { RosErrorCode } from '../RosError.js';
import type { AdvertiseOptions, RosProblem, SubscribeOptions } from '../types.js';

/** One protocol, which a `Connection` owns through all reconnects. */
export interface Transport {
  /** The server's name, for messages. */
  readonly server: string;
  readonly isOpen: boolean;
  /** The time that its messages live by. Default: real time. */
  readonly clock?: Clock;
  /** Where the protocol runs on roslib. */
  readonly ros?: Ros;
  /** Starts one attempt to connect. Rejects only if no attempt can ever work. */
  open(url: string): Promise<void>;
  close(): void;
  /**
   * Counts as closed at once, but keeps the socket until the server has handled all that was sent on it. A server that
   * sees a close right behind some commands handles a few and drops the last, which is often a stop.
   * @param ended Called when that socket has closed, for whatever reason.
   * @returns The function that closes it after all, or undefined if there is no open socket of our own.
   */
  abandon?(ended: () => void): (() => void) | undefined;
  dispose(): void;

  subscribe(topic: string, type: string, listener: MessageListener): TopicReader;
  /** Gives each topic's type. @param only The one topic that is asked about, if the others may be left out. */
  listTopics(reply: Reply<Map<string, string>>, only?: string): () => void;

  /** Asks for an answer that comes behind all that was sent before. It has the robot's time, or says why not. */
  probe?(answer: (time: unknown, failure?: string) => void): () => void;
  advertise?(topic: string, type: string, options: AdvertiseOptions): TopicWriter;
  call?(service: string, args: unknown, reply: Reply<unknown>): () => void;
  /** For ROS 2. A ROS 1 action is five topics, and needs nothing of its own. */
  sendGoal?(request: GoalRequest): RunningGoal;
}

/** The `Connection`, as its transport sees it. */
export interface TransportHost {
  opened(): void;
  closed(): void;
  /** Something arrived, readable or not. */
  sawLife(): void;
  report(problem: RosProblem): void;
}

export type CreateTransport = (host: TransportHost) => Transport;

/** @param size About how many bytes the message took on its way, if that is known. */
export type MessageListener = (message: unknown, size?: number) => void;

export interface TopicReader {
  /** Nothing is subscribed to before the first call. Later ones change the subscription, or renew it after a reconnect. */
  request(options: Required<Pick<SubscribeOptions, 'throttleMs' | 'compression' | 'latched'>>): void;
  dispose(): void;
}

/** Good for one connection. */
export interface TopicWriter {
  /** @param message As `spellMessage` gives it. */
  write(message: unknown): void;
  dispose(): void;
}

/** Where the answer to a request goes. The method that takes one returns the function that stops listening. */
export interface Reply<Value> {
  /** For a server that keeps a time-out of its own. */
  readonly timeoutMs: number;
  resolve(value: Value): void;
  refuse(reason: unknown): void;
  /** If given, a large answer should come in pieces, and this gets the size of each. */
  progress?(bytes: number): void;
}

export interface GoalRequest {
  readonly action: string;
  /** As `pkg/Name`. */
  readonly type: string;
  /** As `spellMessage` gives it. */
  readonly goal: object;
  feedback(values: unknown): void;
  /** @param reason The server's own words, if it has any. */
  end(outcome: 'succeeded' | RosErrorCode, result: unknown, reason?: unknown): void;
}

export interface RunningGoal {
  cancel(): void;
  /** Stops listening, and leaves the goal as it is. */
  release(): void;
}
