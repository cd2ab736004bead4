/* The ROS# file server, which goes by `package://` addresses. */
import { fromBase64InSlices, toBase64 } from '../base/text/base64.js';
import { messageOf, quote } from '../base/text/messages.js';
import { connectorPort } from './ConnectorPort.js';
import type { RequestOptions } from './Requests.js';
import type { RosConnector } from './RosConnector.js';
import { RosError } from './RosError.js';
import type { CallOptions } from './types.js';

/** Bytes encoded between two turns of the event loop. A multiple of three, so that no slice is padded. */
const SLICE = 192 * 1024;
const GET_FILE = '/file_server/get_file';
/** How long the bridge waits for the server to read a file. The way back to us may take much longer. */
const SERVICE_TIMEOUT_MS = 10_000;
const BYTES_TO_A_CHARACTER = 3 / 4;
/** The ROS 2 file server of 2026 answers for these as if they were not there. */
export const REFUSED_KINDS = /\.(glb|gltf|bin|ply)$/i;
/** How long the server may take to write a file that has arrived. On Humble, a stop waits as long. */
const MAX_SAVE_MS = 5000;

type FileReply = { readonly name?: string; readonly value?: string | ArrayLike<number> };

/** Loads a file that a robot needs. It may take as long as bytes keep coming. */
export async function getFile(
  connector: RosConnector,
  name: string,
  signal: AbortSignal,
  onProgress: (bytes: number) => void,
): Promise<Uint8Array> {
  const serveInstead = 'serve the meshes and give the "packages" option';
  const bytes = await readFile(connector, name, { signal, timeoutMs: Infinity, onProgress }).catch(
    (error: unknown) => {
      if (!(error instanceof RosError) || error.code !== 'refused') throw error;
      throw new Error(`${messageOf(error)}. Start the ROS# file server, or ${serveInstead}.`);
    },
  );
  if (bytes.length > 0) return bytes;
  // ROS 2's server answers for a file that it refuses just as for one that it lacks.
  const isRos1 = connectorPort(connector).rosapi.rosVersion === 1;
  const [kind] = (!isRos1 && REFUSED_KINDS.exec(name)) || [];
  if (kind)
    throw new Error(
      `The file server does not have it, or refuses it, as ROS 2's does every ${kind} file. To load it, ${serveInstead}.`,
    );
  const symlinks = isRos1
    ? ''
    : ", and not by symlinks, which ROS 2's server refuses (colcon build --symlink-install)";
  throw new Error(`The file server does not have it. Check that its package is installed there${symlinks}.`);
}

/** The server reports success, and no bytes, for a file that it does not have. */
export async function readFile(
  connector: RosConnector,
  name: string,
  options: RequestOptions,
): Promise<Uint8Array> {
  const port = connectorPort(connector);
  const reading = new AbortController();
  const abort = (): void => reading.abort(options.signal?.reason);
  options.signal?.throwIfAborted();
  options.signal?.addEventListener('abort', abort);
  // A bridge that answers a later request, and has not so much as begun this reply, has filtered the call out.
  let hasBegun = false;
  const giveUp = (): void =>
    reading.abort(
      new RosError(
        'timeout',
        `The bridge ignores calls of ${GET_FILE}. Add it to the bridge's services_glob.`,
      ),
    );
  const timer = setTimeout(() => port.prober.ask(() => hasBegun || giveUp()), SERVICE_TIMEOUT_MS + 2000);
  const onProgress = (size: number): void => {
    hasBegun = true;
    options.onProgress?.(Math.floor(size * BYTES_TO_A_CHARACTER));
  };
  try {
    const call = { ...options, signal: reading.signal, serviceTimeoutMs: SERVICE_TIMEOUT_MS, onProgress };
    const { value } = await port.call<FileReply>(GET_FILE, { name }, call);
    hasBegun = true;
    return typeof value === 'string'
      ? await fromBase64InSlices(value, options.signal)
      : Uint8Array.from(value ?? []);
  } finally {
    clearTimeout(timer);
    options.signal?.removeEventListener('abort', abort);
  }
}

/** ROS 1's server reports success even when it could not write, so only reading the file back proves that it is saved. */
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
  const request = { ...options, serviceTimeoutMs: MAX_SAVE_MS };
  const reply = await connectorPort(connector).call<FileReply>(
    '/file_server/save_file',
    { name, value },
    request,
  );
  if (reply.name) return;
  const cure =
    'Check that its package exists and is writable, that the server runs with allow_save and allow_overwrite, and that it takes this extension.';
  throw new RosError('refused', `The file server did not save ${quote(name)}. ${cure}`);
}
