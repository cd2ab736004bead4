import type { WebSocket } from 'ws';

/** The window never gets smaller. At 1 Mbit/s this takes 65 ms to send. */
export const MIN_WINDOW_BYTES = 8192;
/** How long a packet may wait in the system's and the network's buffers, on top of the round trip. */
const MAX_BUFFER_MS = 80;
const MAX_ROUND_TRIP_MS = 1000;
const MAX_ROUND_TRIP_STEP_MS = 5;
const PINGS_PER_WINDOW = 4;

interface Ping {
  /** The bytes that were sent before the ping, which is also its payload. */
  readonly sentBytes: number;
  readonly atMs: number;
  /** Whether so little was ahead of the ping that its delay is the network's own. */
  readonly isAlone: boolean;
}

/**
 * Says when a page can take more; each `Outbox` has one. The system's buffers take megabytes that `bufferedAmount`
 * does not show, so a ping follows the data, and its pong proves that the data has arrived. As much may be on its way
 * as arrived in the last round trip plus `MAX_BUFFER_MS`. That grows with each round trip until the network is full.
 */
export class SendWindow {
  private readonly pings: Ping[] = [];
  private readonly arrivals: { bytes: number; atMs: number }[] = [];
  private recentBytes = 0;
  private sentBytes = 0;
  private pingedBytes = 0;
  private arrivedBytes = 0;
  private lastPongMs = 0;
  private roundTripMs = MAX_ROUND_TRIP_MS;

  constructor(
    private readonly socket: WebSocket,
    onRoom: () => void,
  ) {
    socket.on('pong', (payload) => {
      this.acknowledge(Number(payload.toString()));
      onRoom();
    });
    this.ping();
  }

  get bytesOnTheirWay(): number {
    return this.sentBytes - this.arrivedBytes;
  }

  get hasRoom(): boolean {
    return this.bytesOnTheirWay < this.size();
  }

  /** How long a pong has been awaited in vain. */
  get silentMs(): number {
    return this.pings.length > 0 ? performance.now() - Math.max(this.pings[0].atMs, this.lastPongMs) : 0;
  }

  send(data: Buffer | string, binary: boolean): void {
    this.socket.send(data, { binary });
    this.sentBytes += Buffer.byteLength(data);
    // The second test is for a window that shrinks: what no ping follows must never be enough to fill it.
    const unpinged = this.sentBytes - this.pingedBytes;
    if (unpinged >= this.size() / PINGS_PER_WINDOW || unpinged >= MIN_WINDOW_BYTES) this.ping();
  }

  private get horizonMs(): number {
    return this.roundTripMs + MAX_BUFFER_MS;
  }

  private size(): number {
    const sinceMs = performance.now() - this.horizonMs;
    while (this.arrivals[0]?.atMs < sinceMs) this.recentBytes -= this.arrivals.shift()!.bytes;
    return Math.max(MIN_WINDOW_BYTES, this.recentBytes);
  }

  private ping(): void {
    const { sentBytes } = this;
    const isAlone = this.bytesOnTheirWay <= MIN_WINDOW_BYTES;
    this.pings.push({ sentBytes, atMs: performance.now(), isAlone });
    this.pingedBytes = sentBytes;
    this.socket.ping(String(sentBytes));
  }

  /** A client may answer only the last of several pings, and may send a pong unasked. */
  private acknowledge(sentBytes: number): void {
    const count = this.pings.findIndex((ping) => ping.sentBytes === sentBytes) + 1;
    const ping = this.pings.splice(0, count).pop();
    if (!ping) return;
    const atMs = performance.now();
    // The estimate rises slowly, or one stall would pass for a long way and allow deep buffers.
    const step = ping.isAlone ? MAX_ROUND_TRIP_STEP_MS : 0;
    this.roundTripMs = Math.min(atMs - ping.atMs, this.roundTripMs + step, MAX_ROUND_TRIP_MS);
    // Of a large packet that took long, only a part has arrived lately.
    const share = Math.min(1, this.horizonMs / (atMs - Math.max(ping.atMs, this.lastPongMs)));
    const bytes = Math.round((sentBytes - this.arrivedBytes) * share);
    this.arrivals.push({ bytes, atMs });
    this.recentBytes += bytes;
    this.arrivedBytes = sentBytes;
    this.lastPongMs = atMs;
  }
}
