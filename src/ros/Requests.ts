import { quote } from '../base/text/messages.js';
import type { Connection } from './Connection.js';
import { guard, RosError } from './RosError.js';
import { spellMessage } from './spelling.js';
import type { Reply } from './transports/Transport.js';
import type { CallOptions } from './types.js';

export interface RequestOptions extends CallOptions {
  /** How long the bridge may wait for the service, if that is less than `timeoutMs`. On Humble, a stop waits as long. */
  readonly serviceTimeoutMs?: number;
  /** Asks for a large reply in pieces, and gets the size of each. */
  readonly onProgress?: (bytes: number) => void;
}

interface Request {
  /** Whether the app named a time that it will wait, and the connection was well when it did. */
  readonly isPatient: boolean;
  readonly send: () => void;
  readonly loseConnection: () => void;
}

/** A connector's service calls and questions, as promises that settle whatever becomes of the connection. */
export class Requests {
  private readonly requests = new Set<Request>();

  constructor(private readonly connection: Connection) {}

  get pending(): number {
    return this.requests.size;
  }

  get mustWait(): boolean {
    return [...this.requests].some(({ isPatient }) => isPatient);
  }

  async call(service: string, args: object, options: RequestOptions): Promise<unknown> {
    const { transport } = this.connection;
    const what = `The call of ${quote(service)}`;
    const spelled = spellMessage(args);
    if (transport.call)
      return this.request(what, options, (reply) => transport.call!(service, spelled, reply));
    // Programs that were written for rosbridge ask rosapi about topics, which every transport knows.
    const [, question] = /^\/?rosapi\/(topics|topic_type)$/.exec(service) ?? [];
    if (!question)
      throw new RosError('refused', `${what} failed: ${transport.server} is read-only and has no services.`);
    const { topic } = args as { topic?: string };
    const types = await this.listTopics(options, topic);
    return question === 'topics'
      ? { topics: [...types.keys()], types: [...types.values()] }
      : { type: types.get(topic!) ?? '' };
  }

  listTopics(options: RequestOptions, only?: string): Promise<Map<string, string>> {
    const { transport } = this.connection;
    const brief = { serviceTimeoutMs: 1000, ...options };
    return this.request('The request for the topics', brief, (reply) => transport.listTopics(reply, only));
  }

  async typeOf(topic: string, options: CallOptions): Promise<string | undefined> {
    return (await this.listTopics(options, topic)).get(topic);
  }

  /** Gives the robot's time, as the bridge spells it, if the answer has that. */
  probe(options: RequestOptions): Promise<unknown> {
    const { transport, prober } = this.connection;
    const send = (reply: Reply<unknown>): (() => void) => {
      if (transport.probe) prober.ask((time) => reply.resolve(time));
      else queueMicrotask(() => reply.refuse(`${transport.server} answers no request`));
      return () => undefined;
    };
    return this.request('The ping', options, send, false);
  }

  /** Only requests from before the first connection can still be unsent when a connection comes. */
  connectionChanged(): void {
    for (const request of [...this.requests]) {
      if (this.connection.state === 'connected') request.send();
      else request.loseConnection();
    }
  }

  private request<Value>(
    what: string,
    options: RequestOptions,
    send: (reply: Reply<Value>) => () => void,
    mayBlock = true,
  ): Promise<Value> {
    const { connection } = this;
    return new Promise((resolve, reject) => {
      options.signal?.throwIfAborted();
      // Only the first connection is waited for. A call made in an outage must not reach a robot much later.
      if (connection.state !== 'connected' && connection.state !== 'connecting')
        throw new RosError('offline', `${what} was not sent, as there is no connection to the bridge.`);
      const end = (): void => {
        this.requests.delete(request);
        for (const stop of stops) stop();
      };
      const fail = (error: Error): void => {
        end();
        reject(error);
      };
      const reply: Reply<Value> = {
        timeoutMs: options.serviceTimeoutMs ?? options.timeoutMs ?? 10_000,
        progress:
          options.onProgress &&
          ((bytes) => {
            connection.sawAnswer();
            options.onProgress!(bytes);
          }),
        resolve(value) {
          end();
          resolve(value);
        },
        refuse(reason) {
          const words = typeof reason === 'string' ? reason : String(JSON.stringify(reason));
          fail(new RosError('refused', `${what} failed: ${quote(words)}`));
        },
      };
      const request: Request = {
        isPatient: Number.isFinite(options.timeoutMs) && !connection.isStalled,
        send: () => stops.push(send(reply), mayBlock ? connection.expectBlock() : () => undefined),
        loseConnection: () =>
          fail(new RosError('offline', `${what} got no reply, as there is no connection to the bridge.`)),
      };
      const stops = [guard(what, options, fail, 'got no reply', "its server and the bridge's services_glob")];
      this.requests.add(request);
      if (connection.state === 'connected') request.send();
    });
  }
}
