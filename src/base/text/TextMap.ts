/** With more texts of one length than this, comparing with each would cost more than hashing. */
const MAX_COMPARED_TEXTS = 8;

interface SameLength<Value> {
  readonly few: Value[];
  readonly rest: Map<string, Value>;
}

/**
 * Finds values by a long text, for `DescriptionStore`. A `Map` would hash each new text to its end, which takes longer
 * than the rest of a small edit; comparing stops at the length, or at the first difference.
 */
export class TextMap<Value extends { readonly text: string }> {
  private readonly byLength = new Map<number, SameLength<Value>>();

  get(text: string): Value | undefined {
    const group = this.byLength.get(text.length);
    const found = group?.few.find((value) => value.text === text);
    return found ?? (group?.rest.size ? group.rest.get(text) : undefined);
  }

  /** The map must not yet hold a value with the same text. */
  add(value: Value): void {
    const group: SameLength<Value> = this.byLength.get(value.text.length) ?? { few: [], rest: new Map() };
    this.byLength.set(value.text.length, group);
    if (group.few.length < MAX_COMPARED_TEXTS) group.few.push(value);
    else group.rest.set(value.text, value);
  }

  delete(value: Value): void {
    const { few, rest } = this.byLength.get(value.text.length)!;
    const index = few.indexOf(value);
    if (index >= 0) few.splice(index, 1);
    else rest.delete(value.text);
    if (few.length + rest.size === 0) this.byLength.delete(value.text.length);
  }
}
