import { complete, listedType, toStamp } from './messages.js';
import type { BridgeOptions, Version } from './options.js';
import { RobotClock } from './RobotClock.js';
import { Timers } from './Timers.js';

interface Endpoint {
  readonly topic: string;
  readonly type: string;
  /** Latched on ROS 1, transient-local on ROS 2. */
  readonly latched?: boolean;
  readonly bestEffort?: boolean;
  readonly depth?: number;
  readonly ofBridge?: boolean;
}

export interface Writer extends Endpoint {
  readonly lifespanMs?: number;
  readonly sinceMs: number;
  readonly readers: Set<Reader>;
  kept: { msg: any; atMs: number }[];
}

export interface Reader extends Endpoint {
  take(msg: any): void;
}

export interface Arrival {
  readonly msg: any;
  /** By `performance.now()`. */
  readonly atMs: number;
}

/** `reply` may be called later or never. What the service throws is its failure. */
export type Service = (args: any, reply: (values: object) => void, fail: (error: Error) => void) => void;

/** For this long, a new publisher of the ROS 1 bridge keeps its messages for subscribers that have yet to connect. */
const ROS1_GRACE_MS = 1000;

/** The robot behind a stand-in, which owns it: topics, services, parameters and time. It outlives a restart of the bridge. */
export class Graph {
  readonly timers = new Timers();
  readonly clock = new RobotClock(this.timers, () => this.publishClock());
  readonly services = new Map<string, Service>();
  /** By `/name` on ROS 1, and by `/node:name` on ROS 2. */
  readonly params = new Map<string, unknown>();
  readonly writers = new Set<Writer>();
  readonly readers = new Set<Reader>();
  /** A ROS 1 master remembers a topic's type after its last node has gone. */
  private readonly masterTypes = new Map<string, string>();
  private readonly arrivals = new Map<string, Arrival[]>();

  constructor(
    readonly version: Version,
    readonly options: BridgeOptions,
  ) {}

  /** A subscriber's guess counts as much as a publisher's word. */
  types(): Map<string, string> {
    if (this.version === 'ros1') return this.masterTypes;
    const types = new Map<string, string>();
    for (const { topic, type } of [...this.readers, ...this.writers])
      if (!types.has(topic)) types.set(topic, type);
    return types;
  }

  writersOf(topic: string) {
    return [...this.writers].filter((writer) => writer.topic === topic);
  }

  arrivalsOn(topic: string) {
    if (!this.arrivals.has(topic)) this.arrivals.set(topic, []);
    return this.arrivals.get(topic)!;
  }

  addWriter(endpoint: Endpoint & { lifespanMs?: number }): Writer {
    const writer = { ...endpoint, sinceMs: this.timers.now(), readers: new Set<Reader>(), kept: [] };
    this.writers.add(writer);
    this.masterTypes.set(writer.topic, writer.type);
    if (writer.ofBridge) this.record(writer);
    for (const reader of this.readers) this.connect(writer, reader);
    return writer;
  }

  addReader(reader: Reader) {
    this.readers.add(reader);
    if (!this.masterTypes.has(reader.topic)) this.masterTypes.set(reader.topic, reader.type);
    for (const writer of this.writers) this.connect(writer, reader);
  }

  removeReader(reader: Reader) {
    this.readers.delete(reader);
    for (const writer of this.writers) writer.readers.delete(reader);
  }

  write(writer: Writer, msg: any) {
    if (!this.writers.has(writer)) return;
    writer.kept.push({ msg, atMs: this.timers.now() });
    if (!this.isInGrace(writer))
      writer.kept = writer.kept.slice(-(this.version === 'ros1' ? 1 : writer.depth || 1));
    for (const reader of [...writer.readers]) reader.take(msg);
  }

  /** What a reader gets from before it connected. */
  history(writer: Writer, reader: Reader): any[] {
    const { kept, lifespanMs = Infinity } = writer;
    if (this.isInGrace(writer)) return kept.map(({ msg }) => msg);
    if (!writer.latched || (this.version !== 'ros1' && !reader.latched)) return [];
    return kept
      .filter(({ atMs }) => this.timers.now() - atMs < lifespanMs)
      .slice(-(this.version === 'ros1' ? 1 : reader.depth || 1))
      .map(({ msg }) => msg);
  }

  /** The new master knows the robot's nodes, which start again with it, and nothing that the bridge had registered. */
  restartMaster() {
    for (const reader of this.readers) if (reader.ofBridge) this.removeReader(reader);
    for (const writer of this.writers) if (writer.ofBridge) this.writers.delete(writer);
    this.masterTypes.clear();
    for (const { topic, type } of [...this.readers, ...this.writers]) this.masterTypes.set(topic, type);
  }

  /** A node of the robot that publishes. Missing fields and stamps are filled in, and times take either spelling. */
  publisher(
    topic: string,
    type: string,
    qos: { latched?: boolean; depth?: number; bestEffort?: boolean } = {},
  ) {
    const writer = this.addWriter({ topic, type: listedType(this.version, type), ...qos });
    const publish = (msg: object) =>
      this.write(writer, complete(this.version, type, msg, this.clock.now(), 'robot'));
    return {
      publish,
      /** Publishes at an interval. Gives the way to stop. */
      every: (ms: number, make: (count: number) => object) => {
        let count = 0;
        return this.timers.every(ms, () => publish(make(count++)));
      },
      /** The node dies, and its latched messages go with it. */
      stop: () => void this.writers.delete(writer),
    };
  }

  /** A node of the robot that subscribes, which gives the topic its type. */
  subscriber(
    topic: string,
    type: string,
    { latched = false, depth = 100, onMessage = (() => {}) as (msg: any) => void } = {},
  ) {
    const messages: any[] = [];
    const take = (msg: any) => {
      messages.push(msg);
      onMessage(msg);
    };
    const reader = { topic, type: listedType(this.version, type), latched, depth, take };
    this.addReader(reader);
    return { messages, stop: () => this.removeReader(reader) };
  }

  private isInGrace(writer: Writer) {
    return this.version === 'ros1' && writer.ofBridge && this.timers.now() - writer.sinceMs <= ROS1_GRACE_MS;
  }

  private connect(writer: Writer, reader: Reader) {
    if (writer.topic !== reader.topic || writer.type !== reader.type) return;
    const asksTooMuch = (reader.latched && !writer.latched) || (writer.bestEffort && !reader.bestEffort);
    if (this.version !== 'ros1' && asksTooMuch) return;
    this.join(writer, reader, () => this.readers.has(reader));
  }

  private join(writer: Writer, reader: Reader, isThere: () => boolean) {
    this.timers.after(writer.ofBridge || reader.ofBridge ? this.options.connectDelayMs : 0, () => {
      if (!this.writers.has(writer) || !isThere()) return;
      writer.readers.add(reader);
      for (const msg of this.history(writer, reader)) if (isThere()) reader.take(msg);
    });
  }

  /** The robot hears every topic that a client publishes, unless its subscribers there all want another type. */
  private record(writer: Writer) {
    const { topic, type } = writer;
    const take = (msg: any) => {
      const nodes = [...this.readers].filter((reader) => reader.topic === topic && !reader.ofBridge);
      if (nodes.length === 0 || nodes.some((reader) => reader.type === type))
        this.arrivalsOn(topic).push({ msg, atMs: performance.now() });
    };
    this.join(writer, { topic, type, take }, () => true);
  }

  /** As Gazebo does, it publishes nothing while it is paused. */
  private publishClock() {
    const { publish } = this.publisher('/clock', 'rosgraph_msgs/Clock');
    this.timers.every(
      10,
      () => this.clock.isPaused || publish({ clock: toStamp(this.version, this.clock.now()) }),
    );
  }
}
