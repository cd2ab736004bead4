import { fromBase64 } from '../../../base/text/base64.js';

type Fields = Readonly<Record<string, unknown>>;

/** Numbers spread over 0 to 65534 between two bounds. */
interface Packed {
  readonly bounds: readonly [number, number];
  readonly points: string;
}

const NO_READING = 65535;

/** A message as rosbridge would give it: without rosboard's own fields, and with its scans and images put back. */
export function restoreMessage(received: Fields): Fields {
  // No field of a ROS message starts with an underscore.
  const message = Object.fromEntries(Object.entries(received).filter(([name]) => !name.startsWith('_')));
  for (const field of ['ranges', 'intensities']) {
    const packed = received[`_${field}_uint16`];
    if (packed) message[field] = unpack(packed as Packed);
  }
  const jpeg = received._data_jpeg ?? received._img_jpeg;
  if (typeof jpeg === 'string') Object.assign(message, { format: 'jpeg', data: jpeg });
  return message;
}

function unpack({ bounds: [least, most], points }: Packed): (number | null)[] {
  const view = new DataView(fromBase64(points).buffer);
  return Array.from({ length: view.byteLength >> 1 }, (_, index) => {
    const step = view.getUint16(2 * index, true);
    return step === NO_READING ? null : least + ((most - least) * step) / (NO_READING - 1);
  });
}
