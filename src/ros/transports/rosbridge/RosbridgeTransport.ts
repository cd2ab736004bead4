import { Ros, type RosbridgeMessage } from 'roslib';
import { asText, quote } from '../../../base/text/messages.js';
import { uniqueId } from '../../spelling.js';
import type { AdvertiseOptions } from '../../types.js';
import { reportDropped, Socket, webSocketClass } from '../Socket.js';
import type {
  GoalRequest,
  MessageListener,
  Reply,
  RunningGoal,
  TopicReader,
  TopicWriter,
  Transport,
  TransportHost,
} from '../Transport.js';
import { startAction } from './actionOps.js';
import type { Packet } from './Fragments.js';
import { Outbox } from './Outbox.js';
import { PacketReader } from './PacketReader.js';
import { Rosapi } from './Rosapi.js';
import { RoslibSocket } from './RoslibSocket.js';

/** A bridge refuses a profile with no history and no depth. */
const USUAL_QOS = { durability: 'volatile', reliability: 'reliable', history: 'keep_last', depth: 10 };
/** What ROS 2 needs to deliver a message from before the subscription. Older bridges ignore it. */
const LATCHED_QOS = { ...USUAL_QOS, durability: 'transient_local', depth: 100 };
/** Without a queue, ROS 1 writes from a thread that all clients share, and one slow client holds up the others. */
const QUEUE_LENGTH = 100;
/** On Humble a call blocks all later requests until it ends, so a probe must end before the next is due. */
const PROBE_TIMEOUT_MS = 150;
/** Small enough to show progress on weak Wi-Fi, and large enough for ROS 2's queue of 1,000 packets. */
const FRAGMENT_SIZE = { receiving: 128 * 1024, none: 2 ** 31 - 1 };

/** The rosbridge protocol, on a roslib `Ros`: our own with our socket under it, or the app's. */
export class RosbridgeTransport implements Transport {
  readonly server = 'rosbridge';
  readonly ros: Ros;
  private readonly stops: (() => void)[];
  private readonly rosapi: Rosapi;
  /** The calls whose reply may come in fragments, by their ids. */
  private readonly downloads = new Map<unknown, (bytes: number) => void>();
  private readonly outbox = new Outbox({
    write: (packet) => this.write(packet),
    probe: (answer) => this.probe(answer),
  });
  private packetSize = 0;
  private stopSearch: (() => void) | undefined;
  private socket: Socket | undefined;
  private isDisposed = false;

  constructor(
    private readonly host: TransportHost,
    private readonly appRos: Ros | undefined,
    rosapi: string | undefined,
  ) {
    this.rosapi = new Rosapi((service, args, reply) => this.callAs(service, args, reply), rosapi);
    this.ros = appRos ?? new Ros({ transportFactory: (url) => this.openSocket(url) });
    this.stops = [
      this.on('connection', () => this.isOpen && host.opened()),
      this.on('close', () => this.isOpen || host.closed()),
      this.reportStatus('status'),
    ];
  }

  get isOpen(): boolean {
    return this.ros.isConnected && (this.socket?.state ?? 'open') === 'open';
  }

  open(url: string): Promise<void> {
    return this.ros.connect(url);
  }

  close(): void {
    this.ros.close();
  }

  abandon(ended: () => void): (() => void) | undefined {
    const { socket } = this;
    if (socket?.state !== 'open') return undefined;
    const [id, service] = [uniqueId('last'), `${this.rosapi.name}/get_time`];
    socket.abandon({ op: 'call_service', id, service, args: {}, timeout: PROBE_TIMEOUT_MS / 1000 }, ended);
    return () => socket.close();
  }

  dispose(): void {
    this.isDisposed = true;
    for (const stop of this.stops) stop();
    this.stopSearch?.();
    this.socket?.close();
  }

  subscribe(topic: string, type: string, listener: MessageListener): TopicReader {
    const id = uniqueId('subscribe');
    const stop = this.listen(topic, ({ op, msg }) => op === 'publish' && listener(msg, this.packetSize));
    const stopStatus = this.reportStatus(`status:${id}`);
    return {
      // The same id makes the bridge update its subscription.
      request: ({ throttleMs, compression, latched }) =>
        this.send({
          ...{ op: 'subscribe', id, topic, type, compression },
          ...(throttleMs > 0
            ? { throttle_rate: throttleMs, queue_length: 1 }
            : { queue_length: QUEUE_LENGTH }),
          ...(latched && { qos: LATCHED_QOS }),
        }),
      dispose: () => {
        stop();
        stopStatus();
        this.send({ op: 'unsubscribe', id, topic });
      },
    };
  }

  listTopics(reply: Reply<Map<string, string>>, only?: string): () => void {
    const resolve = (values: unknown): void => {
      const { type, topics = [only], types = [type] } = values as Record<string, unknown>;
      const pairs = [topics].flat().map((topic, index) => [topic, [types].flat()[index]].map(asText));
      reply.resolve(new Map(pairs.filter(([, name]) => name.includes('/')) as [string, string][]));
    };
    return this.call(only ? '/rosapi/topic_type' : '/rosapi/topics', { topic: only }, { ...reply, resolve });
  }

  /** A bridge always lets rosapi through its filters, and where there is no rosapi the error is an answer too. */
  probe(answer: (time: unknown, failure?: string) => void): () => void {
    const refuse = (reason: unknown): void => {
      this.stopSearch = this.rosapi.search() ?? this.stopSearch;
      answer(undefined, asText(reason));
    };
    const resolve = (values: unknown): void => answer((values as { time?: unknown }).time);
    return this.callAs(`${this.rosapi.name}/get_time`, {}, { timeoutMs: PROBE_TIMEOUT_MS, resolve, refuse });
  }

  /** A bridge counts a client's publishers of a topic by their ids. */
  advertise(topic: string, type: string, { latched: latch = false, qos }: AdvertiseOptions): TopicWriter {
    const id = uniqueId('advertise');
    const stopStatus = this.reportStatus(`status:${id}`);
    // A deeper latch would give a later subscriber old values too.
    const profile = (latch || qos) && {
      qos: { ...(latch ? { ...LATCHED_QOS, depth: 1 } : USUAL_QOS), ...qos },
    };
    this.send({ op: 'advertise', id, topic, type, latch, ...profile });
    return {
      write: (msg) => this.send({ op: 'publish', id, topic, msg, latch }),
      dispose: () => {
        stopStatus();
        this.send({ op: 'unadvertise', id, topic });
      },
    };
  }

  call(service: string, args: unknown, reply: Reply<unknown>): () => void {
    const [, inRosapi] = /^\/rosapi\/(.+)/.exec(service) ?? [];
    return inRosapi ? this.rosapi.call(inRosapi, args, reply) : this.callAs(service, args, reply);
  }

  sendGoal(request: GoalRequest): RunningGoal {
    return startAction(request, this.ask.bind(this), this.send.bind(this));
  }

  private callAs(service: string, args: unknown, reply: Reply<unknown>): () => void {
    const id = uniqueId('call');
    // Unless a call names its time-out, Jazzy gives up after five seconds, and Humble never.
    const timeout = Math.min(reply.timeoutMs, 3_600_000) / 1000;
    // roslib's own socket, under an app's `Ros`, tells of no fragment.
    if (reply.progress && !this.appRos) this.downloads.set(id, (bytes) => reply.progress!(bytes));
    // Naming any size also tells the command's proxy that we can join fragments, so that it may interleave large packets.
    const size = this.downloads.size > 0 ? FRAGMENT_SIZE.receiving : FRAGMENT_SIZE.none;
    const inFragments = !this.appRos && { fragment_size: size };
    const stop = this.ask(
      { op: 'call_service', id, service, args, timeout, ...inFragments },
      ({ result, values }) => (result === false ? reply.refuse(values) : reply.resolve(values ?? {})),
    );
    return () => {
      stop();
      // A bridge keeps the size for all that it sends later, and cannot send CBOR in fragments. Any packet can reset it.
      if (this.downloads.delete(id) && this.downloads.size === 0)
        this.send({ op: 'unsubscribe', id, topic: '/urdf_sync/none', fragment_size: FRAGMENT_SIZE.none });
    };
  }

  /** Sends a request and listens for its replies. An error status about it comes as a reply that failed. */
  private ask(request: Packet & { id: string }, listener: (reply: Packet) => void): () => void {
    const stopSending = this.outbox.send(request);
    const stop = this.listen(request.id, listener);
    const stopStatus = this.listen(`status:${request.id}`, ({ op, level, msg }) => {
      if (level === 'error') listener({ op, result: false, values: msg });
    });
    return () => {
      stopSending();
      stop();
      stopStatus();
    };
  }

  private send(packet: Packet): void {
    this.outbox.send(packet);
  }

  private write(packet: Packet): void {
    // roslib would queue a packet while offline and send it later, when a robot must no longer act on it.
    if (this.isOpen) this.ros.callOnConnection(packet as unknown as RosbridgeMessage);
  }

  /** rosbridge itself never says why a request failed, but other servers do. */
  private reportStatus(event: string): () => void {
    return this.listen(event, ({ op, level, msg }) => {
      if (op !== 'status' || (level !== 'error' && level !== 'warning')) return;
      this.host.report({
        code: 'bridge-status',
        severity: level,
        message: `The bridge says: ${quote(asText(msg))}`,
      });
    });
  }

  /** Listens for the packets about a topic or an id. */
  private listen(name: string, listener: (packet: Packet) => void): () => void {
    return this.on(name, (packet) => {
      if (typeof packet?.op !== 'string') return;
      // Our own socket tells of life itself.
      if (this.appRos) this.host.sawLife();
      listener(packet as Packet);
    });
  }

  private on(event: string, listener: (packet: Partial<Packet> | undefined) => void): () => void {
    this.ros.on(event, listener as (message: unknown) => void);
    return () => void this.ros.off(event, listener as (message: unknown) => void);
  }

  private async openSocket(url: string): Promise<RoslibSocket> {
    const { host } = this;
    const Class = await webSocketClass();
    if (this.isDisposed) throw new Error('The connector was disposed.');
    const reader = new PacketReader(
      () => reportDropped(host, 'one of its fragments was lost'),
      (id, size) => this.downloads.get(id)?.(size),
    );
    this.socket = new Socket(Class, url, {
      ...host,
      opened: () => forRoslib.tell('open'),
      closed: () => forRoslib.tell('close'),
      failed: (event) => forRoslib.tell('error', event),
      read: (data) => {
        const packet = reader.read(data);
        this.packetSize = reader.size;
        if (packet) forRoslib.deliver(packet);
      },
    });
    const forRoslib: RoslibSocket = new RoslibSocket(this.socket, (problem) => host.report(problem));
    return forRoslib;
  }
}
