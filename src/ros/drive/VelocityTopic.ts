import { quote } from '../../base/text/messages.js';
import { connectorPort, type ConnectorPort } from '../ConnectorPort.js';
import type { RosConnector } from '../RosConnector.js';
import type { Advertisement } from '../topics/Advertisement.js';
import type { Qos } from '../types.js';

const [PLAIN, STAMPED] = ['geometry_msgs/Twist', 'geometry_msgs/TwistStamped'];
/** A bridge's new publisher loses what it sends before the robot has found it, so after an outage a zero is repeated. */
const AFTER_OUTAGE = { zeros: 9, everyMs: 250 };

export interface VelocityOptions {
  readonly topic: string;
  /** Undefined to go by the topic's type. */
  readonly stamped?: boolean;
  readonly frameId?: string;
  readonly clock?: () => number;
  readonly qos?: Qos;
}

/** For each connector and topic, the publisher that last moved the base and so owes it the zero. */
const debtors = new WeakMap<ConnectorPort, Map<string, VelocityTopic>>();

/**
 * Sends a `Teleop`'s speeds, and owes the base a zero from each move until the bridge has confirmed one. While it
 * does, it belongs to the connector: it outlasts its `Teleop`, and sends the zero again over each new connection.
 */
export class VelocityTopic {
  private readonly port: ConnectorPort;
  private readonly advertisement: Advertisement;
  private readonly stops: (() => void)[];
  private readonly debtors: Map<string, VelocityTopic>;
  private isMoving = false;
  /** Stands for the newest zero until it is confirmed or overtaken by a move. */
  private zero: object | undefined;
  private repeat: ReturnType<typeof setTimeout> | undefined;
  private isReleased = false;

  constructor(
    connector: RosConnector,
    private readonly options: VelocityOptions,
  ) {
    const { topic, stamped, clock, qos } = options;
    const port = (this.port = connectorPort(connector));
    const types = stamped === undefined ? [PLAIN, STAMPED] : [stamped ? STAMPED : PLAIN];
    let stopClock: (() => void) | undefined;
    const onType = (type: string): void => {
      if (type === STAMPED && !clock) stopClock ??= port.robotClock.use();
      // The bridge has refused a zero of the other type.
      if (this.zero) this.sendZero(1);
    };
    this.advertisement = port.advertise(topic, types, { qos, onType });
    this.debtors = debtors.get(port) ?? new Map<string, VelocityTopic>();
    debtors.set(port, this.debtors);
    this.stops = [
      () => this.advertisement.dispose(),
      () => stopClock?.(),
      connector.on(
        'state',
        (state) => this.owesZero && this.sendZero(state === 'connected' ? AFTER_OUTAGE.zeros : 1),
      ),
      port.beforeDispose(() => this.dispose(connector.state === 'connected')),
    ];
    onType(types[0]);
  }

  /** Whether the topic's type is still being asked for, so that a move could be of the wrong type. */
  get isAsking(): boolean {
    return this.options.stamped === undefined && this.advertisement.isAsking;
  }

  /** In metres and radians a second. Returns whether it was sent. */
  move(linear: number, angular: number): boolean {
    if (!this.advertisement.publish(this.messageOf(linear, angular))) return false;
    const before = this.debtors.get(this.key);
    // Its repeated zeros would fight with these moves.
    if (before !== this) before?.settle();
    this.debtors.set(this.key, this);
    this.setZero(undefined);
    this.isMoving = true;
    return true;
  }

  /** @param always Whether to send a zero even if this publisher has not moved the base. */
  stop(always = false): void {
    if (this.isMoving || always) this.sendZero(1);
  }

  /** Its `Teleop` is done with it. */
  release(): void {
    this.isReleased = true;
    this.stop();
    if (!this.owesZero) this.settle();
  }

  private get key(): string {
    return this.options.topic.replace(/^\//, '');
  }

  private get owesZero(): boolean {
    return this.isMoving || this.zero !== undefined;
  }

  private sendZero(times: number): void {
    const zero = {};
    this.isMoving = false;
    this.setZero(zero);
    if (!this.port.isConnected()) return;
    this.advertisement.publish(this.messageOf(0, 0), true);
    if (times > 1) this.repeat = setTimeout(() => this.sendZero(times - 1), AFTER_OUTAGE.everyMs);
    else this.confirm(zero);
  }

  private confirm(zero: object): void {
    this.port.prober.ask(() => {
      if (this.zero !== zero) return;
      if (this.isAsking) this.repeat = setTimeout(() => this.confirm(zero), AFTER_OUTAGE.everyMs);
      else this.settle();
    });
  }

  private setZero(zero: object | undefined): void {
    clearTimeout(this.repeat);
    if (this.zero) this.port.unconfirmedStops.delete(this.zero);
    if (zero) this.port.unconfirmedStops.add(zero);
    this.zero = zero;
  }

  private settle(): void {
    this.isMoving = false;
    this.setZero(undefined);
    if (this.debtors.get(this.key) === this) this.debtors.delete(this.key);
    if (this.isReleased) for (const stop of this.stops.splice(0)) stop();
  }

  private dispose(isConnected: boolean): void {
    this.release();
    if (this.owesZero && !isConnected) {
      const message = `The connector was disposed with no connection, so the base on ${quote(this.options.topic)} got no stop. Stop it some other way.`;
      this.port.report({ code: 'publish-dropped', severity: 'error', message });
    }
    // The connection, which is disposed next, waits for what is still unconfirmed.
    const { zero } = this;
    this.settle();
    if (zero) this.port.unconfirmedStops.add(zero);
  }

  private messageOf(linear: number, angular: number): object {
    const { frameId = 'base_link', clock } = this.options;
    const twist = { linear: { x: linear, y: 0, z: 0 }, angular: { x: 0, y: 0, z: angular } };
    if (this.advertisement.type === PLAIN) return twist;
    return { header: { stamp: this.port.robotClock.stamp(clock), frame_id: frameId }, twist };
  }
}
