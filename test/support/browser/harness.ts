import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { extname, join } from 'node:path';
import { chromium, type BrowserContext, type Page } from 'playwright-core';
import { afterAll, expect, inject, onTestFinished } from 'vitest';
import type { SimulatedCell } from '../../../src/apps/cell/SimulatedCell.js';
import { corpusPath, DATA } from '../data.js';
import { findBrowser } from '../findBrowser.js';

export const BROWSER = findBrowser();
export const ENGINES = ['Three', 'Babylon left-handed', 'Babylon right-handed'];

const TYPES: Record<string, string> = { '.html': 'text/html', '.js': 'text/javascript', '.css': 'text/css' };
const POLICY = "script-src 'self' 'wasm-unsafe-eval'";

let context: Promise<BrowserContext> | undefined;
afterAll(async () => (await context)?.browser()!.close());

/** A window costs seconds of CPU, so a file's tests are tabs of one. */
async function openWindow() {
  const args = ['--use-angle=swiftshader', '--enable-unsafe-swiftshader'];
  const browser = await chromium.launch({ executablePath: BROWSER, args });
  const opened = await browser.newContext({ viewport: { width: 800, height: 560 }, ignoreHTTPSErrors: true });
  await opened.newPage();
  return opened;
}

export interface VisitOptions {
  /** Console errors that the test expects. Any other fails it. */
  expectedErrors?: RegExp;
  /** Runs before the page loads. */
  prepare?: (page: Page) => Promise<unknown>;
}

export interface PageOptions extends VisitOptions {
  /** Served as the package `pkg`. Other packages come from the samples and the corpus. */
  files?: Record<string, string | Uint8Array>;
  /** Added to the content security policy. */
  policy?: string;

  /** Served as /rosbridge and /manager, and disposed with the test. */
  cell?: SimulatedCell;
}

/** Opens a path of the built site, on a loopback server of its own. */
export async function openPage(
  path: string,
  { files = {}, policy = '', expectedErrors, prepare, cell }: PageOptions = {},
) {
  const site = inject('site' as never) as string;
  const assetRequests: string[] = [];
  const contentOf = async (wanted: string) => {
    const [, name, inside] = /^\/pkgs\/([^/]+)\/(.*)/.exec(wanted) ?? [];
    if (!name) return readFile(join(site, wanted));
    assetRequests.push(`${name}/${inside}`);
    if (name === 'pkg') return files[inside] ?? Promise.reject(new Error('absent'));
    return readFile(
      name === 'sample_robots' || !DATA
        ? join(site, 'samples', name, inside)
        : corpusPath(join(name, inside)),
    );
  };
  const server = createServer((request, response) => {
    if (cell && request.url!.startsWith('/manager/')) {
      return cell.handleRequest(
        Object.assign(request, { url: request.url!.slice('/manager'.length) }),
        response,
      );
    }
    const wanted = decodeURIComponent(new URL(request.url!, 'http://site').pathname);
    const headers = {
      'content-type': TYPES[extname(wanted)] ?? 'application/octet-stream',
      'content-security-policy': `${POLICY}; ${policy}`,
    };
    contentOf(wanted).then(
      (content) => response.writeHead(200, headers).end(content),
      () => response.writeHead(404).end(),
    );
  });
  if (cell) server.on('upgrade', cell.handleUpgrade);
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  const origin = `http://127.0.0.1:${(server.address() as any).port}`;

  onTestFinished(() => {
    cell?.dispose();
    server.close().closeAllConnections();
  });
  const page = await visit(origin + path, { expectedErrors, prepare });
  return { page, assetRequests };
}

/** Opens an address. An error in the page, or a request that leaves its origin, fails the test. */
export async function visit(url: string, { expectedErrors, prepare }: VisitOptions = {}) {
  const page = await (await (context ??= openWindow())).newPage();
  page.setDefaultTimeout(90_000);
  const faults: string[] = [];
  page.on('pageerror', (error) => faults.push(String(error)));
  page.on('console', (message) => {
    const isFault = message.type() === 'error' || /GL_INVALID|INVALID_OPERATION/.test(message.text());
    if (isFault && !expectedErrors?.test(message.text())) faults.push(message.text());
  });
  const note = (address: string) =>
    /^(http|ws)/.test(address) && new URL(address).host !== new URL(url).host && faults.push(address);
  page.on('request', (request) => note(request.url())).on('websocket', (socket) => note(socket.url()));
  onTestFinished(async () => {
    await page.close();
    expect([...new Set(faults)]).toEqual([]);
  });
  await prepare?.(page);
  await page.goto(url);
  return page;
}

/** Opens the test page with a scene of this engine. `run` calls a function in the page, with its `view`. */
export async function openView(
  engine: string,
  { files, policy, expectedErrors, cell, ...options }: PageOptions & Record<string, any> = {},
) {
  const { page, assetRequests } = await openPage('/page/index.html', { files, policy, expectedErrors, cell });
  await page.evaluate(([name, given]) => (window as any).openView(name, given), [engine, options]);
  const view = await page.evaluateHandle('view');
  return {
    page,
    assetRequests,
    run: (action: (view: any, argument: any) => any, argument?: any): Promise<any> =>
      view.evaluate(action, argument),
    /** Saves the last frame that was drawn, for a person to look at. */
    async photograph(name: string) {
      const url = await page.evaluate(() => document.querySelector('canvas')!.toDataURL());
      await mkdir('test/screenshots', { recursive: true });
      await writeFile(
        `test/screenshots/${name}-${engine.replaceAll(' ', '-')}.png`,
        url.split(',')[1],
        'base64',
      );
    },
  };
}
