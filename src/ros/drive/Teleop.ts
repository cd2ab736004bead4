import { createPublisher, type PublisherOptions } from '../topics/createPublisher.js';
import { connectorPort, type ConnectorPort } from '../ConnectorPort.js';
import type { Joy } from '../messages.js';
import type { RosConnector } from '../RosConnector.js';
import type { Publisher } from '../types.js';
import { checkNotNegative, checkOptions, checkPositive, checkSource, checkWhole } from '../../base/checks.js';
import type { Source } from '../../base/streams/Source.js';
import { Attention } from './Attention.js';
import { checkDeadZone, INPUT_TIMEOUT_MS, isPressed, readAxis } from './sticks.js';

export interface TeleopOptions extends Pick<PublisherOptions, 'clock' | 'qos'> {
  /** Such as `/cmd_vel`. */
  readonly topic: string;
  /** Metres a second at full input. Default 0.5. */
  readonly maxLinear?: number;
  /** Radians a second at full input. Default 1. */
  readonly maxAngular?: number;
  /** Whether it sends `TwistStamped`, and not `Twist`. Default false. */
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

interface Command {
  readonly linear: number;
  readonly angular: number;
  /** A followed stick, or the Teleop itself for `drive`. */
  readonly from: object;
  readonly atMs: number;
}

const SEND_EVERY_MS = 40;

/**
 * Drives a mobile base while input keeps coming, and sends zero as soon as there is a doubt. It is no safety
 * system: a zero cannot cross a dead connection, so the base needs a time-out of its own, and an emergency stop.
 */
export class Teleop {
  readonly #connector: RosConnector;
  readonly #port: ConnectorPort;
  readonly #publisher: Publisher<object>;
  readonly #stamped: boolean;
  readonly #maxLinear: number;
  readonly #maxAngular: number;
  readonly #maxLagMs: number;
  readonly #attention: Attention;
  readonly #stops = new Set<() => void>();
  /** The sticks whose button has been seen up since the last interruption. */
  readonly #armed = new Set<object>();
  #command: Command | undefined;
  /** Set while input to `drive` that was cut off has yet to be let go of: how long it has been quiet. */
  #heldQuietMs: number | undefined;
  /** Whether the last that we sent was to move. */
  #owesZero = false;
  /** Stands for the last zero until it is known to have arrived. */
  #zeroOnItsWay: object | undefined;
  #ticker: ReturnType<typeof setInterval> | undefined;
  #expiry: ReturnType<typeof setTimeout> | undefined;
  #disposed = false;

  constructor(connector: RosConnector, options: TeleopOptions) {
    this.#port = connectorPort(connector);
    checkOptions('Teleop', options, "{ topic: '/cmd_vel' }");
    const { topic, stamped = false, frameId = 'base_link', clock, qos } = options;
    this.#connector = connector;
    this.#stamped = stamped;
    this.#maxLinear = options.maxLinear === 0 ? 0 : checkPositive('maxLinear', options.maxLinear ?? 0.5);
    this.#maxAngular = options.maxAngular === 0 ? 0 : checkPositive('maxAngular', options.maxAngular ?? 1);
    this.#maxLagMs = checkNotNegative('maxLagMs', options.maxLagMs ?? 500);
    const type: string = stamped ? 'geometry_msgs/TwistStamped' : 'geometry_msgs/Twist';
    this.#publisher = createPublisher(connector, topic, type, { frameId, clock, qos });
    this.#attention = new Attention(() => this.#interrupt());
    this.#stops
      .add(this.#port.beforeDispose(() => this.dispose()))
      .add(connector.on('state', () => this.#connectionChanged()));
    this.#connectionChanged();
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
      this.#halt();
      const message = `The base is stopped, as drive() needs two numbers from -1 to 1, and got ${String(linear)} and ${String(angular)}.`;
      this.#port.report({ code: 'invalid-argument', severity: 'error', message });
      return false;
    }
    const isRest = linear === 0 && angular === 0;
    const isTaken = (isRest || this.#heldQuietMs === undefined) && this.#steer(this, linear, angular);
    this.#heldQuietMs = isTaken ? undefined : 0;
    this.#keepTicking();
    return isTaken;
  }

  /** Sends zero now, whoever was driving. A stick's button must then be pressed anew. */
  stop(): void {
    if (this.#disposed) return;
    this.#armed.clear();
    this.#heldQuietMs = undefined;
    this.#owesZero ||= this.#connector.state === 'connected';
    this.#halt();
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
    const stick = {};
    const unsubscribe = source((joy) => {
      if (!isPressed(joy, holdButton)) {
        this.#steer(stick, 0, 0);
        this.#armed.add(stick);
      } else if (this.#armed.has(stick)) {
        const [linear, angular] = [readAxis(joy, linearAxis, deadZone), readAxis(joy, angularAxis, deadZone)];
        if (!this.#steer(stick, linear, angular)) this.#armed.delete(stick);
      }
    });
    const unfollow = (): void => {
      if (!this.#stops.delete(unfollow)) return;
      unsubscribe();
      this.#steer(stick, 0, 0);
      this.#armed.delete(stick);
    };
    this.#stops.add(unfollow);
    return unfollow;
  }

  /** Stops the base if it is being driven. Disposing the connector does this too. */
  dispose(): void {
    this.#disposed = true;
    this.#heldQuietMs = undefined;
    this.#halt();
    for (const stop of [...this.#stops]) stop();
    this.#stops.clear();
    this.#attention.dispose();
    this.#publisher.dispose();
  }

  #steer(from: object, linear: number, angular: number): boolean {
    if (linear === 0 && angular === 0) {
      // An input at rest must not stop another, nor hold a topic that something else may want to use.
      if (this.#command?.from === from) this.#halt();
      return true;
    }
    if (!this.#mayDrive()) return false;
    const wasDriving = this.#command !== undefined;
    this.#command = { linear, angular, from, atMs: performance.now() };
    clearTimeout(this.#expiry);
    this.#expiry = setTimeout(() => this.#expire(), INPUT_TIMEOUT_MS);
    this.#keepTicking();
    if (!wasDriving) this.#tick();
    return this.#command !== undefined;
  }

  #mayDrive(): boolean {
    return (
      !this.#disposed && this.#connector.state === 'connected' && this.#isPrompt() && this.#attention.isHere
    );
  }

  #isPrompt(): boolean {
    return (this.#port.isHeldUp() ? Infinity : this.#port.prober.lagMs) <= this.#maxLagMs;
  }

  #tick(): void {
    const command = this.#command;
    // Counted in ticks, so that a page that stalled or was away does not pass for a hand that let go.
    if (this.#heldQuietMs !== undefined && this.#attention.isHere) {
      this.#heldQuietMs += SEND_EVERY_MS;
      if (this.#heldQuietMs > INPUT_TIMEOUT_MS) this.#heldQuietMs = undefined;
    }
    if (!command) return this.#keepTicking();
    // After a stall this tick comes before the expiry does.
    if (performance.now() - command.atMs >= INPUT_TIMEOUT_MS) return this.#expire();
    if (this.#mayDrive() && this.#send(command.linear, command.angular)) {
      this.#owesZero = true;
      return this.#port.prober.measure();
    }
    this.#interrupt();
    if (this.#isPrompt()) return;
    const message = `Driving is stopped, as the bridge took over ${this.#maxLagMs} ms to answer. Let go and try again, or raise maxLagMs.`;
    this.#port.report({ code: 'publish-dropped', severity: 'warning', message });
  }

  #expire(): void {
    if (this.#command) this.#armed.delete(this.#command.from);
    this.#halt();
  }

  /** Stops, and stays stopped for whoever is still pushing. */
  #interrupt(): void {
    this.#armed.clear();
    if (this.#command?.from === this) this.#heldQuietMs = 0;
    this.#halt();
  }

  #halt(): void {
    this.#command = undefined;
    clearTimeout(this.#expiry);
    this.#keepTicking();
    if (!this.#owesZero || this.#connector.state !== 'connected') return;
    this.#owesZero = false;
    this.#send(0, 0);
    const zero = (this.#zeroOnItsWay = {});
    this.#port.prober.ask(() => {
      if (this.#zeroOnItsWay === zero) this.#zeroOnItsWay = undefined;
    });
  }

  #connectionChanged(): void {
    // A zero that went into a connection that had already stalled is lost with it.
    if (this.#zeroOnItsWay) this.#owesZero = true;
    this.#interrupt();
    this.#port.prober.ask();
  }

  #keepTicking(): void {
    if (this.#command || this.#heldQuietMs !== undefined) {
      this.#ticker ??= setInterval(() => this.#tick(), SEND_EVERY_MS);
    } else {
      clearInterval(this.#ticker);
      this.#ticker = undefined;
    }
  }

  #send(linear: number, angular: number): boolean {
    const scale = (input: number, top: number): number => Math.max(-1, Math.min(1, input)) * top;
    const twist = {
      linear: { x: scale(linear, this.#maxLinear), y: 0, z: 0 },
      angular: { x: 0, y: 0, z: scale(angular, this.#maxAngular) },
    };
    return this.#publisher.publish(this.#stamped ? { twist } : twist);
  }
}
