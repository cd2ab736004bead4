import { quote } from '../../base/text/messages.js';
import { resolveFile } from './addresses.js';
import { spend, type Budget } from './budget.js';
import { Fault, suggest } from './Fault.js';
import { globalsFor } from './globals.js';
import type { Macro } from './Macro.js';
import { attributeValue, type Attribute, type Call, type Element, type Spot, type XmlNode } from './nodes.js';
import type { Names, Value } from './python/values.js';
import { Scope, Table } from './Scope.js';
import { NotYet, type Sources } from './Sources.js';
import type { Substitutions } from './Substitutions.js';
import { Texts } from './Texts.js';

/**
 * A piece of the expansion. It yields a promise to wait for, or a task to run to its end first. The driver keeps
 * the tasks on a stack of its own, so deep recursion in a file is no deep recursion here.
 */
export type Task<Result = void> = Generator<Task | Promise<unknown>, Result, void>;

/** Macros by name, and the tables of the namespaces. */
export type Macros = Table<Macro | Macros>;

/** What an element is expanded in. */
export interface Frame {
  readonly scope: Scope;
  readonly macros: Macros;
  /** What relative names are resolved against: the file being included, and not the one that defined the macro. */
  readonly base: string;
  readonly call: Call | undefined;
}

/** An element of the result, while it is being filled. */
export interface Output {
  readonly attributes: Attribute[];
  readonly children: XmlNode[];
}

export interface WalkParts {
  readonly sources: Sources;
  readonly budget: Budget;
  readonly substitutions: Substitutions;
  readonly onWarning: (message: string, spot: Spot, call: Call | undefined) => void;
}

/** One pass over a description: where it has got to, and what every directive needs. The driver owns it. */
export class Walk {
  readonly texts: Texts;
  /** Each definition is parsed once, though a macro that holds it defines it at every call. */
  readonly macroOf = new Map<Element, Macro>();
  frame: Frame;
  /** Undefined until the first file has been read. */
  private element: Element | undefined;
  private attribute: string | undefined;

  constructor(
    address: string,
    readonly parts: WalkParts,
  ) {
    this.texts = new Texts(parts.substitutions);
    const globals: Names = globalsFor({
      resolve: (name) => resolveFile(name, this.frame.base),
      loadYaml: (file) => parts.sources.yaml(file)((expression) => this.texts.python(expression, globals)),
      arg: (name) => parts.substitutions.arg(name),
      warn: (message) => this.warn(message),
    });
    this.frame = { scope: new Scope(globals), macros: new Table(), base: address, call: undefined };
  }

  get spot(): Spot | undefined {
    const { element, attribute } = this;
    return element && { file: element.file, offset: element.offset, attribute };
  }

  moveTo(element: Element, frame: Frame, attribute?: string): void {
    this.element = element;
    this.frame = frame;
    this.attribute = attribute;
  }

  /** Evaluates a text of the present element. A fault in it is reported at `attribute`. */
  evaluate(text: string, attribute?: string): Value {
    this.attribute = attribute;
    return this.texts.evaluate(text, this.frame.scope);
  }

  /** Does synchronous work at an element, and again each time that it has had to wait for a file. */
  *attempt<Result>(element: Element | undefined, frame: Frame, work: () => Result): Task<Result> {
    const { budget } = this.parts;
    for (const { changes } = budget; ;) {
      if (element) this.moveTo(element, frame);
      try {
        return work();
      } catch (error) {
        // Work that has changed a list cannot be done twice. Then the driver starts the whole walk again.
        if (!(error instanceof NotYet) || budget.changes !== changes) throw error;
        yield error.arrival;
      }
    }
  }

  /** The attributes of a directive as they are written, in the order of the names. The first ones are required. */
  read(names: readonly string[], required: number): (string | undefined)[] {
    const element = this.element!;
    spend(element.attributes.length);
    for (const [name] of element.attributes) {
      if (names.includes(name) || name.startsWith('xmlns:')) continue;
      spend(100);
      this.warn(`<${element.tag}> has no attribute ${quote(name)}. ${suggest(name, names, 'Remove it.')}`);
    }
    return names.map((name, index) => {
      const value = attributeValue(element, name);
      if (value !== undefined || index >= required) return value;
      throw new Fault(`<${element.tag}> needs the attribute "${name}".`, 'invalid-xacro');
    });
  }

  warn(message: string): void {
    this.parts.onWarning(message, this.spot!, this.frame.call);
  }
}
