import { readFile, stat } from 'node:fs/promises';
import { parseUrdf, UrdfError, type Problem, type UrdfModel } from 'urdf-sync';
import { messageOf, UsageError } from '../terminal.js';

export interface UrdfFile {
  readonly bytes: Buffer;
  readonly model?: UrdfModel;
  /** Why there is no model. */
  readonly problem?: Problem;
}

/** Far above the library's own limit, so that most files that are too large get the library's clearer message. */
const MAX_BYTES = 64 * 1024 * 1024;

/** Throws a `UsageError` if there is nothing to read. */
export async function readUrdf(path: string): Promise<UrdfFile> {
  const bytes = await readBytes(path).catch((error: NodeJS.ErrnoException) => {
    const cause = error.code === 'ENOENT' ? 'there is no such file. Check the path.' : messageOf(error);
    throw new UsageError(`"${path}" cannot be read: ${cause}`);
  });
  try {
    return { bytes, model: parseUrdf(bytes) };
  } catch (error) {
    if (!(error instanceof UrdfError)) throw error;
    const { code, message, line, column } = error;
    return { bytes, problem: { code, severity: 'error', message, line, column } };
  }
}

async function readBytes(path: string): Promise<Buffer> {
  const stats = await stat(path);
  if (stats.isDirectory()) throw new Error('it is a folder. Name the URDF files in it.');
  if (stats.size > MAX_BYTES) throw new Error(`at ${stats.size} bytes it is too large to be a URDF.`);
  return readFile(path);
}
