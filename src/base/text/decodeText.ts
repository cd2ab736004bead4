export interface DecodedText {
  readonly text: string;
  /** True if the bytes are not in the encoding that they claim, and were read as Windows-1252. */
  readonly guessed: boolean;
}

const SLICE_BYTES = 32 * 1024;

/** Decodes a file by its byte-order mark, else by its XML declaration, else as UTF-8. */
export function decodeText(bytes: Uint8Array): DecodedText {
  const marked = markedEncoding(bytes);
  if (marked) return { text: [...decodeInSlices(bytes, marked)].join(''), guessed: false };
  try {
    return {
      text: decodeWhole(new TextDecoder(declaredEncoding(bytes), { fatal: true }), bytes),
      guessed: false,
    };
  } catch {
    return { text: decodeWhole(new TextDecoder('windows-1252'), bytes), guessed: true };
  }
}

/** Unless it is streaming, Node reads Windows-1252 as Latin-1, which loses € and Š. */
function decodeWhole(decoder: InstanceType<typeof TextDecoder>, bytes: Uint8Array): string {
  return decoder.decode(bytes, { stream: decoder.encoding === 'windows-1252' });
}

/** @param encoding One that {@link markedEncoding} gives. */
export function* decodeInSlices(bytes: Uint8Array, encoding: string): Generator<string> {
  const decoder = encoding.includes('32') ? undefined : new TextDecoder(encoding);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  for (let start = 0; start < bytes.length; start += SLICE_BYTES) {
    const end = Math.min(bytes.length, start + SLICE_BYTES);
    // No TextDecoder knows UTF-32.
    const codes: number[] = [];
    for (let at = start; !decoder && at + 4 <= end; at += 4) {
      const code = view.getUint32(at, encoding === 'utf-32le');
      if (code !== 0xfeff) codes.push(code > 0x10ffff ? 0xfffd : code);
    }
    yield decoder?.decode(bytes.subarray(start, end), { stream: true }) ?? String.fromCodePoint(...codes);
  }
}

/** Views any kind of binary data as bytes. Anything else gives undefined. */
export function asBytes(data: unknown): Uint8Array | undefined {
  if (ArrayBuffer.isView(data)) return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  // Not `instanceof`, which fails for a buffer from an iframe.
  const isBuffer = Object.prototype.toString.call(data) === '[object ArrayBuffer]';
  return isBuffer ? new Uint8Array(data as ArrayBuffer) : undefined;
}

/** The encoding, if the first bytes show it. */
export function markedEncoding([a, b, c, d]: Uint8Array): string | undefined {
  if (a === 0xef && b === 0xbb && c === 0xbf) return 'utf-8';
  if (a && (b === 0 || b === 0xfe) && c === 0 && d === 0) return 'utf-32le';
  if (a === 0 && b === 0 && (c === 0 || c === 0xfe) && d) return 'utf-32be';
  // With no mark, UTF-16 still shows in the zero half of each leading ASCII character.
  if ((a === 0xff && b === 0xfe) || (a && b === 0 && c && d === 0)) return 'utf-16le';
  if ((a === 0xfe && b === 0xff) || (a === 0 && b && c === 0 && d)) return 'utf-16be';
  return undefined;
}

function declaredEncoding(bytes: Uint8Array): string {
  const head = new TextDecoder().decode(bytes.subarray(0, 4096));
  const label = /<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)/.exec(head)?.[1];
  // The declaration was readable as single bytes, so a claim of UTF-16 or UTF-32 is wrong.
  if (!label || /^utf-?(16|32)/i.test(label)) return 'utf-8';
  return /^latin[-_]1$/i.test(label) ? 'latin1' : label;
}

/** Copies a slice of a long text. V8 keeps the whole text alive for a slice, but not for a joined string. */
export function copyString(slice: string): string {
  return ` ${slice}`.slice(1);
}
