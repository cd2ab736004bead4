import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { App } from './App.js';
import { enginePackages, NEWEST, OLDEST } from './versions.js';

/** The suites that depend on an engine's version. For the headset tests the viewer is built on the oldest Babylon. */
const SUITES = ['test/engines', 'test/displays/panels', 'test/xr/headset'];

test('the peer ranges claim what is tried', () => {
  const babylon = `^${OLDEST.babylon} || ^${parseInt(NEWEST.babylon)}.0.0`;
  expect(JSON.parse(readFileSync('package.json', 'utf8')).peerDependencies).toEqual({
    '@babylonjs/core': babylon,
    '@babylonjs/loaders': babylon,
    three: `>=${OLDEST.three} <0.${Number(NEWEST.three.split('.')[1]) + 1}.0`,
  });
});

test("the project's own tests pass on the oldest engines", { timeout: 1_800_000 }, async () => {
  const app = new App();
  const files = execFileSync('git', ['ls-files', '-z', '-co', '--exclude-standard'], { encoding: 'utf8' });
  for (const file of files.split('\0').filter(existsSync)) app.copy(file, file);
  const engines = [
    ...Object.values(enginePackages(OLDEST)).flat(),
    `babylonjs-gltf2interface@${OLDEST.babylon}`,
  ];
  await app.run('npm', 'install', '--save-dev', '--save-exact', '--ignore-scripts', '--no-audit', ...engines);
  const versionOf = (name: string) => JSON.parse(app.read(`node_modules/${name}/package.json`)).version;
  expect(['three', '@babylonjs/core'].map(versionOf)).toEqual([OLDEST.three, OLDEST.babylon]);

  const output = await app.run('npx', '--no', '--', 'vitest', 'run', ...SUITES);
  console.log(output.slice(output.lastIndexOf('Test Files')));
  cpSync(join(app.folder, 'test/screenshots'), 'test/screenshots/oldest-engines', { recursive: true });
});
