import { isPackageAddress, resolveAddress, resolveBeside, type Packages } from '../../assets/load/address.js';
import { DEFAULT_ASSET_LIMITS, Downloader, type LoadAsset } from '../../assets/load/Downloader.js';
import { readFile, saveFile } from '../../ros/fileServer.js';
import { connectorPort } from '../../ros/ConnectorPort.js';
import type { RosConnector } from '../../ros/RosConnector.js';
import { RosError } from '../../ros/RosError.js';
import type { CallOptions } from '../../ros/types.js';
import { messageOf, quote, quoteSome } from '../../base/text/messages.js';
import { listFiles } from '../../urdf/model/listFiles.js';
import type { UrdfModel } from '../../urdf/model/model.js';
import { serializeUrdf } from '../../urdf/write/serializeUrdf.js';
import { filesNamedIn } from './namedFiles.js';
import { areEqual, checkSaved } from './readBack.js';

export interface UploadOptions {
  /** Where the meshes are read from, as for the syncher. What neither this nor `loadAsset` serves must be on the robot already. */
  readonly packages?: Packages;
  readonly loadAsset?: LoadAsset;
  /** The address that the model's relative paths start from, as for `synchUrdf`. Default: the one that it is saved as. */
  readonly baseUrl?: string;
  /** Whether a mesh, material or image may replace a different file of its name on the robot. Default false. */
  readonly replaceAssets?: boolean;
  /** Milliseconds to send a file, and as many to read one. Default 120,000. */
  readonly timeoutMs?: number;
  readonly signal?: AbortSignal;
}

/** Each list holds `package://` addresses. */
export interface UploadResult {
  readonly saved: readonly string[];
  /** What the robot had already, byte for byte. */
  readonly unchanged: readonly string[];
  /** Materials and images that a mesh names, and that could not be read. */
  readonly missing: readonly string[];
  /** Those of `saved` that the file server would not read back, so that only its word stands for them. Left out if there are none. */
  readonly unverified?: readonly string[];
}

/** One file: where it is read, and where the robot will look for it. */
interface Transfer {
  readonly from: string;
  readonly to: string;
  readonly isOptional: boolean;
}

/**
 * Writes a model, with its meshes and their materials and images, to the robot's disk through the ROS# file
 * server. Each file goes where the model says it is, so the model is saved unchanged. All is read before anything
 * is written, each file is read back, and the URDF goes last.
 * @param address Such as `package://my_robot/urdf/edited.urdf`.
 */
export async function uploadUrdf(
  connector: RosConnector,
  model: UrdfModel,
  address: string,
  options: UploadOptions = {},
): Promise<UploadResult> {
  // Throws now for a wrong `connector`, which would otherwise be reported as a mesh that cannot be read.
  const port = connectorPort(connector);
  if (!(model?.links instanceof Map))
    throw new TypeError('uploadUrdf needs a model, as parseUrdf or editUrdf gives.');
  const target = resolveAddress(String(address));
  if (!/^package:\/\/[^/]+\/./.test(target))
    throw new TypeError(
      `${quote(String(address))} is no place for a URDF. Write it like package://my_robot/urdf/edited.urdf.`,
    );
  const { signal = new AbortController().signal, timeoutMs = 120_000 } = options;
  const call = { signal, timeoutMs };
  const onRobot = new Map<string, Uint8Array>();
  const readFromRobot = async (name: string): Promise<Uint8Array> => {
    if (!onRobot.has(name)) onRobot.set(name, await readFile(connector, name, call));
    return onRobot.get(name)!;
  };
  const downloader = new Downloader(options, { ...DEFAULT_ASSET_LIMITS, loadTimeoutMs: timeoutMs });
  downloader.packageFallback = readFromRobot;

  const { files, missing } = await gather(model, target, options.baseUrl ?? target, downloader, call);
  files.set(target, new TextEncoder().encode(serializeUrdf(model)));
  const saved: string[] = [];
  const unchanged: string[] = [];
  for (const [name, bytes] of files) {
    const present = await readFromRobot(name);
    onRobot.delete(name);
    const isThere = await areEqual(present, bytes);
    if (!isThere && present.length > 0 && name !== target && !options.replaceAssets)
      throw new Error(
        `Nothing is uploaded, as the robot has a different ${quote(name)}, which other models may use. Rename yours, or set "replaceAssets".`,
      );
    (isThere ? unchanged : saved).push(name);
  }
  const unverified: string[] = [];
  for (const name of saved) {
    await saveFile(connector, name, files.get(name)!, call);
    if (!(await checkSaved(connector, name, files.get(name)!, call))) unverified.push(name);
  }
  if (unverified.length === 0) return { saved, unchanged, missing };
  const message = `The upload of ${quoteSome(unverified)} could not be verified, as the file server reads files of that kind as empty. Check them on the robot.`;
  port.report({ code: 'bridge-status', severity: 'warning', message });
  return { saved, unchanged, missing, unverified };
}

async function gather(
  model: UrdfModel,
  target: string,
  baseUrl: string,
  downloader: Downloader,
  { signal }: Required<CallOptions>,
): Promise<{ files: Map<string, Uint8Array>; missing: string[] }> {
  const files = new Map<string, Uint8Array>();
  const missing: string[] = [];
  const queue: Transfer[] = listFiles(model).map((written) => ({
    from: resolveAddress(written, baseUrl),
    // A path from the root is one on the robot's own disk.
    to: written.startsWith('/') ? written : resolveAddress(written, target),
    isOptional: false,
  }));
  for (const { from, to, isOptional } of queue) {
    if (/^blob:/i.test(to) && !isOptional)
      throw new Error(
        `Nothing is uploaded, as only this page can read ${quote(to)}. Give it a package:// address, and serve that with "loadAsset".`,
      );
    if (!isPackageAddress(to) || files.has(to) || missing.includes(to)) continue;
    try {
      if (from !== to && packageOf(to) !== packageOf(target))
        throw new Error(`Its path leads out of the package, to ${quote(to)}.`);
      const bytes = await downloader.download(from, signal);
      for (const name of filesNamedIn(to, bytes))
        queue.push({
          from: resolveBeside(name, from),
          to: resolveBeside(name, to),
          isOptional: !/\.bin$/i.test(name),
        });
      files.set(to, bytes);
    } catch (error) {
      if (signal.aborted || error instanceof RosError) throw error;
      if (!isOptional)
        throw new Error(`Nothing is uploaded, as ${quote(from)} cannot be used. ${messageOf(error)}`, {
          cause: error,
        });
      missing.push(to);
    }
  }
  return { files, missing };
}

function packageOf(address: string): string {
  return address.split('/', 3)[2];
}
