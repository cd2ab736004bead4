import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, test } from 'vitest';
import { visit } from '../support/browser/harness.js';
import { watchWorkers } from './showsRobot.js';
import { App, TARBALL } from './App.js';
import { enginePackages, NEWEST } from './versions.js';

describe.each([
  { from: 'npm pack', address: TARBALL, engine: 'babylon' },
  // This installs the last commit, without what is not yet committed.
  { from: 'a git URL', address: `git+${pathToFileURL(resolve('.'))}`, engine: 'three' },
] as const)('installed from $from', ({ address, engine }) => {
  let app: App;

  beforeAll(async () => {
    app = new App();
    await app.install(address);
  });

  test('npx urdf-sync demo serves the viewer, with no engine installed', async () => {
    expect(['three', '@babylonjs', 'commander', 'vite'].filter((name) => app.has(name))).toEqual([]);
    const link = await app.start('npx', '--no', '--', 'urdf-sync', 'demo', '--port', '0');
    const page = await visit(link, { prepare: watchWorkers });
    const patience = { timeout: 90_000 };
    await expect.poll(() => page.evaluate('workerAnswers'), patience).toContain('decoded');
    await expect
      .poll(() => page.evaluate('viewer.syncher.stats().triangles'), patience)
      .toBeGreaterThan(1000);
    await page.evaluate('viewer.syncher.settled()');
    await page.screenshot({ path: `test/screenshots/install-demo-${engine}.png` });
  });

  test(`plain Node syncs a meshed robot in ${engine}, and exits`, async () => {
    await app.install(...enginePackages(NEWEST)[engine]);
    app.copy('test/installs/app/node.js', 'node.js');
    const lines = (await app.run(process.execPath, 'node.js', engine)).trim().split('\n');
    const [before, after] = JSON.parse(lines.at(-1)!);
    expect(before).toMatchObject({ links: 11, problems: [] });
    expect(after).toMatchObject({ links: 9, problems: [], keptBase: true });
    expect(Math.min(before.triangles, after.triangles)).toBeGreaterThan(1000);
  });
});
