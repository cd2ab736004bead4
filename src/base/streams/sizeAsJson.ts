/** About what a message took on the wire. Typed arrays came as CBOR, and so count at their own size. */
export function sizeAsJson(message: unknown): number {
  let binary = 0;
  const json = JSON.stringify(message, function (this: Record<string, unknown>, key, value: unknown) {
    // Not `value`, which for Node's Buffer is already an array.
    const original = this[key];
    if (!ArrayBuffer.isView(original)) return typeof value === 'bigint' ? Number(value) : value;
    binary += original.byteLength;
    return undefined;
  });
  return binary + new TextEncoder().encode(json).length;
}
