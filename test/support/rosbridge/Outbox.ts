import type { WebSocket } from 'ws';
import { toCbor, toFragments, toJson } from './encoding.js';
import type { Graph } from './Graph.js';

const MAX_WAITING_PACKETS = 1000;
/** Above this, ROS 1's server stops every thread that writes to the client, until the socket has taken it all. */
const MAX_ROS1_BUFFERED_BYTES = 65_536;

/** The way out to one client, whose session owns it. When the socket is full, ROS 1 makes writers wait and ROS 2 drops. */
export class Outbox {
  bytesSent = 0;
  packetsSent = 0;
  /** Any packet that names a size sets it for all that this client is sent from then on. */
  fragmentSize = Infinity;
  private isFull = false;
  private isClosed = false;
  /** A writer takes turns with the others, packet by packet. */
  private readonly waiting: { packets: (string | Uint8Array)[]; done?: () => void }[] = [];
  private isFlushing = false;

  constructor(
    private readonly graph: Graph,
    private readonly socket: WebSocket,
    private readonly log: (line: string) => void,
  ) {}

  /** Calls `done` when the writing thread may go on. `cborType` asks for CBOR, and names the message's type. */
  send(packet: any, done?: () => void, cborType?: string) {
    if (this.isClosed) return done?.();
    let packets;
    try {
      packets = this.encode(packet, cborType);
    } catch (error: any) {
      this.log(`Exception calling subscribe callback: ${error.message}`);
      return done?.();
    }
    if (this.graph.version === 'ros1') {
      this.waiting.push({ packets, done });
      return this.flush();
    }
    for (const data of packets) {
      if (this.waiting.length < MAX_WAITING_PACKETS) this.waiting.push({ packets: [data] });
      else this.log('Write queue full, dropping outgoing message');
      this.flush();
    }
    done?.();
  }

  /** ROS 1 wakes the threads that wait for this client when the connection breaks, but never after a clean close. */
  close(isClean: boolean) {
    this.isClosed = true;
    for (const { done } of this.waiting.splice(0)) if (!isClean) done?.();
  }

  private encode(packet: any, cborType?: string) {
    const { version, options } = this.graph;
    const size = Math.min(this.fragmentSize, options.maxMessageSize);
    const data = cborType ? toCbor(version, cborType, packet) : toJson(version, packet, options);
    if (data.length <= size) return [data];
    if (typeof data !== 'string') throw new Error('CBOR cannot be sent in fragments');
    return toFragments(version, data, size, packet.id).map((fragment) => toJson(version, fragment, options));
  }

  private flush() {
    if (this.isFlushing) return;
    this.isFlushing = true;
    while (!this.isFull && this.waiting.length > 0) {
      const writer = this.waiting.shift()!;
      this.write(writer.packets.shift()!);
      if (writer.packets.length > 0) this.waiting.push(writer);
      else writer.done?.();
    }
    this.isFlushing = false;
  }

  private write(data: string | Uint8Array) {
    if (this.socket.readyState !== this.socket.OPEN) return;
    this.bytesSent += Buffer.byteLength(data);
    const number = ++this.packetsSent;
    this.socket.send(data, (error) => {
      if (error || number !== this.packetsSent || this.socket.readyState !== this.socket.OPEN) return;
      this.isFull = false;
      this.flush();
    });
    this.isFull = this.socket.bufferedAmount > (this.graph.version === 'ros1' ? MAX_ROS1_BUFFERED_BYTES : 0);
  }
}
