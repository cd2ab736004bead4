const ENTITY = /&(?:#x([\da-f]{1,6})|#(\d{1,7})|(amp|lt|gt|quot|apos));/gi;
const NAMED_ENTITIES: Record<string, string | undefined> = {
  amp: '&',
  lt: '<',
  gt: '>',
  quot: '"',
  apos: "'",
};
const MAX_REPLACED_LENGTH = 512 * 1024;

/** Decodes XML's five named entities and numeric ones. Entities that a DOCTYPE defines stay as they are written. */
export function decodeEntities(text: string): string {
  if (!text.includes('&')) return text;
  // `replace` gathers all its matches first, and an attribute with millions of them would fill the heap.
  if (text.length > MAX_REPLACED_LENGTH) {
    const half = text.length >> 1;
    const cut = half + text.slice(half, half + 16).search(/&|$/);
    return decodeEntities(text.slice(0, cut)) + decodeEntities(text.slice(cut));
  }
  return text.replace(ENTITY, (whole, hex?: string, decimal?: string, name?: string) => {
    if (name) return NAMED_ENTITIES[name] ?? whole;
    const code = hex ? parseInt(hex, 16) : Number(decimal);
    return code > 0 && code <= 0x10ffff ? String.fromCodePoint(code) : whole;
  });
}
