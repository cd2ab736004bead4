import { createPrivateKey, X509Certificate } from 'node:crypto';
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { isIP } from 'node:net';
import { hostname } from 'node:os';
import { join } from 'node:path';
import envPaths from 'env-paths';
import { generate } from 'selfsigned';
import { messageOf, UsageError } from '../terminal.js';

export interface Credentials {
  readonly cert: string;
  readonly key: string;
  readonly certificate: X509Certificate;
}

const DAY_MS = 24 * 3600 * 1000;
/** Some systems refuse a longer life, even in a certificate that the user installed. */
const LIFE_DAYS = 800;
const MAX_ALT_NAMES = 40;

export async function readCredentials(certPath: string, keyPath: string): Promise<Credentials> {
  try {
    return checked(await readFile(certPath, 'utf8'), await readFile(keyPath, 'utf8'));
  } catch (error) {
    const cure = 'Give a certificate and its key as PEM files, with no passphrase.';
    throw new UsageError(`--cert and --key cannot be used: ${messageOf(error)}. ${cure}`);
  }
}

/** Reuses the stored certificate while it is valid for these names, so that a headset has to trust it only once. */
export async function storedCredentials(
  names: readonly string[],
  say: (line: string) => void,
): Promise<Credentials> {
  const folder = envPaths('urdf-sync', { suffix: '' }).data;
  const path = join(folder, 'certificate.pem');
  const kept = await readFile(path, 'utf8')
    .then((pem) => checked(pem, pem))
    .catch(() => undefined);
  const wanted = [...names, 'localhost', '127.0.0.1', '::1'].filter((name) => /^[\da-z.:-]+$/.test(name));
  if (kept && serves(kept.certificate, wanted)) return kept;

  // A laptop that moves between two networks keeps the addresses of both.
  const earlier = kept?.certificate.subjectAltName?.matchAll(/(?:DNS|IP Address):([\w.-]+)(?:,|$)/g) ?? [];
  const made = await create([...new Set([...wanted, ...[...earlier].map(([, name]) => name)])]);
  try {
    await mkdir(folder, { recursive: true, mode: 0o700 });
    // One file, put in place whole, so that two servers cannot leave a key with the other's certificate.
    await writeFile(`${path}.${process.pid}`, `${made.cert}\n${made.key}\n`, { mode: 0o600 });
    await rename(`${path}.${process.pid}`, path);
    say(`Made a certificate, which is kept in ${path}.${kept ? ' Headsets must trust the new one.' : ''}`);
  } catch (error) {
    say(`The certificate cannot be kept, so the next start makes another: ${messageOf(error)}`);
  }
  return made;
}

function checked(cert: string, key: string): Credentials {
  const certificate = new X509Certificate(cert);
  if (!certificate.checkPrivateKey(createPrivateKey(key)))
    throw new Error('the key is of another certificate');
  return { cert, key, certificate };
}

function serves(certificate: X509Certificate, names: readonly string[]): boolean {
  return (
    Date.parse(certificate.validTo) > Date.now() + 7 * DAY_MS &&
    names.every((name) => (isIP(name) ? certificate.checkIP(name) : certificate.checkHost(name)))
  );
}

/** The certificate is not a CA, so a headset that trusts it does not thereby trust anything that its key signs. */
async function create(names: readonly string[]): Promise<Credentials> {
  const altNames = names
    .slice(0, MAX_ALT_NAMES)
    .map((name) => (isIP(name) ? ({ type: 7, ip: name } as const) : ({ type: 2, value: name } as const)));
  const owner = `urdf-sync on ${hostname().replace(/[^\w.-]/g, '')}`.slice(0, 64);
  const made = await generate([{ name: 'commonName', value: owner }], {
    algorithm: 'sha256',
    keySize: 2048,
    // A headset that was offline may have a clock that is behind.
    notBeforeDate: new Date(Date.now() - 7 * DAY_MS),
    notAfterDate: new Date(Date.now() + LIFE_DAYS * DAY_MS),
    extensions: [
      { name: 'basicConstraints', cA: false, critical: true },
      { name: 'keyUsage', digitalSignature: true, keyEncipherment: true, critical: true },
      { name: 'extKeyUsage', serverAuth: true },
      { name: 'subjectAltName', altNames },
    ],
  });
  return checked(made.cert, made.private);
}
