import { quote } from '../../base/text/messages.js';
import { nested, spend, spendOnKey } from './budget.js';
import { Fault } from './Fault.js';
import { coerce } from './coerce.js';
import type { Element, Spot } from './nodes.js';
import type { Names, Value } from './python/values.js';

/** Definitions by name, in front of those of the caller. Each macro call has tables of its own. */
export class Table<Entry> {
  private own: Map<string, Entry> | undefined;

  constructor(private readonly outer?: Table<Entry>) {}

  get(name: string): Entry | undefined {
    let entry = this.own?.get(name);
    let passed = 1;
    for (let table = this.outer; table && entry === undefined; table = table.outer, passed++)
      entry = table.own?.get(name);
    spend((passed + name.length / 4) / 4);
    return entry;
  }

  set(name: string, entry: Entry): void {
    spendOnKey(name);
    (this.own ??= new Map()).set(name, entry);
  }

  /** Removes the name here and from every caller. */
  remove(name: string): void {
    this.own?.delete(name);
    for (let table = this.outer; table; table = table.outer, spend(1)) table.own?.delete(name);
  }

  names(): string[] {
    const names = [...(this.own?.keys() ?? [])];
    for (let table = this.outer; table; table = table.outer)
      for (const name of table.own?.keys() ?? []) names.push(name);
    return names;
  }
}

/** A property that is worked out when it is first used. The scope that defined it owns it. */
export class LazyProperty {
  private value: Value | undefined;
  private isUnderWay = false;

  constructor(
    private readonly name: string,
    private readonly spot: Spot,
    private readonly workOut: () => Value,
  ) {}

  get(): Value {
    if (this.value !== undefined) return this.value;
    if (this.isUnderWay) {
      const cure = 'To build on an earlier value of it, add lazy_eval="false".';
      throw new Fault(
        `The property ${quote(this.name)} is defined in terms of itself. ${cure}`,
        'invalid-xacro',
      );
    }
    this.isUnderWay = true;
    try {
      return (this.value = coerce(nested(this.workOut)));
    } catch (error) {
      throw error instanceof Fault ? error.at(this.spot) : error;
    } finally {
      this.isUnderWay = false;
    }
  }
}

/** The properties and blocks of the top level, of one macro call, or of a file included with `ns`. */
export class Scope implements Names {
  readonly type = 'namespace';
  readonly properties: Table<Value | LazyProperty>;
  /** With their stars: `*name` is an element, and `**name` its children. */
  readonly blocks: Table<Element>;
  readonly top: Scope;

  constructor(
    private readonly globals: Names,
    readonly outer?: Scope,
    readonly isNamespace = false,
  ) {
    this.properties = new Table(outer?.properties);
    this.blocks = new Table(outer?.blocks);
    this.top = outer?.top ?? this;
  }

  /** Where `scope="parent"` writes. A macro of a namespace writes past that namespace. */
  get parent(): Scope | undefined {
    let scope = this.outer;
    while (!this.isNamespace && scope?.isNamespace) scope = scope.outer;
    return scope;
  }

  inner(isNamespace = false): Scope {
    return new Scope(this.globals, this, isNamespace);
  }

  has(name: string): boolean {
    return this.properties.get(name) !== undefined || this.globals.lookUp(name) !== undefined;
  }

  lookUp(name: string): Value | undefined {
    const entry = this.properties.get(name);
    if (entry === undefined) return this.globals.lookUp(name);
    return entry instanceof LazyProperty ? entry.get() : entry;
  }

  names(): string[] {
    return [...this.properties.names(), ...this.globals.names()];
  }
}
