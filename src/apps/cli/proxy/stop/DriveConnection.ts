import type { Socket } from 'node:net';
import { WebSocket } from 'ws';
import { fieldsOf, readJson } from '../packets.js';

export interface DriveHost {
  readonly rosapi: string;
  dial(): WebSocket;
  /** Whether another page is driving. That page's zero will then stop the robot, and ours would fight it. */
  isAnotherDriving(): boolean;
  /** Moves cannot go on. The host answers by calling `stop`. */
  interrupt(reason: string): void;
  notice(line: string): void;
  /** The connection is closed for good. */
  ended(): void;
}

const TICK_MS = 200;
/** No move is sent into a connection that is this late, or that takes this long to open. */
const MAX_LAG_MS = 500;
const MAX_SILENT_MS = 3000;
/** On Humble a call holds up the commands behind it, at most for this long. A time-out is an answer too. */
const CALL_TIMEOUT_SECONDS = 0.2;
/** ROS 1 ignores that time-out. A bridge that answers pings for this long after a zero has handled the zero. */
const MAX_CALL_MS = 5000;
/** A bridge that has restarted loses messages until the robot has found its new publisher, so the zero is repeated. */
const REPEAT_MS = 2000;
const MAX_HELD_COMMANDS = 100;

/**
 * A connection to the bridge that carries one page's velocity commands and nothing else. The `StopGuard` owns it, and
 * keeps it after the page has gone for as long as a zero is owed.
 *
 * On Humble a call or a goal blocks all later packets of its connection. Here nothing of the page's can block a zero,
 * and since the moves come this way too, no move can arrive after the zero.
 */
export class DriveConnection {
  /** `stopping` lasts until the bridge is known to have handled a zero after the last move. */
  state: 'resting' | 'moving' | 'stopping' = 'resting';
  private readonly ticker = setInterval(() => this.tick(), TICK_MS);
  private socket!: WebSocket;
  private tcp: Socket | undefined;
  private advertisement: string | undefined;
  private zero = '';
  /** The commands that came while the first connection was opening. */
  private held: string[] | undefined = [];
  /** Since when the opening, or a pong, has been awaited. */
  private awaitedSinceMs: number | undefined;
  private repeatUntilMs = 0;
  /** The call whose reply shows that all before it was handled. It proves no stop once a move has followed it. */
  private call: { readonly id: string; readonly atMs: number; provesStop: boolean } | undefined;
  private calls = 0;
  private isReleased = false;

  constructor(
    readonly topic: string,
    private readonly host: DriveHost,
  ) {
    this.open();
  }

  advertise(packet: string): void {
    this.advertisement = packet;
    if (this.isOpen) this.socket.send(packet);
  }

  /** @param zero The packet that would end this move. */
  move(packet: string, zero: string): void {
    if (this.lagMs > MAX_LAG_MS || !this.send(packet))
      return this.host.interrupt('the bridge does not answer');
    this.state = 'moving';
    this.zero = zero;
    this.repeatUntilMs = 0;
    if (this.call) this.call.provesStop = false;
  }

  /** Sends the page's own zero. Without one, sends ours if the last command was a move. */
  stop(pageZero?: string): void {
    if (pageZero) this.send(pageZero);
    if (this.state !== 'moving') return;
    this.state = 'stopping';
    if (pageZero) this.confirm();
    else this.sendZero();
  }

  /** Closes as soon as no zero is owed. A close before that would make a ROS 2 bridge drop the zero. */
  release(): void {
    this.isReleased = true;
    this.stop();
    if (this.state === 'resting' && !this.call && !this.held?.length) this.end();
  }

  /** Closes now, whatever is owed. */
  end(): void {
    clearInterval(this.ticker);
    this.state = 'resting';
    this.socket.close();
    this.host.ended();
  }

  private get isOpen(): boolean {
    return this.socket.readyState === WebSocket.OPEN;
  }

  private get lagMs(): number {
    return this.awaitedSinceMs === undefined ? 0 : performance.now() - this.awaitedSinceMs;
  }

  private send(packet: string): boolean {
    if (this.isOpen) this.socket.send(packet);
    else if (this.held && this.held.length < MAX_HELD_COMMANDS) this.held.push(packet);
    else return false;
    return true;
  }

  private sendZero(): void {
    // Moves that are held have yet to go, and could come after the other page's zero.
    if (!this.held && this.host.isAnotherDriving()) return this.rest();
    if (this.send(this.zero)) this.confirm();
  }

  private confirm(): void {
    if (this.call || !this.isOpen) return;
    const id = `urdf-sync:stop:${this.calls++}`;
    const service = `${this.host.rosapi}/get_time`;
    this.call = { id, atMs: performance.now(), provesStop: true };
    this.send(JSON.stringify({ op: 'call_service', id, service, args: {}, timeout: CALL_TIMEOUT_SECONDS }));
  }

  private answered(): void {
    const provesStop = this.call?.provesStop;
    this.call = undefined;
    if (this.state === 'moving') return;
    if (this.state === 'stopping' && !provesStop) this.confirm();
    else if (performance.now() >= this.repeatUntilMs) this.rest();
  }

  private rest(): void {
    this.state = 'resting';
    this.repeatUntilMs = 0;
    if (this.isReleased) this.end();
  }

  private open(): void {
    this.awaitedSinceMs = performance.now();
    this.socket = this.host
      .dial()
      .on('error', () => undefined)
      .on('upgrade', ({ socket }) => (this.tcp = socket))
      .on('open', () => this.opened())
      .on('close', () => this.lost())
      .on('pong', () => {
        this.awaitedSinceMs = undefined;
        if (this.call && performance.now() - this.call.atMs > MAX_CALL_MS) this.answered();
      })
      .on('message', (data: Buffer) => {
        if (this.call && fieldsOf(readJson(data.toString())).id === this.call.id) this.answered();
      });
  }

  private opened(): void {
    const held = this.lagMs <= MAX_LAG_MS ? this.held : undefined;
    this.held = this.awaitedSinceMs = undefined;
    if (this.advertisement) this.send(this.advertisement);
    if (held) {
      for (const packet of held) this.send(packet);
      if (this.state === 'stopping' || this.isReleased) this.confirm();
    } else if (this.state === 'stopping') {
      this.repeatUntilMs = performance.now() + REPEAT_MS;
      this.sendZero();
    } else if (this.state === 'moving') this.host.interrupt('the bridge does not answer');
    else if (this.isReleased) this.end();
  }

  private lost(): void {
    this.held = this.call = undefined;
    if (this.state === 'moving') this.host.interrupt('the connection to the bridge is lost');
    if (this.state === 'stopping')
      this.host.notice(
        `The robot may still be moving. The zero on ${this.topic} is sent when the bridge is back.`,
      );
    else if (this.isReleased) this.end();
  }

  private tick(): void {
    if (this.socket.readyState === WebSocket.CLOSED) return this.open();
    if (this.lagMs > MAX_SILENT_MS) return this.abort();
    if (!this.isOpen) return;
    if (this.state === 'stopping' && this.repeatUntilMs > 0 && !this.call) this.sendZero();
    if (this.awaitedSinceMs !== undefined) return;
    this.awaitedSinceMs = performance.now();
    this.socket.ping();
  }

  /** A reset discards the moves that the system still holds. They could arrive after the next connection's zero. */
  private abort(): void {
    if (this.isOpen && this.socket.url.startsWith('ws:')) this.tcp?.resetAndDestroy();
    else this.socket.terminate();
  }
}
