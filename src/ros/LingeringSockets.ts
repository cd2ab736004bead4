import type { RosProblem } from './types.js';

/** After `dispose()`, so that Node can end. A stop is worth a longer wait than other commands. */
const LINGER_MS = { command: 3000, stop: 60_000 };
const MAX_SOCKETS = 8;

const STOP_IN_DOUBT: RosProblem = {
  code: 'publish-dropped',
  severity: 'error',
  message:
    'A stop that was sent into a stalled connection has not been confirmed, so the base may be driving or may start again. Stop it some other way.',
};

interface Lingering {
  readonly holdsStop: boolean;
  close?: () => void;
}

/**
 * The sockets that a `Connection` is done with, but that hold commands which the bridge has not confirmed. Each stays
 * open until it is confirmed or fails, however long a stall lasts, so that old moves never arrive without their stop.
 */
export class LingeringSockets {
  private readonly sockets = new Set<Lingering>();
  private timer: ReturnType<typeof setTimeout> | undefined;
  private onEmpty: (() => void) | undefined;

  constructor(private readonly report: (problem: RosProblem) => void) {}

  /** @param keep Keeps the socket, calls `ended` at its end, and gives the function that closes it. Returns whether it did. */
  add(holdsStop: boolean, keep: (ended: () => void) => (() => void) | undefined): boolean {
    const socket: Lingering = { holdsStop };
    socket.close = keep(() => this.forget(socket));
    if (!socket.close) return false;
    this.sockets.add(socket);
    if (this.sockets.size > MAX_SOCKETS) {
      const all = [...this.sockets];
      const spare = all.find((one) => !one.holdsStop) ?? all[0];
      if (spare.holdsStop) this.report(STOP_IN_DOUBT);
      this.close(spare);
    }
    return true;
  }

  /** Waits for the sockets for a while, closes those that are left, and then calls `done`. */
  dispose(done: () => void): void {
    if (this.sockets.size === 0) return done();
    this.onEmpty = done;
    this.timer = setTimeout(() => {
      const closeAll = (): void => [...this.sockets].forEach((socket) => this.close(socket));
      if (![...this.sockets].some(({ holdsStop }) => holdsStop)) return closeAll();
      this.report(STOP_IN_DOUBT);
      this.timer = setTimeout(closeAll, LINGER_MS.stop - LINGER_MS.command);
    }, LINGER_MS.command);
  }

  private close(socket: Lingering): void {
    socket.close?.();
    this.forget(socket);
  }

  private forget(socket: Lingering): void {
    if (!this.sockets.delete(socket) || this.sockets.size > 0) return;
    clearTimeout(this.timer);
    this.onEmpty?.();
  }
}
