import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer, type Server } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { chromium, type Browser } from 'playwright-core';
import sirv from 'sirv';
import { build } from 'vite';
import { corpusPath, DATA, FILES } from '../support/data.js';
import { findBrowser } from '../support/findBrowser.js';
import { printProfile } from './profile.js';

const SAMPLES = 'sample_robots/urdf';
/** Each robot's file under the package root. */
const ROBOTS: Record<string, string> = DATA
  ? {
      UR5: FILES.ur5,
      Panda: FILES.panda,
      Talos: FILES.talos,
      TIAGo: 'example-robot-data/robots/tiago_description/robots/tiago_dual.urdf',
    }
  : {
      'Sample arm': `${SAMPLES}/arm_gripper.urdf`,
      'Sample suction arm': `${SAMPLES}/arm_suction.urdf`,
      'Sample rover': `${SAMPLES}/rover.urdf`,
    };
/** An isolated page gets a clock of 5 µs, and not of 100. */
const ISOLATION = {
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-embedder-policy': 'require-corp',
};
const MAX_RUN_MS = 60_000;
const FLAGS = [
  '--use-angle=swiftshader',
  '--enable-unsafe-swiftshader',
  '--enable-precise-memory-info',
  '--js-flags=--expose-gc',
];

/** `robots` names those whose texts the measurement gets. */
type Input = { robots?: string[] } & Record<string, unknown>;

export interface LabOptions {
  /** Prints where the main thread's time went. The figures of such a run mean little. */
  profile?: boolean;
  /** One engine, or one robot, in place of all. */
  only?: string;
  robot?: string;
}

/** The benchmark's page, served on loopback, and a browser to run it in. */
export class Lab {
  readonly robots = Object.keys(ROBOTS);

  private constructor(
    readonly options: LabOptions,
    readonly browser: Browser,
    private readonly server: Server,
    private readonly site: string,
  ) {}

  static async open(options: LabOptions) {
    const executablePath = findBrowser();
    if (!executablePath)
      throw new Error('Install Chrome, Chromium or Edge, or name one in URDF_SYNC_BROWSER.');
    if (!DATA) console.error('URDF_SYNC_DATA is not set, so the sample robots stand in for the real ones.');
    const site = mkdtempSync(join(tmpdir(), 'urdf-sync-bench-'));
    await build({
      root: 'test/bench/page',
      configFile: 'vite.config.ts',
      logLevel: 'error',
      build: { outDir: site, minify: !options.profile },
    });
    const [page, packages] = [site, DATA ? corpusPath('') : 'samples/public'].map((root) =>
      sirv(root, { dev: true }),
    );
    const server = createServer((request, response) => {
      for (const [name, value] of Object.entries(ISOLATION)) response.setHeader(name, value);
      if (request.method === 'POST')
        return void json(request)
          .then((result) => server.emit('result', result))
          .then(() => response.end());
      page(request, response, () => packages(request, response));
    });
    await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
    return new Lab(options, await chromium.launch({ executablePath, args: FLAGS }), server, site);
  }

  get engines() {
    return ['Three', 'Babylon'].filter((engine) => engine === (this.options.only ?? engine));
  }

  /** Runs one of the page's measurements in a new page. */
  async run(measurement: string, input: Input, slowdown = 1) {
    const page = await this.browser.newPage();
    const failed = new Promise((_, reject) => page.on('pageerror', reject));
    try {
      await page.goto(this.address);
      const session = await page.context().newCDPSession(page);
      await session.send('Emulation.setCPUThrottlingRate', { rate: slowdown });
      if (this.options.profile) {
        await session.send('Profiler.enable');
        await session.send('Profiler.setSamplingInterval', { interval: 200 });
        await session.send('Profiler.start');
      }
      const given = this.completed(input);
      const running = page.evaluate(
        ([name, all]) => (window as any).measure(name, all),
        [measurement, given],
      );
      const result: any = await Promise.race([running, failed]);
      if (this.options.profile)
        printProfile(`${measurement} ${input.robots ?? ''}`, (await session.send('Profiler.stop')).profile);
      return result;
    } finally {
      await page.close();
    }
  }

  /**
   * The same in a page that Playwright does not watch. Watching copies every response on the main thread, which
   * takes up to 20 ms for a mesh.
   */
  async runUnwatched(measurement: string, input: Input) {
    if (this.options.profile) return this.run(measurement, input);
    const session = await this.browser.newBrowserCDPSession();
    const url = `${this.address}#${encodeURIComponent(JSON.stringify([measurement, this.completed(input)]))}`;
    const answer = once(this.server, 'result', { signal: AbortSignal.timeout(MAX_RUN_MS) });
    const { targetId } = await session.send('Target.createTarget', { url });
    const [{ result, error }] = await answer;
    await session.send('Target.closeTarget', { targetId });
    if (error) throw new Error(error);
    return result;
  }

  async close() {
    await this.browser.close();
    this.server.close().closeAllConnections();
    rmSync(this.site, { recursive: true });
  }

  private get address() {
    return `http://127.0.0.1:${(this.server.address() as any).port}/index.html`;
  }

  private completed({ robots = [], ...input }: Input) {
    return { engines: this.engines, files: robots.map((name) => ROBOTS[name]), ...input };
  }
}
