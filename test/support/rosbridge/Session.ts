import type { WebSocket } from 'ws';
import type { ActionServer, Goal } from './ActionServer.js';
import { Feed } from './Feed.js';
import type { Graph, Service } from './Graph.js';
import { respell } from './messages.js';
import { passes } from './options.js';
import { Outbox } from './Outbox.js';
import type { SharedTopics } from './SharedTopics.js';
import { Thread } from './Thread.js';

/** What the sessions of one run of the bridge have in common. */
export interface BridgeNode {
  readonly graph: Graph;
  readonly topics: SharedTopics;
  readonly actions: Map<string, ActionServer>;
  /** Incoming fragments by id, whichever client sent them. */
  readonly fragments: Map<unknown, { total: number; parts: Map<number, string> }>;
  findService(name: string): Service | undefined;
  log(line: string): void;
}

const MAX_ROS2_WAITING_REQUESTS = 1000;
const ACTION_SERVER_WAIT_MS = 1000;

/** The bridge's side of one connection, which owns it. One thread handles the client's requests in order. */
export class Session {
  readonly outbox: Outbox;
  readonly thread = new Thread();
  private readonly feeds = new Map<string, Feed>();
  private readonly advertised = new Map<string, Set<unknown>>();
  private readonly goals = new Map<unknown, () => void>();
  private readonly graph: Graph;
  private isClosed = false;
  private isDeaf = false;

  constructor(
    private readonly node: BridgeNode,
    socket: WebSocket,
  ) {
    this.graph = node.graph;
    this.outbox = new Outbox(node.graph, socket, node.log);
  }

  receive(text: string) {
    const { version, timers, options } = this.graph;
    if (this.isClosed) return;
    if (version !== 'ros1' && this.thread.jobs.length >= MAX_ROS2_WAITING_REQUESTS) {
      this.thread.jobs.shift();
      this.node.log('Incoming queue full, dropping oldest message');
    }
    const dueMs = options.handleDelayMs && timers.now() + options.handleDelayMs;
    this.thread.add((done) =>
      timers.after(dueMs && dueMs - timers.now(), () => (this.isClosed ? done() : this.handle(text, done))),
    );
  }

  /** Requests that wait are dropped. A blocked thread keeps the client's topics until it is free. Goals go on. */
  close(isClean = false) {
    this.isClosed = true;
    this.outbox.close(isClean);
    this.thread.jobs.length = 0;
    this.thread.add(() => {
      for (const topic of this.feeds.keys()) this.unsubscribe({ topic });
      for (const topic of this.advertised.keys()) this.unadvertise({ topic });
    });
  }

  /** A client is never told that its request was refused. */
  private handle(text: string, done: () => void) {
    let op = 'unreadable packet';
    try {
      const packet = this.parse(text);
      op = packet.op;
      if (Number.isInteger(packet.fragment_size)) this.outbox.fragmentSize = packet.fragment_size;
      const isRos2 = this.graph.version !== 'ros1';
      if (op === 'call_service') return this.callService(packet, done);
      if (op === 'send_action_goal' && isRos2) return this.sendGoal(packet, done);
      if (op === 'fragment') return this.defragment(packet, done);
      if (op === 'cancel_action_goal' && isRos2) this.goals.get(packet.id)?.();
      else if (op === 'subscribe' || op === 'advertise' || op === 'publish' || op === 'unadvertise') {
        if (!passes(this.graph.options.topicsGlob, packet.topic))
          throw new Error(`No match found for topic ${packet.topic}`);
        this[op](packet);
      } else if (op === 'unsubscribe') this.unsubscribe(packet);
      else throw new Error('Unknown operation');
    } catch (error: any) {
      this.node.log(`${op}: ${error.message}`);
    }
    done();
  }

  /** The bridge keeps broken JSON in front of all that follows, and stumbles over an object in it every time. */
  private parse(text: string) {
    if (this.isDeaf) throw new Error('Received a message without an op');
    try {
      return JSON.parse(text);
    } catch (error) {
      this.isDeaf = /\{[^{}]*\}/.test(text);
      throw error;
    }
  }

  private resolve(name: string) {
    return name.startsWith('/') ? name : `${this.graph.options.namespace}/${name}`;
  }

  private subscribe(packet: any) {
    const { topic, id, compression } = packet;
    for (const field of ['throttle_rate', 'queue_length', 'fragment_size'])
      if (field in packet && !Number.isInteger(packet[field]))
        throw new Error(`Expected field ${field} to be an int`);
    if (compression === 'png' || compression === 'cbor-raw')
      throw new Error(`The stand-in lacks ${compression}`);
    const feed = this.feeds.get(topic) ?? new Feed(topic, this.outbox, this.graph.timers);
    this.feeds.set(topic, feed);
    feed.requests.set(id, packet);
    feed.update();
    this.node.topics.subscribe(this.resolve(topic), feed, packet);
  }

  private unsubscribe({ topic, id }: any) {
    const feed = this.feeds.get(topic);
    if (!feed) return;
    if (id === undefined) feed.requests.clear();
    feed.requests.delete(id);
    feed.update();
    if (feed.requests.size > 0) return;
    this.feeds.delete(topic);
    this.node.topics.unsubscribe(this.resolve(topic), feed);
  }

  private advertise(packet: any) {
    if (typeof packet.type !== 'string') throw new Error('Expected a type field but none was found');
    this.register(packet, packet.type).add(packet.id);
  }

  private register(packet: any, type: string | undefined) {
    const { topic } = packet;
    this.node.topics.advertise(this.resolve(topic), this, { ...packet, type });
    if (!this.advertised.has(topic)) this.advertised.set(topic, new Set());
    return this.advertised.get(topic)!;
  }

  private unadvertise({ topic, id }: any) {
    const ids = this.advertised.get(topic);
    if (id === undefined) ids?.clear();
    ids?.delete(id);
    if (ids?.size !== 0) return;
    this.advertised.delete(topic);
    this.node.topics.unadvertise(this.resolve(topic), this);
  }

  /** After a refused `advertise`, a message is still read as the type that the topic has. */
  private publish(packet: any) {
    if (!this.advertised.has(packet.topic))
      this.register(packet, this.graph.version === 'ros1' ? undefined : packet.type);
    this.node.topics.publish(this.resolve(packet.topic), packet.msg ?? {});
  }

  private callService({ id, service, args, timeout }: any, done: () => void) {
    const { version, options, timers } = this.graph;
    // The glob is held against the name as the client wrote it.
    if (!passes(options.servicesGlob && [...options.servicesGlob, '/rosapi/*'], service))
      throw new Error(`No match found for service ${service}`);
    const name = this.resolve(service);
    const blocks = !options.callServicesInNewThread && version !== 'ros1';
    const seconds = version === 'ros1' ? 0 : (timeout ?? options.defaultCallServiceTimeout);
    let isAnswered = false;
    const answer = (result: boolean, values: unknown) => {
      if (isAnswered) return;
      isAnswered = true;
      stopWaiting();
      if (!result) this.node.log(`call_service: ${values}`);
      this.outbox.send({ op: 'service_response', service, values: respell(version, values), result, id });
      if (blocks) done();
    };
    const fail = (error: Error) => answer(false, error.message);
    const stopWaiting = timers.after(seconds > 0 ? seconds * 1000 : Infinity, () =>
      answer(false, 'Timeout exceeded while waiting for service response'),
    );
    try {
      const serve = this.node.findService(name);
      if (!serve) throw new Error(`Service ${name} does not exist`);
      serve(args ?? {}, (values) => answer(true, values), fail);
    } catch (error: any) {
      fail(error);
    }
    if (!blocks) done();
  }

  private sendGoal({ id, action, action_type: type, args, feedback }: any, done: () => void) {
    const { version, options, timers } = this.graph;
    const server = this.node.actions.get(this.resolve(action));
    const isServed = server?.isRunning && server.type === type.replace('/action/', '/');
    const blocks = !options.sendActionGoalsInNewThread;
    const finish = (values: unknown, status: number) => {
      if (status === 0 && options.ignoresFailedGoals) return;
      this.goals.delete(id);
      this.outbox.send({ op: 'action_result', action, values, status, result: status !== 0, id });
      if (blocks) done();
    };
    if (!isServed) timers.after(ACTION_SERVER_WAIT_MS, () => finish('No action server available', 0));
    else
      server.start(respell(version, args ?? {}), {
        accepted: (goal: Goal) => this.goals.set(id, () => server.cancel(goal)),
        feedback: (values) =>
          feedback &&
          this.outbox.send({ op: 'action_feedback', action, values: respell(version, values), id }),
        result: (values, status) =>
          finish(status ? respell(version, values) : 'Action goal was rejected', status),
      });
    if (!blocks) done();
  }

  /** The parts are joined in the order of their arrival, whatever their numbers say. */
  private defragment({ id, num, total, data }: any, done: () => void) {
    if (
      (id ?? null) === null ||
      typeof data !== 'string' ||
      !Number.isInteger(num) ||
      !Number.isInteger(total)
    )
      throw new Error('received invalid fragment!');
    const { fragments } = this.node;
    const whole = fragments.get(id) ?? { total, parts: new Map() };
    fragments.set(id, whole);
    if (whole.parts.has(num) || num > whole.total || total !== whole.total)
      throw new Error(`error while trying to append fragment ${num}`);
    whole.parts.set(num, data);
    if (whole.parts.size !== total) return done();
    if (whole.parts.has(total)) throw new Error('a fragment is missing');
    fragments.delete(id);
    this.handle([...whole.parts.values()].join(''), done);
  }
}
