import type { PublisherOptions } from '../topics/createPublisher.js';
import { connectorPort, type ConnectorPort } from '../ConnectorPort.js';
import type { Joy } from '../messages.js';
import type { RosConnector } from '../RosConnector.js';
import { checkNotNegative, checkOptions, checkPositive, checkSource, checkWhole } from '../../base/checks.js';
import type { Source } from '../../base/streams/Source.js';
import { Attention } from './Attention.js';
import {
  CALL_STATES,
  STICK_STATES,
  type InputEvent,
  type InputState,
  type StateTable,
} from './inputStates.js';
import { VelocityTopic } from './VelocityTopic.js';
import { checkDeadZone, INPUT_TIMEOUT_MS, isPressed, readAxis } from './sticks.js';

export interface TeleopOptions extends Pick<PublisherOptions, 'clock' | 'qos'> {
  /** Such as `/cmd_vel`. */
  readonly topic: string;
  /** Metres a second at full input. Default 0.5. */
  readonly maxLinear?: number;
  /** Radians a second at full input. Default 1. */
  readonly maxAngular?: number;
  /** Whether it sends `TwistStamped`, and not `Twist`. Default: as the topic's type says, and else false. */
  readonly stamped?: boolean;
  /** The frame of a `TwistStamped`. Default `base_link`. */
  readonly frameId?: string;
  /** It stops when the bridge takes more milliseconds than this to answer. `Infinity` is allowed. Default 500. */
  readonly maxLagMs?: number;
}

/** Which parts of a `Joy` drive. The defaults are a gamepad's left stick and A, or an XR thumbstick and trigger. */
export interface StickOptions {
  /** Default 1. */
  readonly linearAxis?: number;
  /** Default 0. */
  readonly angularAxis?: number;
  /** The button that must be held. Default 0. */
  readonly holdButton?: number;
  /** The part of an axis's travel that counts as rest. Default 0.15. */
  readonly deadZone?: number;
}

/** A followed stick, or the calls of `drive`. */
interface Input {
  readonly table: StateTable;
  state: InputState;
  linear: number;
  angular: number;
  /** When it last pushed. */
  pushedAtMs: number;
  /** How long it has been quiet while held. Counted in ticks, so that a page that was away does not pass for a hand that let go. */
  quietMs: number;
}

const SEND_EVERY_MS = 40;

/**
 * Drives a mobile base while input keeps coming, and sends zero as soon as there is a doubt. It is no safety
 * system: a zero cannot cross a dead connection, so the base needs a time-out of its own, and an emergency stop.
 */
export class Teleop {
  readonly #port: ConnectorPort;
  readonly #topic: VelocityTopic;
  readonly #maxLinear: number;
  readonly #maxAngular: number;
  readonly #maxLagMs: number;
  readonly #attention: Attention;
  readonly #stops = new Set<() => void>();
  readonly #calls = newInput(CALL_STATES, 'ready');
  readonly #inputs = new Set([this.#calls]);
  /** The input whose speed is sent: the last that pushed. Without one, the base has been sent a zero. */
  #driver: Input | undefined;
  #ticker: ReturnType<typeof setInterval> | undefined;
  #expiry: ReturnType<typeof setTimeout> | undefined;
  #disposed = false;

  constructor(connector: RosConnector, options: TeleopOptions) {
    this.#port = connectorPort(connector);
    checkOptions('Teleop', options, "{ topic: '/cmd_vel' }");
    this.#maxLinear = options.maxLinear === 0 ? 0 : checkPositive('maxLinear', options.maxLinear ?? 0.5);
    this.#maxAngular = options.maxAngular === 0 ? 0 : checkPositive('maxAngular', options.maxAngular ?? 1);
    this.#maxLagMs = checkNotNegative('maxLagMs', options.maxLagMs ?? 500);
    this.#topic = new VelocityTopic(connector, { ...options });
    this.#attention = new Attention(() => this.#tellAll('doubt'));
    const connectionChanged = (): void => {
      this.#tellAll('doubt');
      this.#port.prober.ask();
    };
    this.#stops
      .add(this.#port.beforeDispose(() => this.dispose()))
      .add(connector.on('state', connectionChanged));
    this.#port.prober.ask();
    if (connector.state === 'disposed') this.dispose();
  }

  /**
   * Call it again and again while the input lasts: it counts for 300 ms. Input that was cut off by an outage or
   * by the page's loss of focus is ignored until it is let go of.
   * @param linear From -1 to 1, forward positive.
   * @param angular From -1 to 1, left positive.
   * @returns False if the input is ignored.
   */
  drive(linear: number, angular: number): boolean {
    if (this.#disposed) return false;
    if (!Number.isFinite(linear) || !Number.isFinite(angular)) {
      if (this.#driver) this.#tell(this.#driver, 'silence');
      const message = `The base is stopped, as drive() needs two numbers from -1 to 1, and got ${String(linear)} and ${String(angular)}.`;
      this.#port.report({ code: 'invalid-argument', severity: 'error', message });
      return false;
    }
    this.#steer(this.#calls, linear, angular);
    return this.#calls.state !== 'held';
  }

  /** Sends zero now, whoever was driving. A stick's button must then be pressed anew. */
  stop(): void {
    if (this.#disposed) return;
    if (this.#port.isConnected()) this.#topic.stop(true);
    this.#tellAll('stop');
  }

  /**
   * Drives by a stick while its button is held: a `gamepadSource`, an `xrSource`, or a `Joy` topic.
   * @returns The function that stops following.
   */
  follow(source: Source<Joy>, options: StickOptions = {}): () => void {
    checkSource(source);
    const linearAxis = checkWhole('linearAxis', options.linearAxis ?? 1, 0);
    const angularAxis = checkWhole('angularAxis', options.angularAxis ?? 0, 0);
    const holdButton = checkWhole('holdButton', options.holdButton ?? 0, 0);
    const deadZone = checkDeadZone(options.deadZone);
    if (this.#disposed) return () => undefined;
    const stick = newInput(STICK_STATES, 'held');
    this.#inputs.add(stick);
    const unsubscribe = source((joy) => {
      if (!this.#inputs.has(stick)) return;
      if (!isPressed(joy, holdButton)) this.#tell(stick, 'release');
      else this.#steer(stick, readAxis(joy, linearAxis, deadZone), readAxis(joy, angularAxis, deadZone));
    });
    const unfollow = (): void => {
      if (!this.#stops.delete(unfollow)) return;
      this.#tell(stick, 'stop');
      this.#inputs.delete(stick);
      unsubscribe();
    };
    this.#stops.add(unfollow);
    return unfollow;
  }

  /** Stops the base if it is being driven. With no connection, the connector sends that stop once it has one. */
  dispose(): void {
    this.#disposed = true;
    this.#tellAll('stop');
    for (const stop of [...this.#stops]) stop();
    this.#stops.clear();
    this.#attention.dispose();
    this.#topic.release();
  }

  #steer(input: Input, linear: number, angular: number): void {
    Object.assign(input, { linear, angular, pushedAtMs: performance.now(), quietMs: 0 });
    this.#tell(input, linear === 0 && angular === 0 ? 'centre' : this.#mayDrive() ? 'push' : 'refusal');
  }

  #tellAll(event: InputEvent): void {
    for (const input of this.#inputs) this.#tell(input, event);
  }

  /** The only place where an input changes its state, and where driving starts or ends. */
  #tell(input: Input, event: InputEvent): void {
    const before = this.#driver;
    input.state = input.table[input.state][event];
    if (input.state === 'driving') {
      // The input that it takes over from is ready to take over again with its next push.
      if (before && before !== input) before.state = 'ready';
      this.#driver = input;
      clearTimeout(this.#expiry);
      this.#expiry = setTimeout(() => this.#tell(input, 'silence'), INPUT_TIMEOUT_MS);
    } else if (input === before) {
      this.#driver = undefined;
      clearTimeout(this.#expiry);
      this.#topic.stop();
    }
    if (this.#driver || this.#calls.state === 'held')
      this.#ticker ??= setInterval(() => this.#tick(), SEND_EVERY_MS);
    else this.#ticker = void clearInterval(this.#ticker);
    if (this.#driver && !before) this.#send(this.#driver);
  }

  #tick(): void {
    const calls = this.#calls;
    const isCounting = calls.state === 'held' && this.#attention.isHere;
    if (isCounting && (calls.quietMs += SEND_EVERY_MS) > INPUT_TIMEOUT_MS) this.#tell(calls, 'silence');
    if (this.#driver) this.#send(this.#driver);
  }

  #send(driver: Input): void {
    // After a stall of the page, a tick comes before the expiry does.
    if (performance.now() - driver.pushedAtMs >= INPUT_TIMEOUT_MS) return this.#tell(driver, 'silence');
    const scale = (input: number, top: number): number => Math.max(-1, Math.min(1, input)) * top;
    const [linear, angular] = [
      scale(driver.linear, this.#maxLinear),
      scale(driver.angular, this.#maxAngular),
    ];
    if (this.#mayDrive() && (this.#topic.isAsking || this.#topic.move(linear, angular)))
      return this.#port.prober.measure();
    this.#tellAll('doubt');
  }

  /** Says so if a lag is what stands in the way, since nothing else would tell the user. */
  #mayDrive(): boolean {
    const port = this.#port;
    if (this.#disposed || !port.isConnected() || !this.#attention.isHere) return false;
    if ((port.isStalled() ? Infinity : port.prober.lagMs) <= this.#maxLagMs) return true;
    const message = `Driving is stopped, as the bridge took over ${this.#maxLagMs} ms to answer. Let go and try again, or raise maxLagMs.`;
    port.report({ code: 'publish-dropped', severity: 'warning', message });
    return false;
  }
}

function newInput(table: StateTable, state: InputState): Input {
  return { table, state, linear: 0, angular: 0, pushedAtMs: -Infinity, quietMs: 0 };
}
