/* The ROS# file server, which goes by `package://` addresses. */
import { fromBase64InSlices, toBase64 } from '../base/text/base64.js';
import { messageOf, quote } from '../base/text/messages.js';
import type { RosConnector } from './RosConnector.js';
import { RosError } from './RosError.js';
import type { CallOptions } from './types.js';

/** Bytes encoded between two turns of the event loop. A multiple of three, so that no slice is padded. */
const SLICE = 192 * 1024;

type FileReply = { readonly name?: string; readonly value?: string | ArrayLike<number> };

/** Loads a file that a robot needs. */
export async function getFile(
  connector: RosConnector,
  name: string,
  signal: AbortSignal,
): Promise<Uint8Array> {
  const bytes = await readFile(connector, name, { signal, timeoutMs: Infinity }).catch((error: unknown) => {
    if (!(error instanceof RosError) || error.code !== 'refused') throw error;
    throw new Error(
      `${messageOf(error)}. Start the ROS# file server, or serve the meshes and give the "packages" option.`,
    );
  });
  if (bytes.length === 0)
    throw new Error('The file server does not have it. Check that its package is installed there.');
  return bytes;
}

/** The server reports success, and no bytes, for a file that it does not have. */
export async function readFile(
  connector: RosConnector,
  name: string,
  options: CallOptions,
): Promise<Uint8Array> {
  const { value } = await connector.callService<FileReply>('/file_server/get_file', { name }, options);
  return typeof value === 'string' ? fromBase64InSlices(value, options.signal) : Uint8Array.from(value ?? []);
}

export async function saveFile(
  connector: RosConnector,
  name: string,
  bytes: Uint8Array,
  options: CallOptions,
): Promise<void> {
  let value = '';
  for (let at = 0; at < bytes.length; at += SLICE) {
    // A large mesh encoded in one go would stall a frame.
    if (at > 0) await new Promise((resolve) => setTimeout(resolve));
    options.signal?.throwIfAborted();
    value += toBase64(bytes.subarray(at, at + SLICE));
  }
  const reply = await connector.callService<FileReply>('/file_server/save_file', { name, value }, options);
  if (reply.name) return;
  const cure =
    'Check that its package exists and is writable, and that the server runs with allow_save and allow_overwrite.';
  throw new RosError('refused', `The file server did not save ${quote(name)}. ${cure}`);
}
