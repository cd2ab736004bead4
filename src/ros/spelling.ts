/* Writes what both ROS 1 and ROS 2 bridges accept, and reads what either sends. */
import { toBase64 } from '../base/text/base64.js';

/** A time in ROS 1's or ROS 2's spelling. */
export type Stamp =
  { readonly secs: number; readonly nsecs: number } | { readonly sec: number; readonly nanosec: number };

const ID_PREFIX = Math.random().toString(36).slice(2, 10);
let idsGiven = 0;

/** Unique among all clients of a bridge, some of which share their goals' ids. */
export function uniqueId(purpose: string): string {
  return `${purpose}:${ID_PREFIX}:${++idsGiven}`;
}

/** A stamp as seconds. */
export function readStamp(stamp: Stamp): number {
  return 'secs' in stamp ? stamp.secs + stamp.nsecs / 1e9 : stamp.sec + stamp.nanosec / 1e9;
}

/** The same for what came from the network, and may be anything. */
export function secondsIn(stamp: unknown): number | undefined {
  const { secs, nsecs, sec = secs, nanosec = nsecs } = (stamp ?? {}) as Record<string, unknown>;
  return typeof sec === 'number' && typeof nanosec === 'number' ? sec + nanosec / 1e9 : undefined;
}

/** ROS 1 takes only `pkg/Type`. ROS 2 takes that too, except for the messages that it makes for an action or a service. */
export function spellType(type: string): string {
  return type.replace(/\/msg\/|\/(srv|action)\/(?!.*_)/, '/');
}

/** A copy of a message for the wire. One field that a bridge does not know makes it drop all of it in silence. */
export function spellMessage(value: unknown, field?: string): unknown {
  if (typeof value !== 'object' || value === null) return typeof value === 'bigint' ? Number(value) : value;
  if (value instanceof Uint8Array) return toBase64(value);
  if (Array.isArray(value) || ArrayBuffer.isView(value))
    return Array.from(value as unknown[], (item) => spellMessage(item, ''));
  // Babylon's vectors and both engines' quaternions keep their numbers in private fields.
  if ('_x' in value && 'x' in value && 'y' in value && 'z' in value)
    return { x: value.x, y: value.y, z: value.z, ...('w' in value && { w: value.w }) };
  const entries = Object.entries(value).filter(([name]) => !(field === 'header' && name === 'seq'));
  // Only inside another message does ROS 2 take ROS 1's spelling of a time.
  if (field !== undefined && entries.length === 2 && 'sec' in value && 'nanosec' in value)
    return { secs: value.sec, nsecs: value.nanosec };
  return Object.fromEntries(entries.map(([name, item]) => [name, spellMessage(item, name)]));
}

/** The path of the first value in a spelled message that goes as `null`, which fits no field of a ROS message. */
export function findNull(value: unknown): string[] | undefined {
  if (value === null || (typeof value === 'number' && !Number.isFinite(value))) return [];
  if (typeof value !== 'object') return undefined;
  const fields = value as Readonly<Record<string | number, unknown>>;
  for (const name of Array.isArray(value) ? value.keys() : Object.keys(value)) {
    const path = findNull(fields[name]);
    if (path) return typeof name === 'string' ? [name, ...path] : path;
  }
  return undefined;
}
