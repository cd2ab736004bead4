import { MAX_DRAWABLE } from '../../base/math/drawable.js';
import { rpyFromQuaternion, type Vec3 } from '../../base/math/pose.js';
import { quote } from '../../base/text/messages.js';
import { childOf, type XmlElement } from '../../base/text/xml.js';
import type { Origin } from '../model/model.js';
import { xacroMessage, type UrdfErrorCode, type UrdfWarningCode } from '../model/UrdfError.js';

/** An error or a warning about one element or one of its attributes. */
export interface Diagnostic<Code> {
  readonly code: Code;
  readonly message: string;
  readonly element: XmlElement;
  readonly attribute?: string;
}

/** A fault in one element. `readEntry` or the caller of `readTag` catches it, and adds its position. */
export class ElementError extends Error {
  constructor(readonly diagnostic: Diagnostic<UrdfErrorCode>) {
    super(diagnostic.message);
  }
}

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
/** The commonest spellings of a number and a vector. A match needs only a range check, which is the fast path. */
const PLAIN_NUMBER = /^-?\d+(?:\.\d*)?(?:e[+-]?\d+)?$/;
const PLAIN_VECTOR = /^(-?\d+(?:\.\d*)?) (-?\d+(?:\.\d*)?) (-?\d+(?:\.\d*)?)$/;
const XACRO_EXPRESSION = /\$\{|\$\((?:find|arg|env|optenv|eval|dirname|cwd)\b/;
/** Once an element has this many warnings, one that repeats an earlier message is dropped. */
const MAX_REPEATED_WARNINGS = 8;
const ZERO: Vec3 = Object.freeze([0, 0, 0] as const);

/** Reads typed values within one child of `<robot>`, and collects its warnings. `readEntry` or `readTag` owns it. */
export class AttributeReader {
  readonly warnings: Diagnostic<UrdfWarningCode>[] = [];

  constructor(private readonly owner: XmlElement) {}

  /** For example `<origin> of joint "elbow"`. */
  describe(element: XmlElement): string {
    const { tag, attributes } = this.owner;
    const owner = attributes.name ? `${tag} ${quote(attributes.name)}` : `a <${tag}>`;
    return element === this.owner ? owner : `<${element.tag}> of ${owner}`;
  }

  warn(code: UrdfWarningCode, element: XmlElement, message: string, attribute?: string): void {
    const diagnostic = { code, message: `In ${this.describe(element)}: ${message}`, element, attribute };
    const isNews = (other: Diagnostic<UrdfWarningCode>): boolean => other.message !== diagnostic.message;
    if (this.warnings.length < MAX_REPEATED_WARNINGS || this.warnings.every(isNews))
      this.warnings.push(diagnostic);
  }

  refuse(code: UrdfErrorCode, element: XmlElement, message: string, attribute?: string): never {
    throw new ElementError({ code, message: `In ${this.describe(element)}: ${message}`, element, attribute });
  }

  /** Runs `read` and turns a bad number into a warning. For values that are not drawn, and that ROS tolerates too. */
  tolerating<Value>(read: () => Value): Value | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof ElementError) || error.diagnostic.code !== 'invalid-number') throw error;
      this.warnings.push({
        ...error.diagnostic,
        code: 'ignored-content',
        message: `${error.message} It is ignored.`,
      });
      return undefined;
    }
  }

  warnOfVersion(element: XmlElement, feature: string): void {
    const message = `${feature} is honoured here, but ROS will not honour it without <robot version="1.1">.`;
    this.warn('needs-version', element, message);
  }

  text(element: XmlElement | undefined, attribute: string): string | undefined {
    const value = element?.attributes[attribute];
    if (!element || value === undefined || !XACRO_EXPRESSION.test(value)) return value;
    const message = xacroMessage(`${this.describe(element)} has ${attribute}=${quote(value)}`);
    throw new ElementError({ code: 'xacro', message, element, attribute });
  }

  requiredText(element: XmlElement, attribute: string): string {
    return (
      this.text(element, attribute) ||
      this.refuse('invalid-element', element, `the ${attribute} is missing. Add ${attribute}="…".`)
    );
  }

  numbers(
    element: XmlElement | undefined,
    attribute: string,
    counts: readonly number[],
    max = MAX_DRAWABLE,
  ): number[] | undefined {
    const value = this.text(element, attribute);
    if (!element || value === undefined) return undefined;
    const refuse = (rule: string): never =>
      this.refuse('invalid-number', element, `${attribute}=${quote(value)} must ${rule}.`, attribute);
    const words = value.trim().split(/\s+/, 8);
    if (!counts.includes(words.length) || !words.every((word) => DECIMAL.test(word))) {
      const wanted = counts[0] === 1 ? 'one number' : `${counts[0]} numbers with spaces between them`;
      refuse(`be ${wanted}, written with a decimal point and no unit`);
    }
    // Adding zero turns -0 into 0, which is all that can be written back.
    const numbers = words.map((word) => Number(word) + 0);
    return numbers.every((number) => Math.abs(number) <= max) ? numbers : refuse(`be within ±${max}`);
  }

  /** @param max The greatest magnitude allowed. The default suits a number that affects what is drawn. */
  number(element: XmlElement | undefined, attribute: string, max = MAX_DRAWABLE): number | undefined {
    const value = element?.attributes[attribute];
    if (value === undefined) return undefined;
    const plain = PLAIN_NUMBER.test(value) ? Number(value) + 0 : NaN;
    return Math.abs(plain) <= max ? plain : this.numbers(element, attribute, [1], max)?.[0];
  }

  vector(element: XmlElement | undefined, attribute: string): Vec3 | undefined {
    const value = element?.attributes[attribute];
    if (value === undefined) return undefined;
    if (value === '0 0 0') return ZERO;
    const words = PLAIN_VECTOR.exec(value);
    const plain: Vec3 | null = words && [Number(words[1]) + 0, Number(words[2]) + 0, Number(words[3]) + 0];
    if (plain && Math.abs(plain[0]) + Math.abs(plain[1]) + Math.abs(plain[2]) <= MAX_DRAWABLE) return plain;
    return this.numbers(element, attribute, [3]) as Vec3 | undefined;
  }

  /** Reads numbers that are kept but never drawn. A missing one gets `fallback`, if there is one. */
  record<Name extends string>(
    element: XmlElement | undefined,
    names: readonly Name[],
    fallback?: number,
  ): Record<Name, number> {
    const record = {} as Record<Name, number>;
    for (const name of names) {
      const value = this.number(element, name, Number.MAX_VALUE) ?? fallback;
      if (value !== undefined) record[name] = value;
    }
    return record;
  }

  /** The `<origin>` inside `parent`. */
  origin(parent: XmlElement): Origin {
    const element = childOf(parent, 'origin');
    const xyz = this.vector(element, 'xyz') ?? ZERO;
    const rpy = this.vector(element, 'rpy');
    const quaternion = this.numbers(element, 'quat_xyzw', [4]);
    if (!element || !quaternion) return { xyz, rpy: rpy ?? ZERO };
    if (rpy) this.refuse('invalid-element', element, 'there is both rpy and quat_xyzw. Keep one.');
    if (quaternion.every((part) => part === 0)) {
      this.refuse('invalid-number', element, 'quat_xyzw is all zeros. For no rotation write "0 0 0 1".');
    }
    this.warnOfVersion(element, 'quat_xyzw');
    return { xyz, rpy: rpyFromQuaternion(quaternion) };
  }
}
