import { checkPositive, checkSource, MAX_TIMER_MS } from '../checks.js';
import type { Source } from './Source.js';

/** Holds the newest message of a source until it is taken. */
export interface Latest<Message> {
  /** Undefined if nothing has come since the last call. */
  take(): Message | undefined;
  dispose(): void;
}

/** For a frame loop, which wants only the newest message, and each only once. It subscribes at once. */
export function latest<Message>(source: Source<Message>): Latest<Message> {
  checkSource(source);
  let unread: Message | undefined;
  const unsubscribe = source((message) => (unread = message));
  return {
    take() {
      const message = unread;
      unread = undefined;
      return message;
    },
    dispose() {
      unsubscribe();
      unread = undefined;
    },
  };
}

/** Gives the newest unread message at each interval, if there is one. Unlike `throttle`, it never loses the last. */
export function poll<Message>(source: Source<Message>, intervalMs: number): Source<Message> {
  checkSource(source);
  const periodMs = Math.min(MAX_TIMER_MS, checkPositive('intervalMs', intervalMs));
  return (listener) => {
    const newest = latest(source);
    const timer = setInterval(() => {
      const message = newest.take();
      if (message !== undefined) listener(message);
    }, periodMs);
    return () => {
      clearInterval(timer);
      newest.dispose();
    };
  };
}
