import { Ros } from 'roslib';
import { messageOf } from '../../base/text/messages.js';
import type { Connection } from '../Connection.js';
import type { ConnectionState, SubscribeOptions } from '../types.js';
import type { Packet } from './rosbridge/Fragments.js';
import { RoslibSocket, type PacketSink } from './rosbridge/RoslibSocket.js';

interface Connector {
  on(type: 'state', listener: (state: ConnectionState) => void): unknown;
  subscribe(
    topic: string,
    type: string,
    listener: (message: unknown) => void,
    options: SubscribeOptions,
  ): () => void;
  callService(name: string, args?: object): Promise<unknown>;
}

/** The `connector.ros` of a transport that does not run on roslib. Its topics and services go through the connector. */
export function roslibFacade(connector: Connector, connection: Connection): Ros {
  const subscriptions = new Map<unknown, { readonly topic: unknown; readonly stop: () => void }>();
  const send = ({ op, id, topic, type, throttle_rate, service, args }: Packet): void => {
    if (op === 'call_service') {
      const reply = (result: boolean, values: unknown): void =>
        socket.deliver({ op: 'service_response', id, service, result, values });
      connector.callService(String(service), args as object).then(
        (values) => reply(true, values),
        (error) => reply(false, messageOf(error)),
      );
    }
    subscriptions.get(id)?.stop();
    subscriptions.delete(id);
    if (op !== 'subscribe') return;
    const pass = (msg: unknown): void => {
      // roslib hands a message to all listeners of its topic, so only the oldest subscription passes it on.
      const [oldest] = [...subscriptions].find(([, other]) => other.topic === topic)!;
      if (oldest === id) socket.deliver({ op: 'publish', topic, msg });
    };
    const options = { throttleMs: Number(throttle_rate), quiet: true };
    subscriptions.set(id, { topic, stop: connector.subscribe(String(topic), String(type), pass, options) });
  };
  const sink = {
    state: 'connecting' as PacketSink['state'],
    send,
    close: () => connection.transport.close(),
  };
  const socket = new RoslibSocket(sink, (problem) => connection.report(problem));
  connector.on('state', (state) => {
    // roslib subscribes again by itself.
    for (const id of subscriptions.keys()) send({ op: 'unsubscribe', id });
    sink.state = state === 'connected' ? 'open' : 'connecting';
    socket.tell(state === 'connected' ? 'open' : 'close');
  });
  return new Ros({ url: connection.transport.server, transportFactory: () => Promise.resolve(socket) });
}
