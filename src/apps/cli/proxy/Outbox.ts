import type { WebSocket } from 'ws';
import { Lane, type Outgoing } from './Lane.js';
import { SendWindow } from './SendWindow.js';

/** The lane that goes before all others. It is for short replies, by whose delay a page judges its connection. */
export const URGENT = 'urgent';

/** Room for the largest reply, and for the topics beside it. */
const MAX_WAITING_BYTES = 400 * 1024 * 1024;
const MAX_SILENT_MS = 60_000;
/** A large packet is acknowledged only at its end, so the page gets more time for it. */
const MIN_BYTES_PER_MS = 10;

/**
 * Holds what waits for one page, and sends it as fast as the page takes it. A `PageConnection` owns it. The lanes
 * share the connection byte for byte, so a large file or a camera does not hold up the joints.
 */
export class Outbox {
  private readonly window: SendWindow;
  private readonly lanes = new Map<string, Lane>();
  /** How far the lanes have been served. A lane that was idle starts here, and so saves up no credit. */
  private served = 0;
  private waitingBytes = 0;

  constructor(
    socket: WebSocket,
    private readonly giveUp: (reason: string) => void,
  ) {
    this.window = new SendWindow(socket, () => this.flush());
  }

  add(laneName: string, packet: Outgoing): void {
    const lane = this.lanes.get(laneName) ?? new Lane();
    this.lanes.set(laneName, lane);
    if (lane.isEmpty) lane.served = Math.max(lane.served, this.served);
    this.waitingBytes -= lane.bytes;
    lane.add(packet);
    this.waitingBytes += lane.bytes;
    this.flush();
    const { silentMs, bytesOnTheirWay } = this.window;
    if (this.waitingBytes > MAX_WAITING_BYTES)
      this.giveUp('it is too slow for its replies and latched topics');
    else if (silentMs > MAX_SILENT_MS + bytesOnTheirWay / MIN_BYTES_PER_MS)
      this.giveUp('it has read nothing for a minute');
  }

  private flush(): void {
    while (this.waitingBytes > 0 && this.window.hasRoom) {
      const lane = this.nextLane();
      this.waitingBytes -= lane.bytes;
      const [data, isBinary] = lane.take();
      this.waitingBytes += lane.bytes;
      this.served = Math.max(this.served, lane.served);
      lane.served += data.length;
      this.window.send(data, isBinary);
    }
  }

  /** Fair queueing: the lane whose next part would be done first if all lanes were sent side by side. */
  private nextLane(): Lane {
    let next: Lane | undefined;
    for (const [name, lane] of this.lanes) {
      if (lane.isEmpty) continue;
      if (name === URGENT) return lane;
      if (!next || lane.served + lane.nextBytes < next.served + next.nextBytes) next = lane;
    }
    return next!;
  }
}
