import { execFile } from 'node:child_process';
import { isatty } from 'node:tty';

/** A shell sends no signal when it brings a running job to the foreground, so a background job has to look. */
const LOOK_EVERY_MS = 2000;

/**
 * Calls the listener when Enter is pressed. The system suspends a background job that reads its terminal, which
 * would freeze the way to the robot, so this listens only in the foreground.
 */
export function onEnter(listener: () => void): void {
  let timer: NodeJS.Timeout | undefined;
  const listenInForeground = (): void => {
    process.stdin.pause();
    void isInBackground().then((isBackground) => {
      clearTimeout(timer);
      if (isBackground) timer = setTimeout(listenInForeground, LOOK_EVERY_MS).unref();
      else process.stdin.resume();
    });
  };
  listenInForeground();
  process.stdin
    .on('error', () => undefined)
    .on('data', (typed: Buffer) => {
      if (typed.includes('\n')) listener();
    });
  // After Ctrl-Z, the job may go on in the background.
  process.on('SIGCONT', listenInForeground);
}

async function isInBackground(): Promise<boolean> {
  if (process.platform === 'win32' || !isatty(0)) return false;
  return new Promise((resolve) => {
    execFile('ps', ['-o', 'pgid=', '-o', 'tpgid=', '-p', String(process.pid)], (error, groups) => {
      const [ours, foreground] = groups.trim().split(/\s+/);
      // A container may have no `ps`. There the command is the terminal's only job.
      resolve(!error && ours !== foreground);
    });
  });
}
