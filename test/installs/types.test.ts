import { beforeAll, describe, expect, test } from 'vitest';
import { App, TARBALL } from './App.js';
import { enginePackages, NEWEST, OLDEST } from './versions.js';

/** Errors in an engine's own declarations are ignored. Any other error is in our types or those of our dependencies. */
const IN_ENGINE = /^node_modules\/(@babylonjs|@types\/(three|webxr))\//;

describe.each([
  { engine: 'three', ...NEWEST },
  { engine: 'babylon', ...NEWEST },
  { engine: 'three', ...OLDEST },
  { engine: 'babylon', ...OLDEST },
] as const)('TypeScript $typescript with only $engine', ({ engine, ...versions }) => {
  let app: App;

  beforeAll(async () => {
    app = new App();
    const types = engine === 'three' ? [`@types/three@${versions.three}`] : [];
    await app.install(
      TARBALL,
      ...enginePackages(versions)[engine],
      ...types,
      `typescript@${versions.typescript}`,
    );
    app.copy('test/installs/types');
  });

  const settings = [
    { moduleResolution: 'bundler', module: 'ESNext', more: ['roslib.ts'] },
    { moduleResolution: 'NodeNext', module: 'NodeNext', more: [] },
  ];
  // The oldest Babylon's own declarations import without extensions, so none of its types work under NodeNext.
  if (engine === 'babylon' && versions.babylon === OLDEST.babylon) settings.pop();

  test.each(settings)('compiles under $moduleResolution', async ({ more, ...modules }) => {
    const strict = { strict: true, skipLibCheck: false, types: [], target: 'ES2022', noEmit: true };
    const files = [`${engine}.ts`, ...more];
    app.write('tsconfig.json', JSON.stringify({ compilerOptions: { ...strict, ...modules }, files }));
    const { code, output } = await app.attempt('npx', '--no', '--', 'tsc', '--pretty', 'false');
    const errors = output.split('\n').filter((line) => /^\S/.test(line));
    expect(errors.filter((line) => !IN_ENGINE.test(line))).toEqual([]);
    expect(code === 0).toBe(errors.length === 0);
    if (errors.length > 0)
      console.log(`${errors.length} errors in the engine's declarations, such as ${errors[0]}`);
  });
});
