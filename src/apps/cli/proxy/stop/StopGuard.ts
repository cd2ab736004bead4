import { setTimeout as delay } from 'node:timers/promises';
import type { WebSocket } from 'ws';
import { withSlash } from '../packets.js';
import { DriveConnection } from './DriveConnection.js';

export interface StopGuardOptions {
  readonly cmdVel: string;
  readonly rosapi: string;
  readonly notice: (line: string) => void;
  readonly dial: () => WebSocket;
}

const MAX_CLOSING_MS = 2000;
const POLL_MS = 5;

/** Knows every page's velocity commands, and so whether the robot is owed a zero. `BridgeProxy` owns it. */
export class StopGuard {
  /** Once this is set, no move passes. */
  isClosing = false;
  readonly notice: (line: string) => void;
  private readonly connections = new Set<DriveConnection>();

  constructor(private readonly options: StopGuardOptions) {
    this.notice = options.notice;
  }

  covers(topic: string): boolean {
    return withSlash(topic) === withSlash(this.options.cmdVel);
  }

  /** @param interrupt Called when the page's moves cannot go on. */
  connect(topic: string, interrupt: (reason: string) => void): DriveConnection {
    const connection: DriveConnection = new DriveConnection(topic, {
      ...this.options,
      interrupt,
      isAnotherDriving: () =>
        !this.isClosing &&
        [...this.connections].some((other) => other.topic === topic && other.state === 'moving'),
      ended: () => void this.connections.delete(connection),
    });
    this.connections.add(connection);
    return connection;
  }

  /** Stops all driving for good. Resolves with true once no zero is owed, or with false after `MAX_CLOSING_MS`. */
  async close(): Promise<boolean> {
    this.isClosing = true;
    for (const connection of this.connections) connection.stop();
    const untilMs = performance.now() + MAX_CLOSING_MS;
    const isOwed = (): boolean => [...this.connections].some(({ state }) => state !== 'resting');
    while (isOwed() && performance.now() < untilMs) await delay(POLL_MS);
    const isStopped = !isOwed();
    for (const connection of this.connections) connection.end();
    return isStopped;
  }
}
