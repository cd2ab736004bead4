import { beforeAll, describe, expect, test } from 'vitest';
import { visit } from '../support/browser/harness.js';
import { expectArmFromWorkers, swapForGltf, watchWorkers } from './showsRobot.js';
import { App, TARBALL } from './App.js';
import { enginePackages, NEWEST, OLDEST } from './versions.js';

const WEBPACK = ['webpack@5', 'webpack-cli@6'];

describe.each([
  { engine: 'three', age: 'newest', vite: NEWEST.vite, webpack: true },
  { engine: 'babylon', age: 'newest', vite: NEWEST.vite, webpack: true },
  { engine: 'three', age: 'oldest', vite: OLDEST.vite, webpack: false },
  { engine: 'babylon', age: 'oldest', vite: '7', webpack: false },
] as const)('an app with only the $age $engine', ({ engine, age, vite, webpack }) => {
  let app: App;

  beforeAll(async () => {
    app = new App();
    const engines = enginePackages(age === 'newest' ? NEWEST : OLDEST);
    await app.install(TARBALL, ...engines[engine], `vite@${vite}`, ...(webpack ? WEBPACK : []));
    expect(app.has(engine === 'three' ? '@babylonjs' : 'three')).toBe(false);
    for (const file of ['index.html', 'main.js']) app.copy(`test/installs/app/${file}`, file);
    app.copy(`test/installs/app/${engine}.js`, 'engine.js');
    app.copy('samples/public', 'public');
  });

  async function expectWorking(link: string, tool: string) {
    const page = await visit(link, { prepare: watchWorkers });
    await expectArmFromWorkers(page, `install-${tool}-${engine}-${age}`);
    expect(await swapForGltf(page)).toMatchObject({ triangles: 4, problems: [] });
  }

  test(`works in the dev server of Vite ${vite}, with no configuration`, async () => {
    await expectWorking(await app.start('npx', '--no', '--', 'vite', '--host', '127.0.0.1'), 'vite-dev');
  });

  test(`works when built by Vite ${vite}`, async () => {
    await app.run('npx', '--no', '--', 'vite', 'build', '--base', './');
    await expectWorking(await app.serve('dist'), 'vite-build');
  });

  if (!webpack) return;
  test('works when built by webpack', async () => {
    await app.run('npx', '--no', '--', 'webpack', './main.js', '--mode', 'production', '-o', 'packed');
    app.copy('samples/public', 'packed');
    // webpack's output is a classic script and no module: it finds its other files through document.currentScript.
    app.write('packed/index.html', app.read('index.html').replace('type="module"', 'defer'));
    await expectWorking(await app.serve('packed'), 'webpack');
  });
});
