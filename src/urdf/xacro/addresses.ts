/* The addresses of included files. They name files as a disk does, so "#" and "share/" have no meaning of their own. */
import { spend } from './budget.js';

const ABSOLUTE = /^(?:[a-z][a-z\d+.-]*:|\/)/i;
/** What `..` cannot climb out of. A package's name is part of the path, as it is on a disk. */
const ORIGIN = /^(?:package:\/\/|(?:[a-z][a-z\d+.-]+:)?\/\/[^/]*\/?|\/)?/i;
const WEB_HOST = /^https?:\/\/[^/]*/i;

/** In ROS `$(find p)` is a path, so files put `file://` before it. Here it is an address already. */
export function withoutFileScheme(text: string): string {
  return text.includes('file:') ? text.replace(/file:\/{2,3}(?=package:\/\/)/g, '') : text;
}

export function isAbsolute(name: string): boolean {
  return ABSOLUTE.test(name);
}

/** The folder of a file, with its last slash. */
export function folderOf(address: string): string {
  if (address.startsWith('data:')) return '';
  const path = WEB_HOST.test(address) ? address.split(/[?#]/, 1)[0] : address;
  return path.slice(0, path.lastIndexOf('/') + 1);
}

/** The one spelling of the file that `name` means in the file at `base`. */
export function resolveFile(name: string, base: string): string {
  spend(name.length + base.length / 4);
  const written = withoutFileScheme(name);
  if (/^(data|blob):/.test(written)) return written;
  const host = /^\/(?!\/)/.test(written) ? (WEB_HOST.exec(base)?.[0] ?? '') : '';
  const address = (isAbsolute(written) ? host : folderOf(base)) + written.replaceAll('\\', '/');
  const origin = ORIGIN.exec(address)![0];
  const segments: string[] = [];
  for (const segment of address.slice(origin.length).split('/')) {
    if (segment === '..' && segments.length > 0 && segments.at(-1) !== '..') segments.pop();
    else if (segment === '..' ? origin === '' : segment !== '' && segment !== '.') segments.push(segment);
  }
  return origin + segments.join('/');
}
