import { encode as encodeCbor } from 'cbor2';
import { encode as encodePng } from 'fast-png';
import type { WebSocket } from 'ws';

export type Packet = Readonly<Record<string, unknown>>;
export type Reply = (packet: Packet) => void;
export type Service = (args: Packet) => object | Promise<object>;

interface Client {
  readonly socket: WebSocket;
  /** By topic, then by the subscription's id. */
  readonly subscriptions: Map<string, Map<unknown, Packet>>;
  readonly lastSentMs: Map<string, number>;
  /** The packets that are arriving in fragments, by their ids. */
  readonly partials: Map<unknown, { text: string; count: number }>;
}

/** A client with this much unsent is not keeping up, and misses messages until it does. */
const MAX_BUFFERED_BYTES = 16 * 1024 * 1024;
/** Enough for the largest file that the cell saves, in base64. */
const MAX_JOINED_LENGTH = 90 * 1024 * 1024;
const MAX_PARTIALS = 4;

/** A rosbridge server, owned by `SimulatedCell`. Like the real one, it does not answer a bad request. */
export class Bridge {
  readonly services = new Map<string, Service>();
  /** The cell's own subscribers, by topic. */
  readonly listeners = new Map<string, (message: Packet) => void>();
  /** Operations beyond topics and services. */
  readonly operations = new Map<unknown, (request: Packet, reply: Reply) => void>();
  /** Each known topic's type. */
  readonly types = new Map<string, string>();
  private readonly clients = new Set<Client>();
  private readonly latched = new Map<string, unknown>();

  accept(socket: WebSocket): void {
    const client: Client = { socket, subscriptions: new Map(), lastSentMs: new Map(), partials: new Map() };
    this.clients.add(client);
    socket.on('close', () => this.clients.delete(client));
    socket.on('error', () => socket.terminate());
    socket.on('message', (data: Buffer) => {
      this.handle(client, data.toString()).catch(() => undefined);
    });
  }

  publish(topic: string, type: string, msg: unknown, latch = false): void {
    this.types.set(topic, type);
    if (latch) this.latched.set(topic, msg);
    for (const client of this.clients) this.deliver(client, topic, msg);
    this.listeners.get(topic.replace(/^\/?/, '/'))?.(msg as Packet);
  }

  /** The topic of each subscription of each client. */
  subscriptions(): string[] {
    return [...this.clients].flatMap(({ subscriptions }) =>
      [...subscriptions].flatMap(([topic, byId]) => Array<string>(byId.size).fill(topic)),
    );
  }

  /** Cuts every client off, as a bridge that dies does. */
  dropClients(): void {
    for (const { socket } of this.clients) socket.terminate();
    this.clients.clear();
  }

  private async handle(client: Client, text: string): Promise<void> {
    const packet = JSON.parse(text) as Packet;
    const { op, id } = packet;
    const topic = String(packet.topic);
    const byId = client.subscriptions.get(topic) ?? new Map<unknown, Packet>();
    if (op === 'fragment') return this.join(client, packet);
    if (op === 'call_service') return this.call(client, packet);
    if (
      op === 'subscribe' &&
      (packet.type || this.types.has(topic)) &&
      Number.isInteger(packet.throttle_rate ?? 0)
    ) {
      const isNew = byId.size === 0;
      client.subscriptions.set(topic, byId.set(id, packet));
      if (isNew && this.latched.has(topic)) this.deliver(client, topic, this.latched.get(topic));
    } else if (op === 'unsubscribe') {
      byId.delete(id);
      if (id === undefined || byId.size === 0) client.subscriptions.delete(topic);
    } else if (op === 'advertise' && typeof packet.type === 'string') this.types.set(topic, packet.type);
    else if (op === 'publish' && this.types.has(topic))
      this.publish(topic, this.types.get(topic)!, packet.msg, packet.latch === true);
    else this.operations.get(op)?.(packet, (reply) => send(client, reply, packet));
  }

  /** As a real bridge does, it joins fragments in the order of their arrival. */
  private async join(client: Client, { id, total, data }: Packet): Promise<void> {
    const { partials } = client;
    const { text, count } = partials.get(id) ?? { text: '', count: 0 };
    const [oldest] = partials.keys();
    if (!partials.delete(id) && partials.size >= MAX_PARTIALS) partials.delete(oldest);
    if (typeof data !== 'string' || text.length + data.length > MAX_JOINED_LENGTH) return;
    if (count + 1 === total) return this.handle(client, text + data);
    partials.set(id, { text: text + data, count: count + 1 });
  }

  private async call(client: Client, request: Packet): Promise<void> {
    const { id, service, args } = request;
    const reply = { op: 'service_response', id, service };
    try {
      const serve = this.services.get(String(service).replace(/^\/?/, '/'));
      if (!serve) throw new Error(`Service ${String(service)} does not exist`);
      send(client, { ...reply, result: true, values: await serve((args ?? {}) as Packet) }, request);
    } catch (error) {
      send(client, { ...reply, result: false, values: (error as Error).message }, request);
    }
  }

  private deliver(client: Client, topic: string, msg: unknown): void {
    const requests = [...(client.subscriptions.get(topic)?.values() ?? [])];
    const throttleMs = Math.min(...requests.map((request) => Number(request.throttle_rate ?? 0)));
    const waited = performance.now() - (client.lastSentMs.get(topic) ?? -Infinity);
    if (requests.length === 0 || waited < throttleMs || client.socket.bufferedAmount > MAX_BUFFERED_BYTES)
      return;
    client.lastSentMs.set(topic, performance.now());
    send(client, { op: 'publish', topic, msg }, requests[0]);
  }
}

function send({ socket }: Client, packet: Packet, { compression, fragment_size }: Packet): void {
  if (compression === 'cbor') return socket.send(encodeCbor(packet));
  const json = JSON.stringify(packet);
  const text = compression === 'png' ? JSON.stringify({ op: 'png', data: toPng(json) }) : json;
  const size = Number(fragment_size);
  if (!(size >= 1 && text.length > size)) return socket.send(text);
  const total = Math.ceil(text.length / size);
  for (let num = 0; num < total; num++) {
    const data = text.slice(num * size, (num + 1) * size);
    socket.send(JSON.stringify({ op: 'fragment', id: packet.id ?? 0, num, total, data }));
  }
}

function toPng(json: string): string {
  const side = Math.ceil(Math.sqrt(Buffer.byteLength(json) / 3));
  const data = Buffer.alloc(3 * side * side, '\n');
  data.write(json);
  return Buffer.from(encodePng({ width: side, height: side, channels: 3, data })).toString('base64');
}
