/* Lets the command end only after the robot has its zero. */
import { constants } from 'node:os';
import { setTimeout as delay } from 'node:timers/promises';
import { warn } from '../../terminal.js';
import type { StopGuard } from './StopGuard.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** Under npm one Ctrl-C arrives twice, from the terminal and from npm. The zero gets this long in any case. */
const MIN_CLOSING_MS = 200;

export function stopOnSignals(guard: StopGuard): void {
  let grace: Promise<boolean> | undefined;
  const handle = async (signal: NodeJS.Signals): Promise<void> => {
    const closing = grace ?? guard.close();
    grace ??= delay(MIN_CLOSING_MS, false);
    if (!(await closing)) warn('The bridge has not confirmed the stop. The robot may still be moving.');
    // Ending by the signal itself tells a shell or a service manager that the command did not fail.
    process.removeAllListeners(signal);
    if (process.platform !== 'win32') process.kill(process.pid, signal);
    process.exit(128 + constants.signals[signal]);
  };
  for (const signal of SIGNALS) process.on(signal, () => void handle(signal));
}
