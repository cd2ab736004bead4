import { quote } from '../../base/text/messages.js';

/**
 * Where `package://` points: a prefix that holds one folder for each package, a map from package to folder,
 * or a function that gives a package's folder.
 */
export type Packages =
  | string
  | Readonly<Record<string, string>>
  | ReadonlyMap<string, string>
  | ((packageName: string) => string | undefined);

const PACKAGE = 'package://';
const HAS_SCHEME = /^[a-z][a-z\d+.-]+:/i;
/** What `..` cannot climb out of. A package's name is part of the path, as it is on a disk. */
const ORIGIN = /^(?:package:\/\/|(?:[a-z][a-z\d+.-]+:)?\/\/[^/]*\/?|\/)?/i;
const WEB = /^https?:/i;

/** Normalises an address, so that the cache has one key for each file. `package://` is kept. */
export function resolveAddress(written: string, base = ''): string {
  if (/^(data|blob):/i.test(written)) return written;
  let address = written.replaceAll('\\', '/').replace(/^(package|model):\/\/+/i, PACKAGE);
  if (/^[a-z]:\//i.test(address)) address = `file:///${address}`;
  if (!HAS_SCHEME.test(address)) {
    // No mesh address has a fragment, so in a path that will be fetched a # is part of the name.
    address = join(base, HAS_SCHEME.test(base) && !WEB.test(base) ? address : address.replaceAll('#', '%23'));
  }
  address = address.replace(/^file:.*\/share\/(?=[^/]+\/)/i, PACKAGE);

  const [path, query] = splitQuery(address);
  const origin = ORIGIN.exec(path)![0];
  const segments: string[] = [];
  for (const segment of path.slice(origin.length).split('/')) {
    if (segment === '' || segment === '.') continue;
    if (segment !== '..') segments.push(segment);
    else if (segments.length > 0 && segments.at(-1) !== '..') segments.pop();
    else if (origin === '') segments.push(segment);
  }
  return origin + segments.join('/') + query;
}

/** Resolves a texture or the like. A path on the artist's own disk stands for a file beside the mesh. */
export function resolveBeside(written: string, meshAddress: string): string {
  const onDisk = /^(file:|[a-z]:[\\/]|[\\/])/i.test(written);
  const address = onDisk ? resolveAddress(written) : written;
  if (!onDisk && HAS_SCHEME.test(address)) return resolveAddress(address);
  if (address.startsWith(PACKAGE)) return address;
  const path = onDisk ? fileName(address) : address;
  return resolveAddress(WEB.test(meshAddress) ? escapeForUrl(path) : path, meshAddress);
}

export function fileName(address: string): string {
  const [path] = splitQuery(address);
  return path.slice(path.lastIndexOf('/') + 1);
}

/** In lower case and without the dot. */
export function extensionOf(address: string): string {
  return /\.([^.?]+)(?:\?[^.]*)?$/.exec(fileName(address))?.[1].toLowerCase() ?? '';
}

/** Undoes percent-encoding, which Collada and glTF use and which many exporters forget. */
export function unescapeUri(uri: string): string {
  try {
    return WEB.test(uri) ? uri : decodeURIComponent(uri);
  } catch {
    return uri;
  }
}

export function isPackageAddress(address: string): boolean {
  return address.startsWith(PACKAGE);
}

/** What to ask the network for. A package with no known place keeps its `package://` address. */
export function urlOf(address: string, packages: Packages | undefined): string {
  if (!isPackageAddress(address)) return address;
  const name = packageOf(address);
  const folder = folderOf(name, packages);
  if (folder === undefined) return address;
  return folder.replace(/\/$/, '') + escapeForUrl(address.slice(PACKAGE.length + name.length));
}

/** Throws for what only a loader other than `fetch` could get. */
export function checkFetchable(url: string): void {
  if (/^file:/i.test(url)) {
    throw new Error('A page cannot read file:// addresses. Use package://, or give the "loadAsset" option.');
  }
  if (isPackageAddress(url)) {
    throw new Error(
      `The package ${quote(packageOf(url))} has no known place. Give it one with the "packages" option.`,
    );
  }
}

function packageOf(address: string): string {
  return address.slice(PACKAGE.length).split('/', 1)[0];
}

function folderOf(name: string, packages: Packages | undefined): string | undefined {
  if (packages === undefined) return undefined;
  if (typeof packages === 'string') return packages.replace(/([^/])$/, '$1/') + escapeForUrl(name);
  if (typeof packages === 'function') return packages(name) ?? undefined;
  if (packages instanceof Map) return packages.get(name) as string | undefined;
  return Object.hasOwn(packages, name) ? (packages as Record<string, string>)[name] : undefined;
}

/** Escapes only what would change a URL's meaning. `fetch` itself encodes spaces and non-ASCII letters. */
function escapeForUrl(path: string): string {
  return path.replace(/[#?]|%(?![\da-f]{2})/gi, encodeURIComponent);
}

function join(base: string, relative: string): string {
  const [path] = splitQuery(base.replaceAll('\\', '/'));
  if (relative.startsWith('//')) return (WEB.exec(path)?.[0] ?? '') + relative;
  if (relative.startsWith('/')) return (/^(https?|file):\/\/[^/]*/i.exec(path)?.[0] ?? '') + relative;
  return path.slice(0, path.lastIndexOf('/') + 1) + relative;
}

/** Only a web address has a query: elsewhere `?` and `#` are ordinary characters of a file's name. */
function splitQuery(address: string): [string, string] {
  const at = WEB.test(address) ? address.search(/[?#]/) : -1;
  return at < 0 ? [address, ''] : [address.slice(0, at), address.slice(at)];
}
