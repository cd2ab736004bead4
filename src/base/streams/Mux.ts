import type { Source } from './Source.js';

const NONE = '__none';

interface Tap<Message> {
  readonly listener: (message: Message) => void;
  disconnect?: () => void;
}

/** Passes on one of several named sources, and subscribes to it only while someone listens. The app owns it. */
export class Mux<Message> {
  readonly #inputs = new Map<string, Source<Message>>();
  readonly #taps = new Set<Tap<Message>>();
  #selected = NONE;

  /** @param selected Default: the first input. With no inputs it is muted until `select`. */
  constructor(
    inputs: Readonly<Record<string, Source<Message>>> | ReadonlyMap<string, Source<Message>> = {},
    selected?: string,
  ) {
    const entries: Iterable<[string, Source<Message>]> =
      inputs instanceof Map ? inputs : Object.entries(inputs);
    for (const [name, source] of entries) this.add(name, source);
    this.select(selected ?? this.list().at(0) ?? NONE);
  }

  /** The messages of whichever input is selected. */
  readonly source: Source<Message> = (listener) => {
    const tap: Tap<Message> = { listener };
    this.#taps.add(tap);
    this.#connect(tap);
    return () => {
      if (this.#taps.delete(tap)) tap.disconnect?.();
    };
  };

  /** An input's name, or `'__none'`. */
  get selected(): string {
    return this.#selected;
  }

  /**
   * @param name An input's, or `'__none'` to pass nothing.
   * @returns The name that was selected before.
   */
  select(name: string): string {
    if (name !== NONE) this.#checkKnown(name);
    const previous = this.#selected;
    if (name === previous) return previous;
    this.#selected = name;
    for (const tap of [...this.#taps]) this.#connect(tap);
    return previous;
  }

  add(name: string, source: Source<Message>): void {
    if (typeof source !== 'function') throw new TypeError(`The input "${name}" must be a source.`);
    if (name === NONE || this.#inputs.has(name))
      throw new RangeError(`The name "${name}" is taken. Use another.`);
    this.#inputs.set(name, source);
  }

  delete(name: string): void {
    this.#checkKnown(name);
    if (name === this.#selected)
      throw new RangeError(`The input "${name}" is selected. Select another, or "${NONE}", first.`);
    this.#inputs.delete(name);
  }

  list(): string[] {
    return [...this.#inputs.keys()];
  }

  #checkKnown(name: string): void {
    if (!this.#inputs.has(name))
      throw new RangeError(
        `There is no input "${name}". Add it, or use one of ${JSON.stringify(this.list())}.`,
      );
  }

  /** A source may emit while it is subscribed to or unsubscribed from, and the listener may then select or unsubscribe. */
  #connect(tap: Tap<Message>): void {
    const { disconnect: leave } = tap;
    tap.disconnect = undefined;
    leave?.();
    if (tap.disconnect || !this.#taps.has(tap)) return;
    let isCurrent = true;
    tap.disconnect = () => (isCurrent = false);
    const unsubscribe = this.#inputs.get(this.#selected)?.(tap.listener);
    if (isCurrent) tap.disconnect = unsubscribe;
    else unsubscribe?.();
  }
}
