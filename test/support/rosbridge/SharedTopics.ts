import type { Feed } from './Feed.js';
import type { Graph, Reader, Writer } from './Graph.js';
import { complete, loadType } from './messages.js';
import { Thread } from './Thread.js';

interface Subscriber {
  readonly reader: Reader;
  readonly feeds: Set<Feed>;
  /** ROS 2: later clients, and the extra reader whose first message lets them in. */
  readonly joining: Set<Feed>;
  doorman?: Reader;
  readonly thread: Thread;
}

/** A publisher stays for this long after its last client has gone, with its type and its latch. */
const UNREGISTER_MS = 10_000;

const clash = (topic: string, type: string, established: string) =>
  new Error(
    `Tried to register topic ${topic} with type ${type} but it is already established with type ${established}`,
  );

/** One run of the bridge has one subscriber and one publisher for a topic. The first client sets them up for all. */
export class SharedTopics {
  private readonly subscribers = new Map<string, Subscriber>();
  private readonly publishers = new Map<
    string,
    { writer: Writer; clients: Set<object>; keep?: () => void }
  >();

  constructor(private readonly graph: Graph) {}

  subscribe(topic: string, feed: Feed, { type, qos }: any) {
    const { graph } = this;
    const subscriber = this.subscribers.get(topic);
    if (!subscriber) return this.addSubscriber(topic, feed, this.typeFor(topic, type), qos);
    const { reader, feeds, joining, thread } = subscriber;
    if (graph.version === 'ros1') {
      this.verify(reader, type);
      feeds.add(feed);
      for (const writer of graph.writersOf(topic))
        if (writer.latched && writer.readers.has(reader))
          for (const { msg } of writer.kept.slice(-1)) feed.take(msg, reader.type, () => {});
      return;
    }
    joining.add(feed);
    if (!subscriber.doorman) {
      const take = (msg: any) => {
        graph.removeReader(subscriber.doorman!);
        subscriber.doorman = undefined;
        for (const late of joining) {
          feeds.add(late);
          thread.add((done) => late.take(msg, reader.type, done));
        }
        joining.clear();
      };
      graph.addReader((subscriber.doorman = { ...reader, take }));
    }
    this.verify(reader, type);
  }

  unsubscribe(topic: string, feed: Feed) {
    const subscriber = this.subscribers.get(topic);
    subscriber?.feeds.delete(feed);
    subscriber?.joining.delete(feed);
    if (!subscriber || subscriber.feeds.size + subscriber.joining.size > 0) return;
    this.graph.removeReader(subscriber.reader);
    if (subscriber.doorman) this.graph.removeReader(subscriber.doorman);
    this.subscribers.delete(topic);
  }

  advertise(topic: string, client: object, { type, latch, queue_size: size = 100, qos }: any) {
    if (!this.publishers.has(topic)) {
      // Without `qos`, a ROS 2 publisher is transient-local even when it is no latch, but its messages last a second.
      const quality =
        this.graph.version === 'ros1'
          ? { latched: !!latch }
          : qos
            ? readQos(qos)
            : { latched: true, ...(latch ? { depth: 1 } : { depth: size, lifespanMs: 1000 }) };
      const writer = this.graph.addWriter({
        topic,
        type: this.typeFor(topic, type),
        ofBridge: true,
        ...quality,
      });
      this.publishers.set(topic, { writer, clients: new Set() });
    }
    const { writer, clients } = this.publishers.get(topic)!;
    this.verify(writer, type);
    clients.add(client);
  }

  unadvertise(topic: string, client: object) {
    const publisher = this.publishers.get(topic);
    if (!publisher) return;
    publisher.clients.delete(client);
    publisher.keep?.();
    publisher.keep = this.graph.timers.after(UNREGISTER_MS, () => {
      if (publisher.clients.size > 0) return;
      this.graph.writers.delete(publisher.writer);
      this.publishers.delete(topic);
    });
  }

  publish(topic: string, msg: unknown) {
    const { version, clock, options } = this.graph;
    const { writer } = this.publishers.get(topic)!;
    const now = version === 'ros1' || options.useSimTime ? clock.now() : clock.wall();
    this.graph.write(writer, complete(version, writer.type, msg, now, 'client'));
  }

  dispose() {
    for (const reader of this.graph.readers) if (reader.ofBridge) this.graph.removeReader(reader);
    for (const { writer } of this.publishers.values()) this.graph.writers.delete(writer);
  }

  private addSubscriber(topic: string, first: Feed, type: string, qos: any) {
    const writers = this.graph.writersOf(topic);
    const latched = writers.length > 0 && writers.every((writer) => writer.latched);
    const guess = { latched, depth: 10, bestEffort: !latched || writers.some((writer) => writer.bestEffort) };
    const feeds = new Set([first]);
    const thread = new Thread();
    const take = (msg: any) => {
      for (const feed of [...feeds])
        thread.add((done) => (feeds.has(feed) ? feed.take(msg, type, done) : done()));
    };
    const reader = { topic, type, ofBridge: true, take, ...(qos ? readQos(qos) : guess) };
    this.subscribers.set(topic, { reader, feeds, joining: new Set(), thread });
    this.graph.addReader(reader);
  }

  private typeFor(topic: string, named: string | undefined) {
    const established = this.graph.types().get(topic);
    if (established) this.verify({ topic, type: established }, named);
    else if (!named)
      throw new Error(`Cannot infer topic type for topic ${topic} as it is not yet advertised`);
    return established ?? loadType(this.graph.version, named!);
  }

  private verify({ topic, type }: { topic: string; type: string }, named: string | undefined) {
    if (named && loadType(this.graph.version, named) !== type) throw clash(topic, named, type);
  }
}

const readQos = ({ durability, reliability, history, depth }: any) => ({
  latched: durability === 'transient_local',
  bestEffort: reliability === 'best_effort',
  depth: history === 'keep_all' ? Infinity : depth,
});
