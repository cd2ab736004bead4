/* Runs the built command as a user does. */
import { execFile, spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { request as httpRequest } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { onTestFinished } from 'vitest';
import { until } from './lab.js';

const COMMAND = resolve('dist/cli/main.js');

export interface Surroundings {
  cwd?: string;
  env?: Record<string, string>;
}

/** A folder with these files, for the length of a test. */
export function folderOf(files: Record<string, string | Uint8Array> = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'urdf-sync-test-')));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  return folder;
}

export const manifest = (name: string) =>
  `<package><!-- <name>old</name> --><name> ${name} </name></package>`;

/** With a home of its own, where the certificate is kept, and none of this machine's ROS. */
function isolated({ cwd, env }: Surroundings) {
  const home = env?.HOME ?? folderOf();
  const own = { HOME: home, XDG_DATA_HOME: home, LOCALAPPDATA: home, URDF_SYNC_TOKEN: '' };
  return { cwd, env: { ...process.env, ...own, AMENT_PREFIX_PATH: '', ROS_PACKAGE_PATH: '', ...env } };
}

export const run = (args: string[], surroundings: Surroundings = {}) =>
  new Promise<{ code: unknown; out: string; err: string }>((done) =>
    execFile(process.execPath, [COMMAND, ...args], isolated(surroundings), (error, out, err) =>
      done({ code: error?.code ?? 0, out, err }),
    ),
  );

/** Starts one of the servers on a free port of loopback. */
export async function start([name, ...args]: string[], surroundings: Surroundings = {}) {
  const child = spawn(process.execPath, [COMMAND, name, '--port', '0', ...args], isolated(surroundings));
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (data) => (output += data));
  const exited = new Promise((done) => child.on('close', (code, signal) => done(signal ?? code)));
  const stop = (signal?: NodeJS.Signals) => (child.kill(signal), exited);
  onTestFinished(async () => void (await stop()));
  const printed = () => /https?:\/\/127\S+(?=\n)/.exec(output)?.[0];
  await until(() => printed() || child.exitCode !== null);
  if (!printed()) throw new Error(output);
  const link = printed()!;
  const { origin, host, searchParams } = new URL(link);
  return {
    ...{ link, origin, host, stop, pid: child.pid!, token: searchParams.get('token')! },
    output: () => output,
    type: (text: string) => void child.stdin.write(text),
    /** Sends the path as it is written, which `fetch` would not. */
    ask: (path: string, options: Record<string, any> = {}) =>
      new Promise<{ status: number; headers: any; body: Buffer; text: string }>((done, fail) => {
        const send = origin.startsWith('https') ? httpsRequest : httpRequest;
        send(origin, { path, rejectUnauthorized: false, agent: false, ...options }, async (response) => {
          const body = Buffer.concat(await response.toArray());
          done({ status: response.statusCode!, headers: response.headers, body, text: String(body) });
        })
          .on('error', fail)
          .end(options.body);
      }),
  };
}

/** Ways to write `../`. */
export const CLIMBS = [
  ...[
    '../',
    '..\\',
    '..//',
    './../',
    '.../../',
    '..;/',
    '..%20/',
    '..%00/',
    '..%2f',
    '..%2F',
    '..%5c',
    '%2e%2e/',
  ],
  ...[
    '%2E%2E%2F',
    '.%2e/',
    '%2e./',
    '%252e%252e/',
    '%252e%252e%252f',
    '%25252e%25252e%25252f',
    '%%32%65%%32%65/',
  ],
  ...[
    '%c0%ae%c0%ae/',
    '..%c0%af',
    '%ef%bc%8e%ef%bc%8e/',
    '%e2%80%a5/',
    '..%ef%bc%8f',
    '%u002e%u002e/',
    '.%09./',
  ],
];
