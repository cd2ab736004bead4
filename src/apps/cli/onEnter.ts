import { spawnSync } from 'node:child_process';
import { isatty } from 'node:tty';

/**
 * Calls the listener when Enter is pressed. The system suspends a background job that reads its terminal, which
 * would freeze the way to the robot, so this listens only in the foreground.
 */
export function onEnter(listener: () => void): void {
  const follow = (): void => void (isInBackground() ? process.stdin.pause() : process.stdin.resume());
  process.stdin
    .on('error', () => undefined)
    .on('data', (typed: Buffer) => {
      if (typed.includes('\n')) listener();
    });
  follow();
  // The shell sends this for `bg` and `fg`.
  process.on('SIGCONT', follow);
}

function isInBackground(): boolean {
  if (process.platform === 'win32' || !isatty(0)) return false;
  const ps = spawnSync('ps', ['-o', 'pgid=', '-o', 'tpgid=', '-p', String(process.pid)], {
    encoding: 'utf8',
  });
  // A container may have no `ps`. There the command is the terminal's only job.
  if (ps.status !== 0) return false;
  const [ours, foreground] = ps.stdout.trim().split(/\s+/);
  return ours !== foreground;
}
