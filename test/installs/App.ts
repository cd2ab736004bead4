import { spawn } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { delimiter, dirname, join, resolve } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import sirv from 'sirv';
import { expect, inject, onTestFinished } from 'vitest';

export const TARBALL = inject('tarball' as never) as string;

/** The environment of a user's shell: without the tools and settings of this checkout, which npm and vitest add. */
function cleanEnvironment() {
  const ours = /^(npm_(package|lifecycle|config_local_prefix)|VITEST|NODE_ENV$|NODE_PATH$|INIT_CWD$)/;
  const path = process.env.PATH!.split(delimiter).filter((one) => !one.includes('node_modules'));
  const kept = Object.entries(process.env).filter(([name]) => !ours.test(name));
  return { ...Object.fromEntries(kept), PATH: path.join(delimiter) };
}

/** A user's project, in a new folder outside the checkout. Each test makes its own. */
export class App {
  readonly folder = mkdtempSync(join(dirname(TARBALL), 'app-'));

  constructor() {
    this.write('package.json', '{ "private": true, "type": "module" }');
  }

  read(path: string) {
    return readFileSync(join(this.folder, path), 'utf8');
  }

  write(path: string, content: string | Uint8Array) {
    writeFileSync(join(this.folder, path), content);
  }

  /** @param from A path in the checkout. */
  copy(from: string, to = '.') {
    cpSync(resolve(from), join(this.folder, to), { recursive: true });
  }

  has(name: string) {
    return existsSync(join(this.folder, 'node_modules', name));
  }

  /** Installs the packages, and prints the version that npm chose for each. */
  async install(...packages: string[]) {
    await this.run('npm', 'install', '--no-audit', '--no-fund', ...packages);
    const read = (path: string) => JSON.parse(this.read(`${path}/package.json`));
    const names = Object.keys(read('.').dependencies);
    console.log(names.map((name) => `${name}@${read(`node_modules/${name}`).version}`).join(' '));
  }

  /** Runs a command and gives its output. The test fails unless the command exits with 0. */
  async run(...command: string[]) {
    const { code, output } = await this.attempt(...command);
    expect(code, output).toBe(0);
    return output;
  }

  async attempt(...command: string[]) {
    const { ended, output } = this.#spawn(command, false);
    return { code: await ended, output: output() };
  }

  /** Starts a server for the length of a test, and gives the address that it prints. */
  async start(...command: string[]) {
    const { child, ended, output } = this.#spawn(command, true);
    onTestFinished(async () => {
      // Ends the whole process group, since npx does not pass the signal on to the server.
      if (child.exitCode === null) process.kill(-child.pid!);
      await ended;
    });
    const link = () => /https?:\/\/127\S+(?=\s)/.exec(output())?.[0];
    await expect.poll(() => link() ?? child.exitCode, { timeout: 120_000 }).not.toBeNull();
    expect(link(), output()).toBeDefined();
    return link()!;
  }

  /** Serves a folder at /app/, where an address that starts at the root would fail, under a strict script policy. */
  async serve(folder: string) {
    const files = sirv(join(this.folder, folder), { dev: true });
    const server = createServer((request, response) => {
      if (!request.url!.startsWith('/app/')) return void response.writeHead(404).end();
      response.setHeader('content-security-policy', "script-src 'self' 'wasm-unsafe-eval'");
      files(Object.assign(request, { url: request.url!.slice('/app'.length) }), response);
    });
    await new Promise<void>((done) => server.listen(0, '127.0.0.1', done));
    onTestFinished(() => void server.close().closeAllConnections());
    return `http://127.0.0.1:${(server.address() as any).port}/app/`;
  }

  #spawn([command, ...args]: string[], detached: boolean) {
    const child = spawn(command, args, { cwd: this.folder, env: cleanEnvironment(), detached });
    let text = '';
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (data) => (text += data));
    const ended = new Promise((done, fail) => child.on('close', done).on('error', fail));
    return { child, ended, output: () => stripVTControlCharacters(text) };
  }
}
