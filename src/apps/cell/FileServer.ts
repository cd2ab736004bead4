import { readFile } from 'node:fs/promises';
import { resolve, sep } from 'node:path';

const MAX_SAVED_BYTES = 64 * 1024 * 1024;
const MAX_FILES = 1000;
const MAX_NAME_LENGTH = 1024;

/** The ROS# file server of `SimulatedCell`. A saved file stays in memory, and hides a sample of the same name. */
export class FileServer {
  private readonly saved = new Map<string, Buffer>();

  /** @param samples The folder of the package `sample_robots`. */
  constructor(private readonly samples: string) {}

  /** Gives the file in base64. As with the real server, a missing file reads as an empty one. */
  async get(address: string): Promise<string> {
    const saved = this.saved.get(address);
    if (saved) return saved.toString('base64');
    const root = resolve(this.samples);
    const inside = /^package:\/\/sample_robots\/(.*)/.exec(address)?.[1];
    const path = resolve(root, inside ?? '');
    return path.startsWith(root + sep) ? readFile(path, 'base64').catch(() => '') : '';
  }

  /** Gives the address that the file was saved at, or an empty string if the file is refused. */
  save(address: string, value: unknown): string {
    const isAddress = /^package:\/\/[^/]+\/./.test(address) && !/\/\.\.?(\/|$)/.test(address);
    if (
      !isAddress ||
      address.length > MAX_NAME_LENGTH ||
      (typeof value !== 'string' && !Array.isArray(value))
    )
      return '';
    const bytes = typeof value === 'string' ? Buffer.from(value, 'base64') : Buffer.from(value as number[]);
    const others = [...this.saved].filter(([name]) => name !== address);
    const size = others.reduce((sum, [, file]) => sum + file.length, bytes.length);
    if (size > MAX_SAVED_BYTES || others.length >= MAX_FILES) return '';
    this.saved.set(address, bytes);
    return address;
  }
}
