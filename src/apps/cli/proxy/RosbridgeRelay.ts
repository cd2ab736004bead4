import { asFragment, cutFragment, FragmentJoiner, type Fragment } from './fragments.js';
import { whole, type Outgoing } from './Lane.js';
import { URGENT } from './Outbox.js';
import { fieldsOf, publisherOf, readBridgePacket, readJson, writeJson, type Packet } from './packets.js';
import type { PageConnection, Relay } from './PageConnection.js';
import { filterPacket } from './readOnly.js';
import { MIN_WINDOW_BYTES } from './SendWindow.js';
import type { StaticTransforms } from './StaticTransforms.js';
import { Driver } from './stop/Driver.js';
import type { StopGuard } from './stop/StopGuard.js';

export interface RelayParts {
  /** Absent when the proxy is read-only. */
  readonly guard: StopGuard | undefined;
  readonly statics: StaticTransforms;
  readonly rosapi: string | undefined;
}

/** Enough for the largest asset that the library loads, in base64. */
export const MAX_PACKET_BYTES = 350 * 1024 * 1024;
/** A page's longer packets are uploads, whose fragments pass as they come. */
const MAX_COMMAND_LENGTH = 65_536;
const MAX_PART_LENGTH = MIN_WINDOW_BYTES;
const QUEUE_LENGTH = 100;
/** Each message of these topics counts, whatever the page says of them: latched ones, and those of actions. */
const KEPT_TOPIC = /(^|\/)(tf_static|robot_description)$|\/_action\//;
const ACTION_TYPE = /^action(lib)?_msgs\/|(Action(Goal|Feedback|Result)|_FeedbackMessage)$/;
const ROS1_ACTION_TOPIC = /\/(goal|cancel|status|feedback|result)$/;

/** Passes the rosbridge protocol between one page and the bridge. A `PageConnection` owns it. */
export class RosbridgeRelay implements Relay {
  private readonly pageFragments = new FragmentJoiner(MAX_COMMAND_LENGTH);
  private readonly topicFragments = new FragmentJoiner(MAX_PACKET_BYTES);
  private readonly keptTopics = new Set<string>();
  /** By the topic as the page spells it. In a bridge with a namespace, `cmd_vel` is not `/cmd_vel`. */
  private readonly drivers = new Map<string, Driver>();
  /** Into how many parts each fragment of a reply is cut, by the reply's id. */
  private readonly replyParts = new Map<unknown, number>();
  /** Not every client can join fragments, so packets stay whole until the page names a `fragment_size`. */
  private partLength = Infinity;
  private packetsCut = 0;

  constructor(
    private readonly connection: PageConnection,
    private readonly parts: RelayParts,
  ) {
    parts.statics.join();
  }

  fromPage(data: Buffer, isBinary: boolean): void {
    if (this.parts.guard) return this.readCommand(data, isBinary);
    const verdict = filterPacket(data, isBinary, this.parts.rosapi);
    if ('pass' in verdict) return this.pass(verdict.pass, JSON.stringify(verdict.pass), false);
    this.connection.notice(verdict.reason);
    this.connection.answer(verdict.reply);
  }

  fromBridge(data: Buffer, isBinary: boolean): void {
    const packet = readBridgePacket(data, isBinary);
    const fragment = asFragment(packet);
    if (!fragment) return this.deliver(packet, data, isBinary, this.partLength);
    if (String(fragment.id) !== '0') return this.deliverPartOfReply(fragment);
    // A topic's message is joined, so that it is sent or dropped as a whole.
    const joined = this.topicFragments.add(fragment);
    // A fragment out of order makes the page report the loss. The newest is enough for that.
    if (joined === 'stray') this.connection.toPage('strays', { ...whole(data, isBinary), publisher: '' });
    if (typeof joined === 'string') return;
    const partLength = Math.min(this.partLength, MAX_PART_LENGTH);
    this.deliver(readBridgePacket(joined.text, false), joined.text, false, partLength);
  }

  end(): void {
    for (const driver of this.drivers.values()) driver.leave();
    this.parts.statics.leave();
  }

  private readCommand(data: Buffer | string, isBinary: boolean): void {
    const packet = fieldsOf(readJson(data.toString()));
    const fragment = asFragment(packet);
    const release = (held: Fragment): void => this.connection.toBridge(cutFragment(held, 1, 0));
    const joined = fragment ? this.pageFragments.add(fragment, release) : 'stray';
    if (joined === 'stray') this.pass(packet, data, isBinary);
    else if (joined !== 'held') this.readCommand(joined.text, false);
  }

  private pass(packet: Packet, data: Buffer | string, isBinary: boolean): void {
    const { op, topic, fragment_size: size } = packet;
    if (typeof size === 'number' && size >= 1) this.partLength = Math.min(Math.floor(size), MAX_PART_LENGTH);
    if (typeof topic === 'string') {
      if (op === 'subscribe') return this.subscribe(topic, packet);
      if (this.driverOf(topic)?.takes(packet, data.toString())) return;
    }
    this.connection.toBridge(data, isBinary);
  }

  private driverOf(topic: string): Driver | undefined {
    const { guard } = this.parts;
    if (guard?.covers(topic) && !this.drivers.has(topic))
      this.drivers.set(topic, new Driver(guard, topic, (text) => this.connection.answer(text)));
    return this.drivers.get(topic);
  }

  private subscribe(topic: string, packet: Packet): void {
    const { type, qos, queue_length: given, throttle_rate: throttleMs } = packet;
    const isAction = typeof type === 'string' ? ACTION_TYPE.test(type) : ROS1_ACTION_TOPIC.test(topic);
    if (isAction || fieldsOf(qos).durability === 'transient_local' || KEPT_TOPIC.test(topic))
      this.keptTopics.add(topic);
    // With no queue, ROS 1 writes from a thread that all clients share. Behind a throttle, a long queue would add age.
    const queue_length = given || (throttleMs ? 1 : QUEUE_LENGTH);
    const text = writeJson({ ...packet, queue_length });
    if (text) this.connection.toBridge(text);
    const known = this.parts.statics.replay(topic);
    const replay = known && writeJson(known);
    if (replay) this.connection.toPage(laneOf(topic), this.inParts(replay, false, this.partLength));
  }

  private deliver(packet: Packet, data: Buffer | string, isBinary: boolean, partLength: number): void {
    const { op, id, topic, msg } = packet;
    if (op === 'publish' && typeof topic === 'string') {
      this.parts.statics.note(topic, msg);
      const publisher = this.keptTopics.has(topic) ? undefined : publisherOf(msg);
      return this.connection.toPage(laneOf(topic), {
        ...this.inParts(data, isBinary, partLength),
        publisher,
      });
    }
    // A goal's result must not overtake its feedback.
    const isOfGoal = op === 'action_feedback' || op === 'action_result';
    const lane = isOfGoal ? 'goals' : data.length <= MAX_PART_LENGTH ? URGENT : 'long replies';
    const replyId = op === 'service_response' && typeof id === 'string' ? id : undefined;
    this.connection.toPage(lane, this.inParts(data, isBinary, partLength, replyId));
  }

  /** A reply's fragments go on as they come, so that the page sees progress while the bridge is still sending. */
  private deliverPartOfReply(fragment: Fragment): void {
    const { id, num, total, data } = fragment;
    if (num === 0) this.replyParts.set(id, Math.ceil(data.length / MAX_PART_LENGTH) || 1);
    const parts = this.replyParts.get(id) ?? 1;
    if (num === total - 1) this.replyParts.delete(id);
    this.connection.toPage('long replies', cut(fragment, parts));
  }

  private inParts(data: Buffer | string, isBinary: boolean, partLength: number, id?: string): Outgoing {
    if (isBinary || data.length <= partLength) return whole(data, isBinary);
    const fragment = { id: id ?? `urdf-sync:${this.packetsCut++}`, num: 0, total: 1, data: data.toString() };
    return cut(fragment, Math.ceil(fragment.data.length / partLength));
  }
}

function laneOf(topic: string): string {
  return `topic ${topic}`;
}

function cut(fragment: Fragment, parts: number): Outgoing {
  return {
    bytes: fragment.data.length,
    isBinary: false,
    parts,
    part: (index) => cutFragment(fragment, parts, index),
  };
}
