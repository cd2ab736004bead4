import { readFile, stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { parseUrdf, UrdfError, type UrdfModel } from 'urdf-sync';
import { messageOf, UsageError, type Finding } from '../terminal.js';
import type { AssetFinder } from './AssetFinder.js';
import { XacroFile, type MayRead, type XacroArguments } from './XacroFile.js';

export interface UrdfFile {
  /** Absent for a xacro that gives no usable URDF. */
  readonly bytes?: Buffer;
  readonly model?: UrdfModel;
  /** Why there is no model, and the warnings of a xacro. */
  readonly findings: readonly Finding[];
  readonly xacro?: XacroFile;
}

/** Far above the library's own limit, so that most files that are too large get the library's clearer message. */
const MAX_BYTES = 64 * 1024 * 1024;

/** Reads a URDF, or expands a xacro. Throws a `UsageError` if there is nothing to read. */
export async function readUrdf(
  path: string,
  finder: AssetFinder,
  args: XacroArguments,
  mayRead?: MayRead,
): Promise<UrdfFile> {
  const bytes = await readBytes(path).catch((error: NodeJS.ErrnoException) => {
    const cause = error.code === 'ENOENT' ? 'there is no such file. Check the path.' : messageOf(error);
    throw new UsageError(`"${path}" cannot be read: ${cause}`);
  });
  if (!/\.xacro(\.|$)/i.test(basename(path))) {
    const plain = parse(bytes);
    // What is named .urdf goes to ROS as it is, so xacro in it is a mistake.
    if (plain.findings[0]?.code !== 'xacro' || /\.urdf$/i.test(path)) return plain;
  }
  const xacro = await XacroFile.expand(path, finder, args, mayRead);
  if (!xacro.expansion) return { findings: xacro.findings, xacro };
  const expanded = parse(Buffer.from(xacro.expansion.urdf));
  const findings = [...xacro.findings, ...expanded.findings.map((finding) => xacro.trace(finding))];
  return expanded.model ? { ...expanded, findings, xacro } : { findings, xacro };
}

function parse(bytes: Buffer): UrdfFile {
  try {
    return { bytes, model: parseUrdf(bytes), findings: [] };
  } catch (error) {
    if (!(error instanceof UrdfError)) throw error;
    const { code, message, line, column } = error;
    return { bytes, findings: [{ code, severity: 'error', message, line, column }] };
  }
}

async function readBytes(path: string): Promise<Buffer> {
  const stats = await stat(path);
  if (stats.isDirectory()) throw new Error('it is a folder. Name the URDF files in it.');
  if (stats.size > MAX_BYTES) throw new Error(`at ${stats.size} bytes it is too large to be a URDF.`);
  return readFile(path);
}
