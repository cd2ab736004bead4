/** A model's element while it is being read. Fields are set one by one, as spreading them in is several times slower. */
export type Mutable<T> = { -readonly [Field in keyof T]: T[Field] };

/** Freezes plain data throughout. What is frozen already is taken to be frozen below, too. */
export function deepFreeze<T>(value: T): T {
  if (typeof value !== 'object' || value === null || Object.isFrozen(value)) return value;
  if (Array.isArray(value)) value.forEach(deepFreeze);
  else for (const key in value) deepFreeze(value[key]);
  return Object.freeze(value);
}

const refuseChange: PropertyDescriptor = {
  value(): never {
    throw new TypeError('A URDF model cannot be changed. Make a new one with editUrdf.');
  },
};

export function freezeMap<K, V>(map: Map<K, V>): ReadonlyMap<K, V> {
  Object.defineProperties(map, { set: refuseChange, delete: refuseChange, clear: refuseChange });
  return Object.freeze(map);
}

/** Compares plain data by content. */
export function deepEqual(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (!isRecord(a) || !isRecord(b)) return false;
  const keys = Object.keys(a);
  if (keys.length !== Object.keys(b).length) return false;
  for (const key of keys) if (!(key in b) || !deepEqual(a[key], b[key])) return false;
  return true;
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}
