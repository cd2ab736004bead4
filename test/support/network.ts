/* A bad network between a client and a server on loopback. */
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { connect, createServer, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';

const REAL_CLOCK = { setInterval, clearInterval, performance };
const TICK_MS = 2;

/** A test may change `network.options` while the network runs. */
export interface NetworkOptions {
  /** Towards the client, for each connection. 1 Mbit/s is 125,000. Default: no limit. */
  downBytesPerSecond: number;
  upBytesPerSecond: number;
  /** One way. Default 0. */
  delayMs: number;
  /**
   * How much waits in the network, each way, before the sender's writes back up. The default of 2 MB is as deep as real
   * sockets' buffers grow. A sender in another process also fills the kernel's buffers, which hold some megabytes more.
   */
  bufferBytes: number;
  /** By default the network runs on the real clock, even when a test fakes it. */
  onTestClock?: boolean;
}

/** One direction of one connection. The network owns it. */
class Pipe {
  delivered = 0;
  private readonly waiting: Buffer[] = [];
  private readonly travelling: { data: Buffer; dueMs: number }[] = [];
  /** The bytes that have left the buffer. */
  private departed = 0;
  private allowance = 0;
  private lastMs: number | undefined;
  isEnded = false;
  /** The socket at the sending end, or null when that is in another process. */
  private sender: any;
  private finishWrite?: () => void;

  constructor(
    private readonly from: Socket,
    private readonly to: Socket,
    private readonly conditions: () => {
      rate: number;
      delayMs: number;
      bufferBytes: number;
      isStalled: boolean;
      now: number;
    },
    findSender: () => Socket | undefined,
  ) {
    from.on('data', (data: Buffer) => {
      this.waiting.push(data);
      if (this.sender === undefined) this.sender = this.watch(findSender());
      this.move();
    });
    for (const event of ['end', 'close']) from.on(event, () => (this.isEnded = true));
  }

  move() {
    const { rate, delayMs, isStalled, now } = this.conditions();
    const earned =
      rate === Infinity ? Infinity : (this.allowance % 1 || 0) + ((now - (this.lastMs ?? now)) / 1000) * rate;
    this.allowance = isStalled || this.to.writableNeedDrain ? 0 : earned;
    this.lastMs = now;
    while (this.waiting.length > 0 && this.allowance >= 1) {
      const data = this.waiting[0].subarray(0, Math.floor(this.allowance));
      if (data.length === this.waiting[0].length) this.waiting.shift();
      else this.waiting[0] = this.waiting[0].subarray(data.length);
      this.allowance -= data.length;
      this.departed += data.length;
      this.travelling.push({ data, dueMs: now + delayMs });
    }
    while (!isStalled && this.travelling[0]?.dueMs <= now) {
      const { data } = this.travelling.shift()!;
      this.delivered += data.length;
      if (this.to.writable) this.to.write(data);
    }
    this.releaseSender();
    if (
      this.isEnded &&
      !isStalled &&
      this.waiting.length + this.travelling.length === 0 &&
      this.to.writable
    ) {
      if (this.from.destroyed) this.to.destroySoon();
      else this.to.end();
    }
  }

  /** Lets the sender go on when the network has room, or when the connection is over. */
  releaseSender() {
    if (!this.sender) {
      if (this.isFull()) this.from.pause();
      else this.from.resume();
    } else if (this.finishWrite && (this.from.destroyed || !this.isFull())) {
      const finish = this.finishWrite;
      this.finishWrite = undefined;
      finish();
    }
  }

  private isFull() {
    const written = this.sender?._handle?.bytesWritten ?? this.from.bytesRead;
    return written - this.departed >= this.conditions().bufferBytes;
  }

  /**
   * Node cannot shrink the kernel's buffers, which would hide a full network from the sender for megabytes. So a write
   * in this process does not finish while the network is full, which looks to the sender just like a full socket.
   */
  private watch(sender: any) {
    if (!sender) return null;
    for (const method of ['_write', '_writev']) {
      const write = sender[method].bind(sender);
      sender[method] = (...args: any[]) => {
        const finish = args.pop();
        write(...args, (error?: Error) => {
          if (error || this.from.destroyed || !this.isFull()) finish(error);
          else this.finishWrite = finish;
        });
      };
    }
    return sender;
  }
}

/** Puts a TCP relay in front of a ws or http address on loopback, until the test ends. Clients use its `url`. */
export async function startNetwork(target: string, given: Partial<NetworkOptions> = {}) {
  const options: NetworkOptions = {
    ...{ downBytesPerSecond: Infinity, upBytesPerSecond: Infinity, delayMs: 0, bufferBytes: 2_000_000 },
    ...given,
  };
  const { setInterval, clearInterval, performance } = options.onTestClock ? globalThis : REAL_CLOCK;
  const { hostname, port: targetPort } = new URL(target);
  const connections: { sockets: Socket[]; up: Pipe; down: Pipe }[] = [];
  let isStalled = false;
  let isCut = false;
  /** So many of the first connections are stalled by themselves. */
  let stalledOld = 0;

  const localSockets = new Set<Socket>();
  const channels = ['net.client.socket', 'net.server.socket'];
  const note = ({ socket }: any) => localSockets.add(socket.once('close', () => localSockets.delete(socket)));
  for (const channel of channels) subscribe(channel, note);
  const pipe = (
    from: Socket,
    to: Socket,
    rate: 'upBytesPerSecond' | 'downBytesPerSecond',
    index = connections.length,
  ) =>
    new Pipe(
      from.setNoDelay().on('error', () => {}),
      to,
      () => ({
        ...options,
        rate: options[rate],
        isStalled: isStalled || index < stalledOld,
        now: performance.now(),
      }),
      () =>
        [...localSockets].find(
          (end) => end.localPort === from.remotePort && end.remotePort === from.localPort,
        ),
    );

  const server = createServer({ allowHalfOpen: true }, (client) => {
    if (isCut) return void client.destroy();
    const upstream = connect({ host: hostname, port: +targetPort, allowHalfOpen: true });
    connections.push({
      sockets: [client, upstream],
      up: pipe(client, upstream, 'upBytesPerSecond'),
      down: pipe(upstream, client, 'downBytesPerSecond'),
    });
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  const ticking = setInterval(() => {
    for (const { sockets, up, down } of connections)
      if (!sockets.every((socket) => socket.destroyed)) for (const direction of [up, down]) direction.move();
  }, TICK_MS);

  const cut = () => {
    isCut = true;
    for (const { sockets, up, down } of connections) {
      for (const socket of sockets) socket.destroy();
      for (const direction of [up, down]) direction.releaseSender();
    }
  };
  onTestFinished(async () => {
    cut();
    clearInterval(ticking);
    for (const channel of channels) unsubscribe(channel, note);
    await new Promise((resolve) => server.close(resolve));
  });

  return {
    url: target.replace(/\/\/[^/]+/, `//127.0.0.1:${(server.address() as any).port}`),
    options,
    /** The bytes that have come out at the far end, over all connections. */
    delivered: (direction: 'up' | 'down') =>
      connections.reduce((sum, ends) => sum + ends[direction].delivered, 0),
    /** Whether the client has closed a connection, which in a stall the server cannot know yet. */
    isClosedByClient: (index: number) => connections[index].up.isEnded,
    /** Nothing arrives either way, not even a close, and nothing is lost. */
    stall: () => void (isStalled = true),
    /** Stalls the connections that exist, as TCP's back-off does after an outage. Later ones work. */
    stallOld: () => void (stalledOld = connections.length),
    /** Ends every connection, loses what was on its way, and turns new connections away. */
    cut,
    /** Ends a stall or a cut. */
    resume() {
      isStalled = isCut = false;
      stalledOld = 0;
    },
  };
}
