import { fieldsOf, show, type Packet } from '../packets.js';
import type { DriveConnection } from './DriveConnection.js';
import type { StopGuard } from './StopGuard.js';
import { isZero, zeroAfter } from './twists.js';

const MAX_SILENCE_MS = 500;
const TWIST_TYPE = /^geometry_msgs\/(msg\/)?Twist(Stamped)?$/;

/** Watches one page's velocity commands, and stops the robot when they end without a zero. A `RosbridgeRelay` owns it. */
export class Driver {
  private connection: DriveConnection | undefined;
  private type: string | undefined;
  /** The ids of the page's advertisements. */
  private readonly ids = new Set<unknown>();
  /** The id of the last command, by which a client finds the publisher that a `status` is about. */
  private lastId: string | undefined;
  /** Set once the proxy has stopped for the page. Moves that come after that may be late, so only a zero ends it. */
  private isLocked = false;
  private silence: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly guard: StopGuard,
    private readonly topic: string,
    private readonly tellPage: (packet: string) => void,
  ) {}

  /** Is shown each of the page's packets on the topic. Gives true for one that must not go on to the bridge. */
  takes(packet: Packet, text: string): boolean {
    const { op, id, type } = packet;
    if (op === 'advertise' && typeof type === 'string') this.advertise(id, type, text);
    if (op === 'unadvertise') this.unadvertise(id);
    if (op !== 'publish' || !this.isTwist) return false;
    this.command(packet, text);
    return true;
  }

  leave(): void {
    this.halt('the page has gone');
    this.release();
  }

  private get isTwist(): boolean {
    return this.type === undefined || TWIST_TYPE.test(this.type);
  }

  /** The bridge keeps the first type, and refuses another. */
  private advertise(id: unknown, type: string, text: string): void {
    this.ids.add(id);
    if (this.type !== undefined) return;
    this.type = type;
    if (this.isTwist) this.connect().advertise(text);
    else this.guard.notice(`No stop can be sent on ${this.topic}: its type ${show(type)} is not a Twist.`);
  }

  private unadvertise(id: unknown): void {
    this.ids.delete(id);
    if (id !== undefined && this.ids.size > 0) return;
    this.halt('the page has given up the topic');
    this.release();
  }

  private command({ id, msg = {} }: Packet, text: string): void {
    const isStamped = this.type?.endsWith('Stamped') ?? 'twist' in fieldsOf(msg);
    this.lastId = typeof id === 'string' ? id : undefined;
    if (isZero(msg, isStamped)) {
      this.isLocked = false;
      this.silence = void clearTimeout(this.silence);
      return this.connect().stop(text);
    }
    if (this.isLocked || this.guard.isClosing) return;
    clearTimeout(this.silence);
    this.silence = setTimeout(
      () => this.halt(`the page sent no command for ${MAX_SILENCE_MS} ms`),
      MAX_SILENCE_MS,
    );
    const zero = { op: 'publish', topic: this.topic, msg: zeroAfter(msg, isStamped) };
    this.connect().move(text, JSON.stringify(zero));
  }

  private connect(): DriveConnection {
    return (this.connection ??= this.guard.connect(this.topic, (reason) => this.halt(reason)));
  }

  /** Does nothing unless the page's last command was a move. */
  private halt(reason: string): void {
    if (!this.silence) return;
    this.silence = void clearTimeout(this.silence);
    this.isLocked = true;
    this.connection?.stop();
    const line = `A page's driving on ${this.topic} is stopped, as ${reason}.`;
    const msg = `${line} Let go to drive again: no move passes until the page has sent a zero.`;
    this.tellPage(JSON.stringify({ op: 'status', id: this.lastId, level: 'warning', msg }));
    this.guard.notice(line);
  }

  private release(): void {
    this.connection?.release();
    this.connection = this.type = undefined;
    this.ids.clear();
  }
}
