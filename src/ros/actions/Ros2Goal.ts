import type { ConnectorPort } from '../ConnectorPort.js';
import { secondsIn } from '../spelling.js';
import type { RunningGoal } from '../transports/Transport.js';
import {
  ACTION_TOPIC,
  listedIn,
  type GoalListener,
  type GoalMessage,
  type GoalProtocol,
  type Outcome,
} from './GoalProtocol.js';

const OUTCOMES = new Map<unknown, Outcome>([
  [4, 'succeeded'],
  [5, 'cancelled'],
  [6, 'aborted'],
]);
/** Bridges before 2.0.5 and 2.5.0 never answer a goal that is rejected or has no server. */
const SILENCE_MS = 10_000;
/** A goal that the server lists later than this after ours was sent is not taken for ours. */
const MAX_ACCEPT_MS = 5000;

interface GoalStatus {
  readonly goal_info?: { readonly goal_id?: { readonly uuid?: unknown }; readonly stamp?: unknown };
  readonly status?: unknown;
}

interface Candidate {
  /** Whether it is known to have begun just after our goal was sent. */
  readonly isTimely: boolean;
  outcome: Outcome | undefined;
}

/**
 * One goal by the transport's action packets. Its `Goal` owns it. The bridge never tells the goal's UUID, so in the
 * server's list it can only be known as the one that is new. That is never enough to cancel it by.
 */
export class Ros2Goal implements GoalProtocol {
  readonly mayBlock = true;
  private readonly stopStatus: () => void;
  private running: RunningGoal | undefined;
  private sent: { readonly atMs: number; readonly robotSeconds: number | undefined } | undefined;
  /** The UUIDs that were listed before the goal was sent. Undefined if no list had come. */
  private older: Set<string> | undefined;
  /** The listed goals that may be ours, by UUID. */
  private readonly candidates = new Map<string, Candidate>();
  /** Whether a list has come over this connection. */
  private hasList = false;
  private hasFeedback = false;
  private silence: ReturnType<typeof setTimeout> | undefined;

  /** @param isPatient Whether the app has named a time that it will wait. */
  constructor(
    private readonly port: ConnectorPort,
    private readonly message: GoalMessage,
    private readonly listener: GoalListener,
    private readonly isPatient: boolean,
  ) {
    this.stopStatus = port.listen(
      `${message.action}/_action/status`,
      'action_msgs/GoalStatusArray',
      (list: object) => this.readList(listedIn(list)),
      { ...ACTION_TOPIC, latched: true },
    );
    queueMicrotask(() => listener.ready());
  }

  get isAbsent(): boolean {
    return this.hasList && [...this.candidates.values()].every(({ outcome }) => outcome);
  }

  get ending(): GoalProtocol['ending'] {
    if (this.candidates.size === 0 || !this.isAbsent) return undefined;
    const [{ isTimely, outcome }] = this.candidates.values();
    return this.candidates.size === 1 && (isTimely || this.hasFeedback) ? { outcome } : {};
  }

  send(robotSeconds: number | undefined): boolean {
    const { port, listener } = this;
    const feedback = (values: unknown): void => {
      this.hasFeedback = true;
      listener.arrived();
      listener.feedback(values);
    };
    const request = { ...this.message, feedback, end: listener.end.bind(listener) };
    if (port.send(() => (this.running = port.sendGoal!(request)))) return false;
    this.sent = { atMs: performance.now(), robotSeconds };
    this.silence = setTimeout(() => this.checkAccepted(), SILENCE_MS);
    return true;
  }

  cancel(): void {
    this.port.send(() => this.running?.cancel(), true);
  }

  reset(): void {
    this.hasList = false;
    clearTimeout(this.silence);
  }

  dispose(): void {
    clearTimeout(this.silence);
    this.running?.release();
    this.stopStatus();
  }

  private checkAccepted(): void {
    if (this.hasFeedback || this.candidates.size > 0) return;
    if (this.hasList)
      return this.listener.silent('Its server does not list it, and has probably rejected it.');
    // With no list at all, a goal that has no server looks like a healthy one whose list the bridge holds back.
    const cure = `Check the action's name and type, and that its server is running. If the bridge's topics_glob hides the action's status, give timeoutMs.`;
    if (!this.isPatient) this.listener.silent(cure);
  }

  private readList(listed: readonly GoalStatus[]): void {
    const { sent, candidates } = this;
    const uuidOf = (entry: GoalStatus): string => JSON.stringify(entry.goal_info?.goal_id?.uuid ?? '');
    this.hasList = true;
    if (!sent) return void (this.older = new Set(listed.map(uuidOf)));
    const isEarly = performance.now() - sent.atMs <= MAX_ACCEPT_MS;
    const mayBeOurs = isEarly || candidates.size === 0;
    for (const entry of listed) {
      const [uuid, outcome] = [uuidOf(entry), OUTCOMES.get(entry.status)];
      const known = candidates.get(uuid);
      if (known) known.outcome = outcome;
      if (known || !mayBeOurs || this.older?.has(uuid)) continue;
      const afterMs = 1000 * ((secondsIn(entry.goal_info?.stamp) ?? NaN) - (sent.robotSeconds ?? NaN));
      const isTimely = this.older ? isEarly : afterMs >= 0 && afterMs <= MAX_ACCEPT_MS;
      // A first list that comes late also holds the goals that ended long ago.
      if (isTimely || !outcome) candidates.set(uuid, { isTimely, outcome });
    }
    if (this.ending) this.listener.listedAsOver();
  }
}
