/* Reading the robot's disk, to learn what an upload must change and whether it did. */
import { quote } from '../../base/text/messages.js';
import { connectorPort } from '../../ros/ConnectorPort.js';
import { readFile, REFUSED_KINDS } from '../../ros/fileServer.js';
import type { RosConnector } from '../../ros/RosConnector.js';
import { RosError } from '../../ros/RosError.js';
import type { CallOptions } from '../../ros/types.js';

/** Bytes compared between two turns of the event loop. */
const SLICE = 512 * 1024;

/** Throws if the robot does not have these bytes under that name. Gives false if its server will not say. */
export async function checkSaved(
  connector: RosConnector,
  name: string,
  bytes: Uint8Array,
  options: CallOptions,
): Promise<boolean> {
  const present = await readFile(connector, name, options);
  if (await areEqual(present, bytes)) return true;
  if (present.length === 0 && REFUSED_KINDS.test(name) && !(await isRos1(connector, options))) return false;
  const cause =
    present.length === 0
      ? 'it reads back as empty or absent. Check that its package exists and is writable, and that the file is no symlink.'
      : `what it reads back differs (${present.length} bytes, where ${bytes.length} were sent). Check that the file is writable, and that the disk is not full.`;
  throw new RosError('refused', `The file server says that it saved ${quote(name)}, but ${cause}`);
}

export async function areEqual(a: Uint8Array, b: Uint8Array): Promise<boolean> {
  if (a.length !== b.length) return false;
  for (let start = 0; start < a.length; start += SLICE) {
    if (start > 0) await new Promise((resolve) => setTimeout(resolve));
    const end = Math.min(a.length, start + SLICE);
    for (let at = start; at < end; at++) if (a[at] !== b[at]) return false;
  }
  return true;
}

async function isRos1(connector: RosConnector, { signal }: CallOptions): Promise<boolean> {
  const { rosapi } = connectorPort(connector);
  // The answer to a probe tells the version.
  if (!rosapi.rosVersion) await connector.ping({ signal }).catch(() => undefined);
  return rosapi.rosVersion === 1;
}
