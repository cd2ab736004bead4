import { parseJson } from '../../../base/text/parseJson.js';
import { asText, quote } from '../../../base/text/messages.js';
import { spellType } from '../../spelling.js';
import { Socket, webSocketClass } from '../Socket.js';
import type { Reply, TopicReader, Transport, TransportHost } from '../Transport.js';
import { restoreMessage } from './restoreMessage.js';

/** rosboard always throttles, and by default to 24 Hz, which would starve some publishers of `/tf`. */
const UNTHROTTLED_HZ = 1000;

/** The rosboard protocol, which has topics to read and nothing else. Its own pings show that the connection lives. */
export class RosboardTransport implements Transport {
  readonly server = 'rosboard';
  /** Two of them may spell one topic differently, and then share rosboard's one subscription. */
  private readonly readers = new Set<{
    topicName: string;
    rateHz: number;
    listener(message: unknown): void;
  }>();
  /** Requests that came before the first list of topics. */
  private readonly waiting = new Set<() => void>();
  private types: Map<string, string> | undefined;
  private socket: Socket | undefined;
  private isDisposed = false;

  constructor(private readonly host: TransportHost) {}

  get isOpen(): boolean {
    return this.socket?.state === 'open';
  }

  async open(url: string): Promise<void> {
    const Class = await webSocketClass();
    this.types = undefined;
    if (!this.isDisposed)
      this.socket = new Socket(Class, url, { ...this.host, read: (data) => this.read(data) });
  }

  close(): void {
    this.socket?.close();
  }

  dispose(): void {
    this.isDisposed = true;
    this.close();
  }

  subscribe(topic: string, _type: string, listener: (message: unknown) => void): TopicReader {
    const reader = { topicName: fullName(topic), rateHz: 0, listener };
    const tell = (): void => {
      const { topicName } = reader;
      const rates = [...this.readers].flatMap((one) => (one.topicName === topicName ? one.rateHz : []));
      const maxUpdateRate = Math.max(...rates);
      this.socket?.send(rates.length > 0 ? ['s', { topicName, maxUpdateRate }] : ['u', { topicName }]);
    };
    return {
      request: ({ throttleMs }) => {
        this.readers.add(
          Object.assign(reader, { rateHz: throttleMs > 0 ? 1000 / throttleMs : UNTHROTTLED_HZ }),
        );
        tell();
      },
      dispose: () => this.readers.delete(reader) && tell(),
    };
  }

  listTopics(reply: Reply<Map<string, string>>, only?: string): () => void {
    const answer = (): void => {
      const type = only && this.types?.get(fullName(only));
      reply.resolve(new Map(type ? [[only, type]] : this.types));
    };
    if (this.types) queueMicrotask(answer);
    else this.waiting.add(answer);
    return () => void this.waiting.delete(answer);
  }

  private read(data: unknown): void {
    const pair = parseJson(typeof data === 'string' ? data : new TextDecoder().decode(data as ArrayBuffer));
    const [kind, body] = (Array.isArray(pair) ? pair : []) as [unknown, Record<string, unknown> | null];
    if (typeof kind !== 'string' || typeof body !== 'object' || !body)
      throw new Error("it is not one of rosboard's");
    const name = asText(body._topic_name);
    if (kind === 'p') this.socket?.send(['q', { s: body.s }]);
    else if (kind === 't') {
      this.types = new Map(Object.entries(body).map(([topic, type]) => [topic, spellType(asText(type))]));
      for (const answer of this.waiting) answer();
    } else if (kind === 'm' && body._error) {
      const message = `The bridge says: ${quote(`${name}: ${asText(body._error)}`)}`;
      this.host.report({ code: 'bridge-status', severity: 'error', message });
    } else if (kind === 'm')
      for (const one of [...this.readers]) if (one.topicName === name) one.listener(restoreMessage(body));
  }
}

/** rosboard goes by whole names. Its own topics, such as `_system_stats`, have no slash. */
function fullName(name: string): string {
  return name.replace(/^(?![/_])/, '/');
}
