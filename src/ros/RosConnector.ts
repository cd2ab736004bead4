import type { Ros } from 'roslib';
import { Emitter } from '../base/Emitter.js';
import type { Source } from '../base/streams/Source.js';
import { messageOf, quote } from '../base/text/messages.js';
import { Connection } from './Connection.js';
import { ports } from './ConnectorPort.js';
import { Requests } from './Requests.js';
import { RobotClock } from './RobotClock.js';
import { spellType } from './spelling.js';
import { Advertisement, type AdvertisementHost } from './topics/Advertisement.js';
import { Subscription, type Subscriber } from './topics/Subscription.js';
import { Thinner } from './topics/Thinner.js';
import { RosbridgeTransport } from './transports/rosbridge/RosbridgeTransport.js';
import { roslibFacade } from './transports/roslibFacade.js';
import type { CreateTransport } from './transports/Transport.js';
import type {
  AdvertiseOptions,
  CallOptions,
  ConnectionState,
  Publisher,
  RosConnectorEvents,
  RosConnectorOptions,
  RosProblem,
  SubscribeOptions,
} from './types.js';

/** How `connectRosboard` and its like put another protocol under a connector. */
export interface TransportOptions extends RosConnectorOptions {
  readonly createTransport?: CreateTransport;
}

/** A fault in a stream of messages would otherwise be reported at that stream's rate. */
const REPEAT_AFTER_MS = 5000;
const MAX_DISTINCT_PROBLEMS = 50;

/** Talks to ROS through bad Wi-Fi: it reconnects, then subscribes and advertises again. The app or a commander owns it. */
export class RosConnector {
  readonly #connection: Connection;
  readonly #ros: Ros;
  readonly #requests: Requests;
  readonly #thinner: Thinner;
  readonly #robotClock: RobotClock;
  readonly #topicTimeoutMs: number;
  readonly #subscriptions = new Map<string, Subscription>();
  readonly #advertisements = new Set<Advertisement>();
  readonly #events = new Emitter<RosConnectorEvents>((error, type) => this.#listenerFailed(error, type));
  readonly #recentProblems = new Set<string>();
  readonly #beforeDispose = new Set<() => void>();
  #recentSince = 0;

  /** @param target The bridge's address, which may be a path on the page's origin; or a roslib `Ros` of the app's. */
  constructor(target: string | URL | Ros, options: RosConnectorOptions = {}) {
    const urlOrRos = target instanceof URL ? target.href : target;
    if (typeof urlOrRos !== 'string' && typeof urlOrRos?.callOnConnection !== 'function') {
      throw new TypeError('RosConnector needs an address such as "ws://localhost:9090", or a roslib Ros.');
    }
    this.#topicTimeoutMs = options.topicTimeoutMs ?? 5000;
    const [url, appRos] = typeof urlOrRos === 'string' ? [urlOrRos] : [undefined, urlOrRos];
    const {
      createTransport = (host) => new RosbridgeTransport(host, appRos, options.rosapi),
    }: TransportOptions = options;
    const connection = (this.#connection = new Connection(createTransport, url, options, {
      stateChanged: (state) => this.#stateChanged(state),
      report: (problem) => this.#report(problem),
      awaitsMuch: () =>
        this.#requests.pending > 0 || [...this.#subscriptions.values()].some(({ awaitsMuch }) => awaitsMuch),
      mustWait: () => this.#requests.mustWait,
      answered: (time, roundTripMs) => {
        this.#robotClock.noteProbe(time, roundTripMs, prober.bestRoundTripMs);
        if (!connection.isStalled) for (const advertisement of this.#advertisements) advertisement.resume();
      },
    }));
    const { transport, clock, prober } = connection;
    this.#requests = new Requests(connection);
    this.#thinner = new Thinner(prober, () =>
      [...this.#subscriptions.values()].filter((one) => one.mayBeThinned),
    );
    this.#robotClock = new RobotClock((listener) => {
      prober.measure();
      return this.subscribe('/clock', 'rosgraph_msgs/Clock', listener, { throttleMs: 100, quiet: true });
    });
    this.#ros = transport.ros ?? roslibFacade(this, connection);
    ports.set(this, {
      ...{ clock, prober, isReadOnly: !transport.advertise, sendGoal: transport.sendGoal?.bind(transport) },
      ...{
        robotClock: this.#robotClock,
        rosapi: connection.rosapi,
        unconfirmedStops: connection.unconfirmedStops,
      },
      isConnected: () => connection.state === 'connected',
      isStalled: () => connection.isStalled,
      send: (write, isStop) => connection.send(write, isStop),
      expectBlock: () => connection.expectBlock(),
      advertise: (topic, types, options) => this.#advertise(topic, types, options),
      call: (service, args, options) => this.#requests.call(service, args, options) as Promise<never>,
      listen: (topic, type, listener, options = {}) => this.#listen(topic, { type, listener, options }),
      askTime: (options) => this.#requests.probe(options),
      typeOf: (topic, options) => this.#requests.typeOf(topic, options),
      report: (problem) => this.#report(problem),
      beforeDispose: (listener) => {
        this.#beforeDispose.add(listener);
        return () => void this.#beforeDispose.delete(listener);
      },
    });
  }

  /** The roslib connection, for roslib's own classes. It is the same object through all reconnects. */
  get ros(): Ros {
    return this.#ros;
  }

  get state(): ConnectionState {
    return this.#connection.state;
  }

  /** @returns The function that unsubscribes. */
  on<Type extends keyof RosConnectorEvents>(
    type: Type,
    listener: (event: RosConnectorEvents[Type]) => void,
  ): () => void {
    return this.#events.on(type, listener);
  }

  /**
   * All listeners of a topic share one subscription and the same message objects.
   * @param type As `pkg/Type` or `pkg/msg/Type`.
   * @returns The function that unsubscribes.
   */
  subscribe<Message = unknown>(
    topic: string,
    type: string,
    listener: (message: Message) => void,
    options: SubscribeOptions = {},
  ): () => void {
    return this.#listen(topic, { type, listener: (message: never) => listener(message), options });
  }

  /** A topic as a stream, which is subscribed to only while it has a listener. */
  source<Message = unknown>(topic: string, type: string, options: SubscribeOptions = {}): Source<Message> {
    checkNames(topic, type);
    return (listener) => this.subscribe(topic, type, listener, options);
  }

  /** Stamps may be in either ROS version's spelling, and typed arrays are allowed. */
  advertise<Message = unknown>(
    topic: string,
    type: string,
    options: AdvertiseOptions = {},
  ): Publisher<Message> {
    const advertisement = this.#advertise(topic, [type], options);
    return { publish: (message) => advertisement.publish(message), dispose: () => advertisement.dispose() };
  }

  /** Rejects with a {@link RosError}, or with the reason of an aborted signal. */
  callService<Response = unknown>(
    name: string,
    args: object = {},
    options: CallOptions = {},
  ): Promise<Response> {
    return this.#requests.call(name, args, options) as Promise<Response>;
  }

  /** Each topic's type, by its name. Rejects as `callService` does. */
  listTopics(options: CallOptions = {}): Promise<Map<string, string>> {
    return this.#requests.listTopics(options);
  }

  /** Resolves once the bridge has answered, and so has got all that was sent before. Rejects as `callService` does. */
  async ping(options: CallOptions = {}): Promise<void> {
    await this.#requests.probe(options);
  }

  /**
   * Ends all subscriptions, publishers and calls. The socket stays open until the bridge has confirmed the last
   * command, for at most 3 s. An app's own `Ros` is left connected.
   */
  dispose(): void {
    for (const listener of [...this.#beforeDispose]) listener();
    this.#beforeDispose.clear();
    for (const subscription of this.#subscriptions.values()) subscription.dispose();
    this.#subscriptions.clear();
    for (const advertisement of this.#advertisements) advertisement.dispose();
    this.#connection.dispose();
    this.#events.dispose();
  }

  #advertise(topic: string, types: readonly string[], options: AdvertiseOptions): Advertisement {
    const spelled = types.map((type) => checkNames(topic, type));
    const host: AdvertisementHost = {
      connection: this.#connection,
      typeOf: (name, signal) => this.#requests.typeOf(name, { signal }),
      forget: (gone) => this.#advertisements.delete(gone),
    };
    const advertisement = new Advertisement(host, topic, spelled, options);
    this.#advertisements.add(advertisement);
    if (this.state === 'disposed') advertisement.dispose();
    return advertisement;
  }

  #listen(topic: string, { type, listener, options }: Subscriber): () => void {
    const spelled = checkNames(topic, type);
    if (this.state === 'disposed') return () => undefined;
    const subscription =
      this.#subscriptions.get(topic) ??
      new Subscription(this.#connection, this.#thinner, topic, spelled, this.#topicTimeoutMs);
    if (subscription.type !== spelled) {
      const message = `${quote(topic)} is subscribed to as ${subscription.type}, which a listener for ${spelled} now gets too.`;
      this.#report({ code: 'invalid-argument', severity: 'warning', message: `${message} Use one type.` });
    }
    const subscriber = { listener, type: spelled, options };
    this.#subscriptions.set(topic, subscription);
    subscription.add(subscriber);
    return () => {
      if (!subscription.subscribers.has(subscriber)) return;
      subscription.remove(subscriber);
      if (subscription.subscribers.size > 0) return;
      this.#subscriptions.delete(topic);
      subscription.dispose();
    };
  }

  #stateChanged(state: ConnectionState): void {
    if (state === 'connected') this.#recentProblems.clear();
    this.#requests.connectionChanged();
    for (const advertisement of this.#advertisements) advertisement.reset();
    for (const subscription of this.#subscriptions.values()) subscription.reset();
    this.#thinner.reset();
    this.#robotClock.forget();
    this.#events.emit('state', state);
    if (this.#robotClock.isUsed && this.state === 'connected') this.#connection.prober.measure();
  }

  #report(problem: RosProblem): void {
    const recent = this.#recentProblems;
    if (Math.abs(Date.now() - this.#recentSince) > REPEAT_AFTER_MS) {
      recent.clear();
      this.#recentSince = Date.now();
    }
    if (recent.has(problem.message) || recent.size >= MAX_DISTINCT_PROBLEMS) return;
    recent.add(problem.message);
    // With nobody listening, an address that cannot work would look just like a cell with no robots.
    if (this.#events.count('problem') === 0 && problem.severity === 'error')
      console.error(`urdf-sync: ${problem.message}`);
    this.#events.emit('problem', problem);
  }

  #listenerFailed(error: unknown, type: keyof RosConnectorEvents): void {
    // Reporting this one as a problem would call the same listener again.
    if (type === 'problem') return console.error(error);
    const message = `A "state" listener threw: ${messageOf(error)}`;
    this.#report({ code: 'callback-failed', severity: 'error', message });
  }
}

/** A bridge fails in silence without the type, so this mistake is not left for it to find. */
function checkNames(topic: string, type: string): string {
  if (topic && typeof topic === 'string' && typeof type === 'string' && type.includes('/'))
    return spellType(type);
  throw new TypeError('Give a topic and its type, such as "/joint_states" and "sensor_msgs/JointState".');
}
