/* Writes packets as each bridge does. Field names stand in for the definitions of the types that matter. */
import { encode } from 'cbor2';
import type { BridgeOptions, Version } from './options.js';

const FIXED_ARRAY = /covariance$|^[KRPkrp]$/;
const BARE = '\u0001bare';

export function toJson(version: Version, packet: object, { infinity }: BridgeOptions): string {
  const text = JSON.stringify(packet, function (this: any, name, value) {
    if (this[name] instanceof Uint8Array) return Buffer.from(this[name]).toString('base64');
    const list = ArrayBuffer.isView(value) ? Array.from(value as Float32Array) : value;
    if (version === 'ros1' || !Array.isArray(list) || !FIXED_ARRAY.test(name)) return list;
    return list.map((x) =>
      typeof x !== 'number' || Number.isFinite(x) ? x : BARE + String(x).replace('Infinity', infinity),
    );
  });
  // The bridges write with ujson, which escapes slashes.
  return text.replaceAll('/', '\\/').replace(/"\\u0001bare(-?\w+)"/g, '$1');
}

/** Throws where the bridge's encoder does. */
export function toCbor(version: Version, type: string, packet: object): Uint8Array {
  if (version !== 'ros1' && type.startsWith('diagnostic_msgs/'))
    throw new Error('CBOR fails on a byte field');
  const convert = (value: any, name = ''): any => {
    if (value instanceof Uint8Array) return new Uint8Array(value);
    if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return value;
    if (!Array.isArray(value))
      return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, convert(item, key)]));
    if (version === 'ros1' && (FIXED_ARRAY.test(name) || typeof value[0] === 'string'))
      throw new Error(`CBOR fails on the array ${name}`);
    const isPacked = typeof value[0] === 'number' && !FIXED_ARRAY.test(name);
    return isPacked ? new Float64Array(value) : value.map((item) => convert(item));
  };
  return encode(convert(packet));
}

/** ROS 1 divides without rounding, so its `total` has a fraction. */
export function toFragments(version: Version, text: string, size: number, id: unknown) {
  const count = Math.ceil(text.length / size);
  return Array.from({ length: count }, (_, num) => ({
    op: 'fragment',
    id: id ?? (version === 'ros1' ? 0 : '0'),
    data: text.slice(num * size, (num + 1) * size),
    num,
    total: version === 'ros1' ? (text.length - 1) / size + 1 : count,
  }));
}
