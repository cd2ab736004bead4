import { asText } from '../../base/text/messages.js';
import { BridgeSocket } from './BridgeSocket.js';
import { parseJson } from './PacketReader.js';
import { restoreMessage } from './rosboardMessages.js';
import { spellType } from '../spelling.js';
import type { Frame } from '../types.js';

/** rosboard always throttles, and by default to 24 Hz, which would starve some publishers of `/tf`. */
const UNTHROTTLED_HZ = 1000;
const TOPIC_SERVICES: readonly unknown[] = ['/rosapi/topics', '/rosapi/topic_type'];

/** Speaks rosboard on the wire, and rosbridge to roslib. */
export class RosboardSocket extends BridgeSocket {
  /** By rosboard's name for a topic: the rate of each subscription, and the name that it gave. */
  private readonly wanted = new Map<
    string,
    Map<unknown, { readonly topic: string; readonly rateHz: number }>
  >();
  private types: Map<string, string> | undefined;
  /** Questions about topics that came before the first list of them. */
  private readonly waiting: Frame[] = [];

  override send(request: object): void {
    const frame = request as Frame;
    if (frame.op === 'subscribe' || frame.op === 'unsubscribe') this.subscribe(frame);
    else if (frame.op === 'call_service') queueMicrotask(() => this.answer(frame));
  }

  protected override read(data: unknown): void {
    const pair = parseJson(typeof data === 'string' ? data : new TextDecoder().decode(data as ArrayBuffer));
    const [kind, body] = (Array.isArray(pair) ? pair : []) as [unknown, Record<string, unknown> | null];
    if (typeof kind !== 'string' || typeof body !== 'object' || !body)
      throw new Error("it is not one of rosboard's");
    if (kind === 'p') this.write(['q', { s: body.s }]);
    else if (kind === 'm') this.pass(body);
    else if (kind === 't') {
      this.types = new Map(Object.entries(body).map(([topic, type]) => [topic, spellType(asText(type))]));
      for (const frame of this.waiting.splice(0)) this.answer(frame);
    }
  }

  private pass(body: Record<string, unknown>): void {
    const name = asText(body._topic_name);
    if (body._error)
      return this.deliver({ op: 'status', level: 'error', msg: `${name}: ${body._error as string}` });
    const topics = new Set([...(this.wanted.get(name)?.values() ?? [])].map(({ topic }) => topic));
    for (const topic of topics) this.deliver({ op: 'publish', topic, msg: restoreMessage(body) });
  }

  private subscribe({ op, id, topic, throttle_rate: throttleMs }: Frame): void {
    const topicName = fullName(topic);
    const subscriptions = this.wanted.get(topicName) ?? new Map<unknown, { topic: string; rateHz: number }>();
    const rateHz = Number(throttleMs) > 0 ? 1000 / Number(throttleMs) : UNTHROTTLED_HZ;
    if (op === 'subscribe') subscriptions.set(id, { topic: String(topic), rateHz });
    else if (!subscriptions.delete(id)) return;
    if (subscriptions.size === 0) {
      this.wanted.delete(topicName);
      return this.write(['u', { topicName }]);
    }
    this.wanted.set(topicName, subscriptions);
    this.write([
      's',
      { topicName, maxUpdateRate: Math.max(...[...subscriptions.values()].map((one) => one.rateHz)) },
    ]);
  }

  /** Panels need a topic's type, which rosboard's list of topics has. There are no other services. */
  private answer(frame: Frame): void {
    const { types } = this;
    const service = fullName(frame.service);
    const reply = (result: boolean, values: unknown): void =>
      this.deliver({ op: 'service_response', id: frame.id, service, result, values });
    if (!TOPIC_SERVICES.includes(service)) reply(false, 'rosboard is read-only and has no services');
    else if (!types) this.waiting.push(frame);
    else if (service === '/rosapi/topics')
      reply(true, { topics: [...types.keys()], types: [...types.values()] });
    else
      reply(true, {
        type: types.get(fullName((frame.args as { topic?: unknown } | undefined)?.topic)) ?? '',
      });
  }
}

/** rosboard goes by whole names. Its own topics, such as `_system_stats`, have no slash. */
function fullName(name: unknown): string {
  return String(name).replace(/^(?![/_])/, '/');
}
