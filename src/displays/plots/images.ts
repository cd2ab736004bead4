import { fromBase64InSlices } from '../../base/text/base64.js';

/** A PNG or JPEG as bytes or base64, or something that the browser has decoded already. */
export type PanelImage = string | Uint8Array | ImageBitmap | ImageData | HTMLCanvasElement | OffscreenCanvas;

const DATA_URI = /^\s*data:image\/[\w.+-]+;base64,/;
/** How the two formats begin, in base64. */
const SIGNATURE = /^\s*(iVBORw0KGg|\/9j\/)/;
const MAX_IMAGE_BYTES = 16 * 1024 * 1024;
const MAX_IMAGE_PIXELS = 4096 * 4096;
const UNREADABLE = 'The image is broken. Send a whole PNG or JPEG.';

export function isImageText(text: string): boolean {
  const head = text.slice(0, 64);
  return SIGNATURE.test(head) || DATA_URI.test(head);
}

/** Has the browser decode and shrink an image off the main thread. A huge one is refused by its header, unread. */
export async function decodeImage(
  image: PanelImage,
  boxWidth: number,
  boxHeight: number,
): Promise<ImageBitmap> {
  const { source, width, height } =
    typeof image === 'string' || image instanceof Uint8Array
      ? await readEncoded(image)
      : { source: image, width: image.width, height: image.height };
  const scale = Math.min(1, boxWidth / width, boxHeight / height);
  const [resizeWidth, resizeHeight] = [width, height].map((side) => Math.max(1, Math.round(side * scale)));
  // A photo may be stored on its side, so only the width is given and the browser keeps the proportions.
  // A thin strip on its side would grow vastly that way, so a strip is given both sides.
  const isStrip = Math.max(width / height, height / width) > 4;
  const size = scale === 1 ? {} : isStrip ? { resizeWidth, resizeHeight } : { resizeWidth };
  return createImageBitmap(source, { ...size, resizeQuality: 'medium' }).catch(refuse);
}

async function readEncoded(
  image: string | Uint8Array,
): Promise<{ source: Blob; width: number; height: number }> {
  if (image.length * (typeof image === 'string' ? 0.75 : 1) > MAX_IMAGE_BYTES) {
    throw new Error('The image is larger than 16 MiB. Send a smaller one.');
  }
  const bytes =
    typeof image === 'string' ? await fromBase64InSlices(image.replace(DATA_URI, '')).catch(refuse) : image;
  const [width, height] = sizeOf(bytes) ?? refuse();
  if (width * height > MAX_IMAGE_PIXELS)
    throw new Error(`At ${width} by ${height} pixels the image is too large. Send a smaller one.`);
  return { source: new Blob([bytes as Uint8Array<ArrayBuffer>]), width, height };
}

function sizeOf(bytes: Uint8Array): [number, number] | undefined {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  if (bytes.length < 24) return undefined;
  if (view.getUint32(0) === 0x89504e47) return [view.getUint32(16), view.getUint32(20)];
  if (view.getUint16(0) !== 0xffd8) return undefined;
  for (let at = 2; at >= 0 && at + 9 <= bytes.length; at = bytes.indexOf(0xff, at)) {
    const marker = bytes[at + 1];
    const holdsSize = marker >> 4 === 0xc && marker !== 0xc4 && marker !== 0xc8 && marker !== 0xcc;
    if (holdsSize) return [view.getUint16(at + 7), view.getUint16(at + 5)];
    at += marker === 0xff ? 1 : 2 + view.getUint16(at + 2);
  }
  return undefined;
}

function refuse(): never {
  throw new Error(UNREADABLE);
}
