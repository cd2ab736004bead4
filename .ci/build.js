// Builds dist: the library as plain modules, and the workers, the viewer and the command as bundles.
import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'vite';

const bundle = ({ build: options, ...config }) =>
  build({
    configFile: false,
    logLevel: 'warn',
    publicDir: false,
    ...config,
    build: {
      target: 'chrome109',
      emptyOutDir: false,
      reportCompressedSize: false,
      rolldownOptions: { checks: { bundlerTimings: false } },
      ...options,
    },
  });
const license = { fileName: 'LICENSES.md' };

rmSync('dist', { recursive: true, force: true });
// Types are checked by `npm run typecheck`.
execFileSync(
  process.execPath,
  [createRequire(import.meta.url).resolve('typescript/bin/tsc'), '-p', 'src', '--noCheck'],
  {
    stdio: 'inherit',
  },
);

// A worker is one file with no imports, because import maps do not reach workers.
for (const name of ['worker', 'simplifyWorker']) {
  const lib = { entry: `src/assets/${name}.ts`, formats: ['es'], fileName: name };
  await bundle({ build: { outDir: 'dist/assets', lib } });
}

// The viewer and the command import the package by its name, and so get what was built above.
await bundle({
  root: 'src/viewer',
  build: { outDir: resolve('dist/viewer'), license, chunkSizeWarningLimit: 2000 },
});

for (const name of readdirSync('dist/viewer/assets').filter((one) => one.startsWith('index-'))) {
  const path = `dist/viewer/assets/${name}`;
  writeFileSync(`${path}.gz`, gzipSync(readFileSync(path)));
}

// What only the command needs is inside it, so that users of the library do not install it.
await bundle({
  ssr: { noExternal: true, external: ['urdf-sync', 'ws', 'cbor2', 'fast-png'] },
  plugins: [
    {
      name: 'library',
      enforce: 'pre',
      resolveId: (id, from) =>
        id === '../index.js' && from.includes('/src/cell/') ? { id: 'urdf-sync', external: true } : null,
    },
  ],
  build: { ssr: 'src/cli/main.ts', target: 'node20.19', outDir: 'dist/cli', license },
});
chmodSync('dist/cli/main.js', 0o755);
cpSync('samples/public', 'dist/samples', { recursive: true });
