/* Picks the values that a tag's `field` names out of a message. */
import { asText, quote, quoteSome } from '../../base/text/messages.js';

/** Numbers by the name of their line, or a text. */
export type Picked = ReadonlyMap<string, number | null> | string;

export const MAX_SERIES = 6;
const JOINT_ARRAYS = ['position', 'velocity', 'effort'];
const MAX_DEPTH = 8;
const MAX_LISTED_FIELDS = 24;
/** Beyond this the difference of two values could overflow. */
const MAX_MAGNITUDE = 1e300;

/** What `pickFields` throws when a message lacks the tag's field. Its text lists the fields that there are. */
export class FieldError extends Error {
  /** @param transient Whether another message of the topic may have the field, as with joints from several publishers. */
  constructor(
    message: string,
    readonly transient: boolean,
  ) {
    super(message);
  }
}

export function splitFields(written: string | undefined): string[] {
  return (
    written
      ?.split(/[\s,;]+/)
      .filter(Boolean)
      .slice(0, MAX_SERIES) ?? []
  );
}

/** Null for what is no finite number, which leaves a gap. Undefined for what is not a number at all. */
export function asSample(value: unknown): number | null | undefined {
  if (value === null) return null;
  if (typeof value !== 'number' && typeof value !== 'boolean' && typeof value !== 'bigint') return undefined;
  return Math.abs(Number(value)) <= MAX_MAGNITUDE ? Number(value) : null;
}

/**
 * A field that holds several numbers, such as a vector or an array, gives a line for each.
 * @param jointsSeen Gathers the joints of messages that lack the field, for the error to list.
 */
export function pickFields(message: object, fields: readonly string[], jointsSeen: Set<string>): Picked {
  const joints = jointNames(message);
  const wanted = fields.length > 0 ? fields : (joints?.slice(0, MAX_SERIES) ?? ['data']);
  const picked = new Map<string, number | null>();
  let fault: string | undefined;
  for (const field of wanted) {
    const ofJoint = joints && jointValue(message, joints, field);
    const found = ofJoint ? ofJoint.found : valueAt(message, field);
    if (typeof found === 'string' && wanted.length === 1) return found;
    const before = picked.size;
    collect(found, field, picked, MAX_SERIES);
    if (picked.size > before || before === MAX_SERIES) continue;
    if (ofJoint || isList(found)) fault ??= `The array for ${quote(field)} is empty.`;
    else fault ??= fields.length > 0 ? `There is no number at ${quote(field)}.` : 'The tag needs a field.';
  }
  if (fault === undefined || (joints && picked.size > 0)) return picked;

  for (const joint of joints?.slice(0, MAX_LISTED_FIELDS - jointsSeen.size) ?? []) jointsSeen.add(joint);
  const numbers = new Map<string, number | null>();
  collect(message, '', numbers, MAX_LISTED_FIELDS, true);
  const texts = Object.entries(message).flatMap(([key, value]) => (typeof value === 'string' ? [key] : []));
  const choices = [...numbers.keys(), ...texts, ...jointsSeen];
  const offer =
    choices.length > 0
      ? `There is ${quoteSome(choices, MAX_LISTED_FIELDS)}.`
      : 'The message has nothing to show.';
  throw new FieldError(`${fault} ${offer}`, joints !== undefined);
}

function jointNames(message: { name?: unknown; position?: unknown }): string[] | undefined {
  return Array.isArray(message.name) && isList(message.position) ? message.name.map(asText) : undefined;
}

/** Reads `elbow`, `effort[elbow]`, `effort.elbow` or `elbow.effort`. */
function jointValue(
  message: object,
  joints: readonly string[],
  field: string,
): { found: unknown } | undefined {
  for (const array of JOINT_ARRAYS) {
    const index = joints.findIndex(
      (name) =>
        field.includes(name) &&
        [name, `${array}[${name}]`, `${array}.${name}`, `${name}.${array}`].includes(field),
    );
    if (index >= 0) return { found: valueAt(message, `${array}.${index}`) };
  }
  return undefined;
}

function valueAt(message: object, path: string): unknown {
  let value: unknown = message;
  for (const key of path.split(/[.[\]/]+/).filter(Boolean)) {
    if (typeof value !== 'object' || value === null || !Object.hasOwn(value, key)) return undefined;
    value = (value as Record<string, unknown>)[key];
  }
  return value;
}

/** @param brief Whether to take only the first item of each array. */
function collect(
  value: unknown,
  path: string,
  into: Map<string, number | null>,
  maxCount: number,
  brief = false,
  depth = 0,
): void {
  if (into.size >= maxCount || depth > MAX_DEPTH) return;
  const sample = asSample(value);
  if (sample !== undefined) into.set(path, sample);
  else if (isList(value)) {
    const count = Math.min(value.length, brief ? 1 : maxCount);
    for (let i = 0; i < count; i++) collect(value[i], `${path}[${i}]`, into, maxCount, brief, depth + 1);
  } else if (typeof value === 'object') {
    for (const [key, item] of Object.entries(value ?? {})) {
      if (key !== 'header') collect(item, path ? `${path}.${key}` : key, into, maxCount, brief, depth + 1);
    }
  }
}

function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || ArrayBuffer.isView(value);
}
