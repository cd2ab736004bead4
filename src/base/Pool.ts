interface Pooled<Value> {
  value: Value;
  users: number;
}

/** Engine objects that are made for their first user and disposed after their last. */
export class Pool<Key, Value extends { dispose(): void }> {
  private readonly entries = new Map<Key, Pooled<Value>>();

  constructor(private readonly create: (key: Key) => Value) {}

  get size(): number {
    return this.entries.size;
  }

  acquire(key: Key): Value {
    const entry = this.entries.get(key) ?? { value: this.create(key), users: 0 };
    this.entries.set(key, entry);
    entry.users++;
    return entry.value;
  }

  release(key: Key): void {
    const entry = this.entries.get(key);
    if (!entry || --entry.users > 0) return;
    this.entries.delete(key);
    entry.value.dispose();
  }

  /** Makes anew the values that are broken, and gives their keys. */
  renew(isBroken: (value: Value) => boolean): Set<Key> {
    const renewed = new Set<Key>();
    for (const [key, entry] of this.entries) {
      if (!isBroken(entry.value)) continue;
      entry.value.dispose();
      entry.value = this.create(key);
      renewed.add(key);
    }
    return renewed;
  }
}
