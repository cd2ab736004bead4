import { MAX_TIMER_MS } from '../base/checks.js';

/**
 * - `offline`: there was no connection, or it was lost before the reply.
 * - `timeout`: no reply came in time.
 * - `refused`: the other side answered that it cannot or will not.
 * - `aborted`: an action's server gave up on its goal.
 * - `cancelled`: a goal was cancelled, by this app or by another client.
 */
export type RosErrorCode = 'offline' | 'timeout' | 'refused' | 'aborted' | 'cancelled';

/** A service call, a goal or a request to the instance manager that failed. The message says what was asked. */
export class RosError extends Error {
  override readonly name = 'RosError';

  constructor(
    readonly code: RosErrorCode,
    message: string,
    /** The result that an action's server sent with a goal that did not succeed. */
    readonly result?: unknown,
  ) {
    super(message);
  }
}

/**
 * Calls `fail` once the time is up or the signal aborts, unless the returned function is called first.
 * @param what Begins the message, as in "The call of /x".
 * @param lack Goes on with it, up to the time.
 * @param suspects What the message says to check.
 */
export function guard(
  what: string,
  { timeoutMs = 10_000, signal }: { readonly timeoutMs?: number; readonly signal?: AbortSignal },
  fail: (reason: Error) => void,
  lack = 'got no reply',
  suspects = 'its server',
): () => void {
  const abort = (): void => fail(signal?.reason as Error);
  const late = (): void =>
    fail(
      new RosError('timeout', `${what} ${lack} in ${timeoutMs} ms. Check ${suspects}, or raise timeoutMs.`),
    );
  const timer = timeoutMs <= MAX_TIMER_MS ? setTimeout(late, timeoutMs) : undefined;
  signal?.addEventListener('abort', abort);
  return () => {
    clearTimeout(timer);
    signal?.removeEventListener('abort', abort);
  };
}
