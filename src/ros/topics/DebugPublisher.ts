import { connectorPort } from '../ConnectorPort.js';
import type { RosConnector } from '../RosConnector.js';
import { topicBeingDelivered } from './Subscription.js';
import type { Publisher } from '../types.js';

export interface DebugOptions {
  /** A `std_msgs/String` topic. Default `/log/unity_debug`, which the instance manager's tools read. */
  readonly topic?: string;
  /** Lines beyond this many in a second are dropped and counted. Default 20. */
  readonly rateHz?: number;
  /** Whether the console and uncaught errors are sent. Default true. */
  readonly console?: boolean;
}

export type LogType = 'log' | 'warning' | 'error';

const CONSOLE_METHODS = { debug: 'log', log: 'log', info: 'log', warn: 'warning', error: 'error' } as const;
/** The topic's readers expect Unity's spelling. */
const ON_THE_WIRE = { log: 'Log', warning: 'Warning', error: 'Error' } as const;
const MAX_FIELD_LENGTH = 2000;
/** One of our own lines, as it is or inside JSON: something is printing what it reads from the log topic. */
const ECHO = /(\n|\\n)LogType: (Log|Warning|Error)/;

/** Each wrapper of a disposed publisher, with the function that it wrapped. */
const retired = new WeakMap<object, (...values: unknown[]) => void>();

/** Sends the page's console and uncaught errors to a topic, since a headset has no developer tools. */
export class DebugPublisher {
  readonly #connector: RosConnector;
  readonly #publisher: Publisher<{ data: string }>;
  readonly #topic: string;
  readonly #rateHz: number;
  readonly #stops: (() => void)[] = [];
  /** What was logged before the first connection, which is often what went wrong at start-up. */
  readonly #early: string[] = [];
  #secondStarted = 0;
  #linesThisSecond = 0;
  #dropped = 0;
  #summary: ReturnType<typeof setTimeout> | undefined;
  #busy = false;
  #disposed = false;

  constructor(connector: RosConnector, options: DebugOptions = {}) {
    this.#connector = connector;
    this.#rateHz = options.rateHz ?? 20;
    this.#topic = options.topic ?? '/log/unity_debug';
    this.#publisher = connector.advertise(this.#topic, 'std_msgs/String');
    this.#stops.push(
      connector.on('state', (state) => {
        for (const data of this.#early.splice(0))
          if (state === 'connected') this.#publisher.publish({ data });
        if (state === 'disposed') this.dispose();
      }),
    );
    if (options.console ?? true) this.#capture();
  }

  /** Sends one line, as the console would show these values. */
  log(type: LogType, ...values: unknown[]): void {
    const { state } = this.#connector;
    // Nothing is tried offline or in a stall, where the report of a dropped line would be one more line.
    if (this.#busy || this.#disposed || (state !== 'connected' && state !== 'connecting')) return;
    if (connectorPort(this.#connector).isStalled()) return;
    if (topicBeingDelivered() === this.#topic || !this.#takeTurn()) return;
    this.#busy = true;
    try {
      const text = values.map(describe).join(' ');
      const stack = values.find((value) => value instanceof Error)?.stack ?? '';
      if (ECHO.test(text)) return;
      const data = `msg: ${oneLine(text)}\nStacktrace: ${oneLine(stack)}\nLogType: ${ON_THE_WIRE[type] ?? 'Log'}`;
      if (state === 'connected') this.#publisher.publish({ data });
      else if (this.#early.length < this.#rateHz) this.#early.push(data);
    } finally {
      this.#busy = false;
    }
  }

  /** Restores the console. */
  dispose(): void {
    this.#disposed = true;
    clearTimeout(this.#summary);
    for (const stop of this.#stops.splice(0)) stop();
    this.#publisher.dispose();
  }

  #takeTurn(): boolean {
    if (Math.abs(Date.now() - this.#secondStarted) >= 1000) {
      this.#secondStarted = Date.now();
      this.#linesThisSecond = 0;
    }
    if (this.#linesThisSecond++ < this.#rateHz) return true;
    if (this.#dropped++ > 0) return false;
    this.#summary = setTimeout(() => {
      const count = this.#dropped;
      this.#dropped = 0;
      // The summary has a turn of its own, so that a flood cannot crowd it out.
      this.#linesThisSecond = Math.min(this.#linesThisSecond, this.#rateHz - 1);
      this.log('warning', `${count} lines were dropped, as more than ${this.#rateHz} came in a second.`);
    }, 1000);
    return false;
  }

  #capture(): void {
    for (const method of Object.keys(CONSOLE_METHODS) as (keyof typeof CONSOLE_METHODS)[]) {
      const original: (...values: unknown[]) => void = Reflect.get(console, method);
      const patched = (...values: unknown[]): void => {
        original.apply(console, values);
        this.log(CONSOLE_METHODS[method], ...values);
      };
      console[method] = patched;
      // If something has wrapped ours since, ours stays inside it and only passes calls on.
      this.#stops.push(() => {
        retired.set(patched, original);
        while (retired.has(Reflect.get(console, method)))
          console[method] = retired.get(Reflect.get(console, method))!;
      });
    }
    if (typeof addEventListener !== 'function') return;
    const listening = new AbortController();
    const options = { signal: listening.signal };
    const log = this.log.bind(this, 'error');
    addEventListener('error', ({ error, message }) => log('Uncaught', error ?? message), options);
    addEventListener('unhandledrejection', ({ reason }) => log('Unhandled rejection', reason), options);
    this.#stops.push(() => listening.abort());
  }
}

/** Gives up early on a large object, such as a scene, since this runs inside the app's `console.log`. */
function describe(value: unknown): string {
  let fields = 0;
  const abridge = (_: string, field: unknown): unknown => {
    if (fields++ > 100) return undefined;
    if (ArrayBuffer.isView(field)) return `(${field.byteLength} bytes)`;
    return typeof field === 'bigint' ? String(field) : Array.isArray(field) ? field.slice(0, 100) : field;
  };
  try {
    if (value instanceof Error || typeof value === 'symbol') return value.toString();
    return typeof value === 'object' ? JSON.stringify(value, abridge) : `${value as string}`;
  } catch {
    return Object.prototype.toString.call(value);
  }
}

/** Readers of the topic expect exactly three lines. */
function oneLine(text: string): string {
  return text
    .slice(0, MAX_FIELD_LENGTH)
    .split(/[\r\n]+/)
    .map((line) => line.trim())
    .join(' | ');
}
