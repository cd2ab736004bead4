/* Passes rosboard's protocol, in which each packet is a letter and an object. */
import { whole } from './Lane.js';
import { URGENT } from './Outbox.js';
import { fieldsOf, publisherOf, readJson, type Packet } from './packets.js';
import type { PageConnection, Relay } from './PageConnection.js';

export function rosboardRelay(connection: PageConnection): Relay {
  return {
    fromPage(data, isBinary) {
      const request = isBinary ? undefined : checkRequest(...readPair(data));
      if (request) connection.toBridge(JSON.stringify(request));
      else connection.notice("A page's packet is refused, as rosboard takes only subscriptions and pongs.");
    },
    fromBridge(data, isBinary) {
      const [kind, body] = readPair(data);
      const packet = whole(data, isBinary);
      const topic = body._topic_name;
      // Each list of topics replaces the one before.
      if (kind === 't') connection.toPage('topics', { ...packet, publisher: '' });
      // rosboard closes a connection whose ping is answered late.
      else if (typeof topic !== 'string') connection.toPage(URGENT, packet);
      else {
        const publisher = topic.endsWith('/tf_static') ? undefined : publisherOf(body);
        connection.toPage(`topic ${topic}`, { ...packet, publisher });
      }
    },
  };
}

function readPair(data: Buffer): [kind: unknown, body: Packet] {
  const pair = readJson(data.toString());
  return Array.isArray(pair) ? [pair[0], fieldsOf(pair[1])] : [undefined, {}];
}

/** Rebuilds a subscribe, an unsubscribe or a pong from its known fields. */
function checkRequest(kind: unknown, { topicName, maxUpdateRate, s }: Packet): [string, Packet] | undefined {
  if (kind === 'q') return Number.isInteger(s) ? [kind, { s }] : undefined;
  if (typeof topicName !== 'string') return undefined;
  if (kind === 'u') return [kind, { topicName }];
  // rosboard divides by the rate.
  const isRate = maxUpdateRate === undefined || (Number.isFinite(maxUpdateRate) && Number(maxUpdateRate) > 0);
  return kind === 's' && isRate ? [kind, { topicName, maxUpdateRate }] : undefined;
}
