/* What a `Goal` and the protocol of one ROS version say to each other. */
import type { RosErrorCode } from '../RosError.js';

export type Outcome = 'succeeded' | RosErrorCode;

export interface GoalMessage {
  readonly action: string;
  /** As `pkg/Name`. */
  readonly type: string;
  /** As `spellMessage` gives it. */
  readonly goal: object;
}

/** Carries one goal to its server and listens for news of it, through all reconnects. Its `Goal` owns it. */
export interface GoalProtocol {
  /** Whether a bridge may read nothing else while the goal runs. */
  readonly mayBlock: boolean;
  /** Whether the server's list of goals is known, and shows that this goal is not running. */
  readonly isAbsent: boolean;
  /** Set while that list shows the goal as over. It has no outcome if the list does not tell which goal is ours. */
  readonly ending: { readonly outcome?: Outcome; readonly reason?: unknown } | undefined;
  /**
   * Sends the goal, and returns whether it went.
   * @param robotSeconds The robot's time a moment ago, if that is known.
   */
  send(robotSeconds: number | undefined): boolean;
  cancel(): void;
  /** The connection came or went. */
  reset(): void;
  dispose(): void;
}

/** The `Goal`, as its protocol sees it. */
export interface GoalListener {
  /** Nothing speaks against sending the goal. */
  ready(): void;
  /** The server has the goal. */
  arrived(): void;
  feedback(values: unknown): void;
  /** @param reason The server's own words, if it has any. */
  end(outcome: Outcome, result?: unknown, reason?: unknown): void;
  /** The protocol has an `ending`. The result may yet come. */
  listedAsOver(): void;
  /** Nothing has been heard for too long. */
  silent(cure: string): void;
}

/** Every message of an action counts, and most of its topics are silent between goals. */
export const ACTION_TOPIC = { quiet: true, lossless: true };

/** The entries of a `GoalStatusArray` from the network, which may be anything. */
export function listedIn<Entry>(message: { readonly status_list?: unknown }): Entry[] {
  return Array.isArray(message.status_list) ? (message.status_list.filter(Boolean) as Entry[]) : [];
}
