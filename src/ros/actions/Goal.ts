import { MAX_TIMER_MS } from '../../base/checks.js';
import { messageOf, quote } from '../../base/text/messages.js';
import { connectorPort, type ConnectorPort } from '../ConnectorPort.js';
import type { RosConnector } from '../RosConnector.js';
import { RosError, type RosErrorCode } from '../RosError.js';
import { Delivery } from './Delivery.js';
import type { GoalListener, GoalProtocol, Outcome } from './GoalProtocol.js';
import { ENDINGS, MAY_BE_RUNNING, notSentIntoStall, UNCONFIRMED, UNTHREADED_CURE } from './wording.js';

/** How long a server has to confirm a cancel. */
const CANCEL_WAIT_MS = 3000;
/** How long a result may come after the final status, and how long a large one may then take. */
const RESULT_WAIT = { ms: 1000, backlogMs: 5000 };
/** A bridge that a goal blocks, and that has no topic to send, cannot be told from a dead one. It gets this long. */
const MIN_PATIENCE_MS = 600_000;

type TimerName = 'limit' | 'cancel' | 'result';

/** The app's side of a goal. */
export interface Caller {
  /** Begins each message, as in "The goal for /x". */
  readonly what: string;
  readonly signal: AbortSignal | undefined;
  readonly timeoutMs: number;
  readonly onFeedback: ((values: never) => void) | undefined;
  resolve(result: unknown): void;
  reject(error: Error): void;
}

/**
 * One goal from `sendGoal` to its end. It belongs to the connector, and outlasts its promise for as long as a cancel
 * is unconfirmed or may yet be asked for. What it learns after the promise has settled, it reports as a problem.
 */
export class Goal implements GoalListener {
  private readonly port: ConnectorPort;
  private readonly over = new AbortController();
  private readonly stops: (() => void)[];
  private readonly timers = new Map<TimerName, ReturnType<typeof setTimeout>>();
  private protocol: GoalProtocol | undefined;
  private delivery: Delivery | undefined;
  private cancelling: { readonly isTimeout: boolean; isRead: boolean } | undefined;
  private isSettled = false;
  private hasLostConnection = false;

  constructor(
    connector: RosConnector,
    private readonly caller: Caller,
  ) {
    const { signal, timeoutMs } = caller;
    const abort = (): void => this.cancel();
    this.port = connectorPort(connector);
    signal?.addEventListener('abort', abort);
    this.stops = [
      () => signal?.removeEventListener('abort', abort),
      this.port.beforeDispose(() => this.connectorDisposed()),
      connector.on('state', () => this.connectionChanged()),
    ];
    if (timeoutMs <= MAX_TIMER_MS) this.after('limit', timeoutMs, () => this.cancel(true));
  }

  /** Aborts when there is nothing more to do for the goal. */
  get signal(): AbortSignal {
    return this.over.signal;
  }

  start(protocol: GoalProtocol): void {
    const { what, timeoutMs } = this.caller;
    const clash = `was not sent, as its topic has another type. Check the action's type.`;
    const late = `was not confirmed in time, as the connection stalls. A cancel is sent behind it. ${MAY_BE_RUNNING}`;
    const listener = {
      notSent: (isStalled: boolean) =>
        this.fail(isStalled ? notSentIntoStall(what) : this.error('refused', clash)),
      late: () => this.abandon('offline', late),
    };
    const patienceMs = MIN_PATIENCE_MS + (Number.isFinite(timeoutMs) ? timeoutMs : 0);
    this.protocol = protocol;
    this.delivery = new Delivery(this.port, protocol, listener, patienceMs);
  }

  /** Ends a goal that is known not to be running. */
  fail(error: Error): void {
    this.close();
    this.caller.reject(error);
  }

  ready(): void {
    this.delivery?.start();
  }

  arrived(): void {
    this.delivery?.confirm();
  }

  feedback(values: unknown): void {
    this.delivery?.endPatience();
    try {
      if (!this.isSettled) this.caller.onFeedback?.(values as never);
    } catch (error) {
      const message = `${this.caller.what} has an onFeedback that threw: ${messageOf(error)}`;
      this.port.report({ code: 'callback-failed', severity: 'error', message });
    }
  }

  end(outcome: Outcome, result?: unknown, reason?: unknown): void {
    if (this.signal.aborted) return;
    const words = typeof reason === 'string' && reason ? `: ${quote(reason)}` : '.';
    this.close();
    if (outcome === 'cancelled' && this.cancelling?.isTimeout)
      this.reject('timeout', `${this.lateness()}, and its server has cancelled it.`, result);
    else if (outcome !== 'succeeded') this.reject(outcome, `${ENDINGS[outcome]}${words}`, result);
    else if (!this.isSettled) this.caller.resolve(result ?? {});
    else if (this.cancelling) this.report('was carried out to its end before its cancel took effect.');
  }

  listedAsOver(): void {
    if (this.timers.has('result')) return;
    const endWithoutResult = (): void => {
      // A goal that was listed meanwhile may be ours.
      const { ending } = this.protocol!;
      if (!ending || this.signal.aborted || !this.port.isConnected()) return this.clear('result');
      const { outcome, reason } = ending;
      const message = `${this.caller.what} succeeded, but its result was lost on the way, so it is given as {}.`;
      if (outcome === 'succeeded' && !this.isSettled)
        this.port.report({ code: 'bad-message', severity: 'warning', message });
      this.end(outcome ?? 'timeout', undefined, reason);
    };
    // A large result may be on its way, and the answer to a probe comes behind it.
    const options = { timeoutMs: RESULT_WAIT.backlogMs, signal: this.signal };
    this.after('result', RESULT_WAIT.ms, () => {
      this.port.askTime(options).then(endWithoutResult, endWithoutResult);
    });
  }

  silent(cure: string): void {
    if (!this.delivery?.isSent) return this.fail(this.error('refused', `was not sent. ${cure}`));
    if (this.cancelling) return;
    if (this.isSettled) return void (this.protocol!.isAbsent && this.close());
    // An old bridge may be blocked for good by a goal that it never answers, and only a new connection helps.
    this.delivery.unblock();
    this.abandon(
      'timeout',
      `is given up, as nothing is heard of it. ${cure} A cancel is sent. ${MAY_BE_RUNNING}`,
    );
  }

  /** Tells the caller now, and cancels a goal that nobody waits for any more. */
  private abandon(code: RosErrorCode, words: string): void {
    this.reject(code, words);
    this.cancel();
  }

  private cancel(isTimeout = false): void {
    if (this.cancelling) return;
    if (!this.delivery?.isSent) {
      const words = isTimeout
        ? `${this.lateness()}, and was never sent.`
        : 'was cancelled before it was sent.';
      return this.fail(this.error(isTimeout ? 'timeout' : 'cancelled', words));
    }
    this.delivery.stop();
    this.cancelling = { isTimeout, isRead: false };
    this.sendCancel();
  }

  /** A goal outlives its connection, so its cancel goes over each new one until a bridge has read it. */
  private sendCancel(): void {
    const cancelling = this.cancelling!;
    cancelling.isRead = false;
    this.after('cancel', CANCEL_WAIT_MS, () => this.judgeCancel());
    if (!this.port.isConnected()) return;
    this.protocol!.cancel();
    this.port.prober.ask(() => {
      cancelling.isRead = true;
      // The server's time to confirm begins only now.
      if (!this.timers.has('cancel')) this.after('cancel', CANCEL_WAIT_MS, () => this.judgeCancel());
    });
  }

  /** The server has not confirmed the cancel. */
  private judgeCancel(): void {
    const { isRead, isTimeout } = this.cancelling!;
    const [protocol, delivery] = [this.protocol!, this.delivery!];
    this.timers.delete('cancel');
    if (this.timers.has('result')) return this.after('cancel', RESULT_WAIT.ms, () => this.judgeCancel());
    if (isRead && protocol.isAbsent)
      return this.fail(this.error('timeout', 'is not running, but its server has confirmed no cancel.'));
    const isDeaf = this.hasLostConnection && protocol.mayBlock;
    const cause = isRead ? (isDeaf ? 'reconnected' : 'ignored') : delivery.isBlocking ? 'blocked' : 'unread';
    const code = cause === 'unread' && !isTimeout ? 'offline' : 'timeout';
    this.tellUnconfirmed(code, UNCONFIRMED[cause]);
    if (isRead) this.close();
  }

  private tellUnconfirmed(code: RosErrorCode, cause: string): void {
    const late = this.cancelling?.isTimeout ? `${this.lateness()}, and ` : '';
    const words = `${late}may still be running. ${cause}`;
    if (this.isSettled) this.report(words);
    else this.reject(code, words);
  }

  private connectionChanged(): void {
    const { delivery, port } = this;
    if (!delivery?.isSent) {
      const words = 'was not sent, as there is no connection to the bridge.';
      return void (port.isConnected() || this.fail(this.error('offline', words)));
    }
    const cure = delivery.isBlocking ? ` ${UNTHREADED_CURE}` : '';
    const mustCancel = delivery.state === 'sent' || this.cancelling;
    this.hasLostConnection = true;
    this.protocol!.reset();
    delivery.stop();
    delivery.unblock();
    for (const name of ['limit', 'result'] as const) this.clear(name);
    if (port.isConnected()) return void (this.cancelling && this.sendCancel());
    const next = mustCancel ? ' A cancel is sent once there is a connection.' : '';
    this.reject('offline', `has lost the connection to the bridge. ${MAY_BE_RUNNING}${next}${cure}`);
    if (mustCancel) this.cancelling ??= { isTimeout: false, isRead: false };
    else if (!this.caller.signal) this.close();
  }

  private connectorDisposed(): void {
    const { delivery, port, caller } = this;
    if (!delivery?.isSent) return this.cancel();
    const tell = (cause: string): void => this.tellUnconfirmed('offline', cause);
    if (this.isSettled && !this.cancelling) {
      caller.signal?.addEventListener('abort', () => tell(UNCONFIRMED.disposedOffline), { once: true });
    } else if (port.isConnected()) {
      this.protocol!.cancel();
      tell(delivery.isBlocking ? UNCONFIRMED.blocked : UNCONFIRMED.disposed);
    } else tell(UNCONFIRMED.disposedOffline);
    this.close();
  }

  private lateness(): string {
    return `had no result in ${this.caller.timeoutMs} ms`;
  }

  private error(code: RosErrorCode, words: string, result?: unknown): RosError {
    return new RosError(code, `${this.caller.what} ${words}`, result);
  }

  /** Tells the caller, and goes on watching the goal. */
  private reject(code: RosErrorCode, words: string, result?: unknown): void {
    this.isSettled = true;
    this.caller.reject(this.error(code, words, result));
  }

  private report(words: string): void {
    this.port.report({ code: 'publish-dropped', severity: 'error', message: `${this.caller.what} ${words}` });
  }

  private after(name: TimerName, ms: number, then: () => void): void {
    this.clear(name);
    if (!this.signal.aborted) this.timers.set(name, setTimeout(then, ms));
  }

  private clear(name: TimerName): void {
    clearTimeout(this.timers.get(name));
    this.timers.delete(name);
  }

  private close(): void {
    if (this.signal.aborted) return;
    this.over.abort();
    for (const timer of this.timers.values()) clearTimeout(timer);
    for (const stop of this.stops) stop();
    this.delivery?.stop();
    this.delivery?.unblock();
    this.protocol?.dispose();
  }
}
