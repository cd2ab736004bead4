import type { RosConnector } from '../RosConnector.js';

const MIN_INTERVAL_MS = 3000;
/** A large answer is asked for so much less often that it takes no more than this. */
const MAX_BYTES_PER_SECOND = 4000;

export interface Polling {
  /** Something hints at news. It is asked for at once, unless an earlier hint has used up the budget for that. */
  hurry(): void;
  stop(): void;
}

/**
 * Asks again and again for what ROS tells of no change in, whenever there is a connection.
 * @param ask Gives about the size of the answer in bytes, and must not reject.
 */
export function pollRos(
  connector: RosConnector,
  firstWaitMs: number,
  ask: (signal: AbortSignal) => Promise<number>,
): Polling {
  let timer: ReturnType<typeof setTimeout> | undefined;
  let asking: AbortController | undefined;
  let intervalMs = MIN_INTERVAL_MS;
  let hurriedAtMs = -Infinity;
  const pause = (): void => {
    clearTimeout(timer);
    asking?.abort();
  };
  const run = async (): Promise<void> => {
    const { signal } = (asking = new AbortController());
    const bytes = await ask(signal);
    intervalMs = Math.max(MIN_INTERVAL_MS, (1000 * bytes) / MAX_BYTES_PER_SECOND);
    if (!signal.aborted) askIn(intervalMs);
  };
  const askIn = (waitMs: number): void => {
    pause();
    if (connector.state === 'connected') timer = setTimeout(() => void run(), waitMs);
  };
  const stopWatching = connector.on('state', () => askIn(firstWaitMs));
  askIn(firstWaitMs);
  return {
    hurry() {
      if (performance.now() - hurriedAtMs < intervalMs) return;
      hurriedAtMs = performance.now();
      askIn(firstWaitMs);
    },
    stop() {
      pause();
      stopWatching();
    },
  };
}
