import type { Ros } from 'roslib';
import type { Source } from '../base/streams/Source.js';
import { messageOf, quote } from '../base/text/messages.js';
import { Advertisement } from './topics/Advertisement.js';
import { Connection } from './Connection.js';
import { registerLink } from './ConnectorPort.js';
import { Services } from './Services.js';
import { spellType } from './spelling.js';
import { listenForStatus, Subscription } from './topics/Subscription.js';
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

type Listeners = {
  [Type in keyof RosConnectorEvents]: Set<{ readonly listener: (event: RosConnectorEvents[Type]) => void }>;
};

/** A fault in a stream of messages would otherwise be reported at that stream's rate. */
const REPEAT_AFTER_MS = 5000;
const MAX_DISTINCT_PROBLEMS = 50;

/** A connection to rosbridge that outlasts a failing link: it reconnects, then subscribes and advertises again. */
export class RosConnector {
  readonly #connection: Connection;
  readonly #services: Services;
  readonly #topicTimeoutMs: number;
  readonly #subscriptions = new Map<string, Subscription>();
  readonly #advertisements = new Set<Advertisement<never>>();
  readonly #listeners: Listeners = { state: new Set(), problem: new Set() };
  readonly #recentProblems = new Set<string>();
  readonly #lastWords = new Set<() => void>();
  readonly #stopStatus: () => void;
  #recentSince = 0;

  /** @param target The bridge's address, which may be a path on the page's origin; or a roslib `Ros` of the app's. */
  constructor(target: string | URL | Ros, options: RosConnectorOptions = {}) {
    const urlOrRos = target instanceof URL ? target.href : target;
    if (typeof urlOrRos !== 'string' && typeof urlOrRos?.callOnConnection !== 'function') {
      throw new TypeError('RosConnector needs an address such as "ws://localhost:9090", or a roslib Ros.');
    }
    this.#topicTimeoutMs = options.topicTimeoutMs ?? 5000;
    this.#connection = new Connection(urlOrRos, options, {
      stateChanged: (state) => this.#stateChanged(state),
      report: (problem) => this.#report(problem),
      awaitsMuch: () =>
        this.#services.pending > 0 || [...this.#subscriptions.values()].some(({ awaitsMuch }) => awaitsMuch),
      mustWait: () => this.#services.mustWait,
    });
    this.#services = new Services(this.#connection);
    this.#stopStatus = listenForStatus(this.#connection);
    registerLink(this, this.#connection, this.#lastWords);
  }

  /** The roslib connection, for roslib's own classes. It is the same object through all reconnects. */
  get ros(): Ros {
    return this.#connection.ros;
  }

  get state(): ConnectionState {
    return this.#connection.state;
  }

  /** @returns The function that unsubscribes. */
  on<Type extends keyof RosConnectorEvents>(
    type: Type,
    listener: (event: RosConnectorEvents[Type]) => void,
  ): () => void {
    const entry = { listener };
    this.#listeners[type].add(entry);
    return () => void this.#listeners[type].delete(entry);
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
    const spelled = checkNames(topic, type);
    if (this.state === 'disposed') return () => undefined;
    const subscription =
      this.#subscriptions.get(topic) ??
      new Subscription(this.#connection, topic, spelled, this.#topicTimeoutMs);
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
    const advertisement: Advertisement<Message> = new Advertisement(
      this.#connection,
      topic,
      checkNames(topic, type),
      options,
      () => this.#advertisements.delete(advertisement),
    );
    this.#advertisements.add(advertisement);
    if (this.state === 'disposed') advertisement.dispose();
    return { publish: (message) => advertisement.publish(message), dispose: () => advertisement.dispose() };
  }

  /** Rejects with a {@link RosError}, or with the reason of an aborted signal. */
  callService<Response = unknown>(
    name: string,
    args: object = {},
    options: CallOptions = {},
  ): Promise<Response> {
    return this.#services.call(name, args, options) as Promise<Response>;
  }

  /** Ends all subscriptions, publishers and calls. An app's own `Ros` is left connected. */
  dispose(): void {
    for (const say of [...this.#lastWords]) say();
    this.#lastWords.clear();
    for (const subscription of this.#subscriptions.values()) subscription.dispose();
    this.#subscriptions.clear();
    for (const advertisement of this.#advertisements) advertisement.dispose();
    this.#stopStatus();
    this.#connection.dispose();
    this.#listeners.state.clear();
    this.#listeners.problem.clear();
  }

  #stateChanged(state: ConnectionState): void {
    if (state === 'connected') {
      this.#recentProblems.clear();
      for (const advertisement of this.#advertisements) advertisement.advertise();
    }
    for (const subscription of this.#subscriptions.values()) subscription.reset();
    this.#services.linkChanged();
    this.#emit('state', state);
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
    if (this.#listeners.problem.size === 0 && problem.severity === 'error')
      console.error(`urdf-sync: ${problem.message}`);
    this.#emit('problem', problem);
  }

  #emit<Type extends keyof RosConnectorEvents>(type: Type, event: RosConnectorEvents[Type]): void {
    const entries = this.#listeners[type];
    for (const entry of [...entries]) {
      try {
        if (entries.has(entry)) entry.listener(event);
      } catch (error) {
        if (type === 'problem') console.error(error);
        else
          this.#report({
            code: 'callback-failed',
            severity: 'error',
            message: `A "state" listener threw: ${messageOf(error)}`,
          });
      }
    }
  }
}

/** A bridge fails in silence without the type, so this mistake is not left for it to find. */
function checkNames(topic: string, type: string): string {
  if (topic && typeof topic === 'string' && typeof type === 'string' && type.includes('/'))
    return spellType(type);
  throw new TypeError('Give a topic and its type, such as "/joint_states" and "sensor_msgs/JointState".');
}
