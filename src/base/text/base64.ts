export function fromBase64(text: string): Uint8Array<ArrayBuffer> {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return bytes;
}

/** Characters decoded between two turns of the event loop: a millisecond or two. A multiple of four. */
const SLICE_LENGTH = 256 * 1024;

/** For a large text, which decoded in one go would stall a frame. */
export async function fromBase64InSlices(
  text: string,
  signal?: AbortSignal,
): Promise<Uint8Array<ArrayBuffer>> {
  // Python breaks its lines at 76 characters.
  const base64 = /\s/.test(text.slice(0, 128)) ? text.replace(/\s/g, '') : text;
  const bytes = new Uint8Array(Math.ceil(base64.length / 4) * 3);
  let size = 0;
  for (let at = 0; at < base64.length; at += SLICE_LENGTH) {
    if (at > 0) await new Promise((resolve) => setTimeout(resolve));
    signal?.throwIfAborted();
    const slice = fromBase64(base64.slice(at, at + SLICE_LENGTH));
    bytes.set(slice, size);
    size += slice.length;
  }
  return bytes.subarray(0, size);
}

export function toBase64(bytes: Uint8Array): string {
  let binary = '';
  // In pieces, since a call takes only so many arguments.
  for (let at = 0; at < bytes.length; at += 8192)
    binary += String.fromCharCode(...bytes.subarray(at, at + 8192));
  return btoa(binary);
}
