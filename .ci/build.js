// Builds dist: the library as plain modules, and the workers, the script tag's file, the viewer and the
// command as bundles.
import { execFileSync } from 'node:child_process';
import { appendFileSync, chmodSync, cpSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, resolve } from 'node:path';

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

/** What Vite's list misses: roslib has xmldom built in, and Apache's licence asks for the NOTICE file too. */
const ALSO_DUE = { roslib: '@xmldom/xmldom/LICENSE', '@babylonjs/core': '@babylonjs/core/NOTICE.md' };

function completeLicences(path) {
  const listed = readFileSync(path, 'utf8');
  for (const [name, file] of Object.entries(ALSO_DUE)) {
    if (listed.includes(`## ${name} - `))
      appendFileSync(path, `\n## ${file}\n\n${readFileSync(`node_modules/${file}`, 'utf8')}`);
  }
}

/** One file that gets copied about alone, and so ends with the licences of what is in it. */
async function bundleAlone(path, lib, { build: options, ...config } = {}) {
  const outDir = dirname(path);
  const fileName = () => basename(path);
  await bundle({ ...config, build: { outDir, license, lib: { ...lib, fileName }, ...options } });
  const notices = `${outDir}/${license.fileName}`;
  completeLicences(notices);
  const text = `urdf-sync\n\n${readFileSync('LICENSE', 'utf8')}\n${readFileSync(notices, 'utf8')}`;
  appendFileSync(path, `\n/*! @license ${text.replaceAll('*/', '* /')}*/\n`);
  rmSync(notices);
}

function rewrite(path, from, to) {
  const text = readFileSync(path, 'utf8');
  if (!text.includes(from)) throw new Error(`${path} no longer has ${from}.`);
  writeFileSync(path, text.replace(from, to));
}

rmSync('dist', { recursive: true, force: true });
// Types are checked by `npm run typecheck`.
execFileSync(
  process.execPath,
  [createRequire(import.meta.url).resolve('typescript/bin/tsc'), '-p', 'src', '--noCheck'],
  {
    stdio: 'inherit',
  },
);

// roslib's declarations do not resolve under NodeNext, where "imports" in package.json gives the smaller type.
for (const name of ['RosConnector', 'transports/Transport'])
  rewrite(`dist/ros/${name}.d.ts`, "from 'roslib'", "from '#roslib'");
writeFileSync('dist/ros/roslib.d.ts', "export type { Ros } from 'roslib';\n");
writeFileSync(
  'dist/ros/roslibUnderNodeNext.d.ts',
  `/** A roslib \`Ros\`. Its own declarations need \`"moduleResolution": "bundler"\`. */
export interface Ros {
    readonly isConnected: boolean;
    connect(url: string): Promise<void>;
    close(): void;
    callOnConnection(message: { readonly op: string }): void;
}
`,
);

// A worker is one file with no imports, because import maps do not reach workers. Its address, urdf-sync/NAME.js, is
// both a path from its user and an export of the package. Vite 7 and older need the export: their dev server moves
// the user to another folder.
for (const [name, user] of Object.entries({ worker: 'DecodeService', simplifyWorker: 'LevelLibrary' })) {
  await bundleAlone(`dist/assets/urdf-sync/${name}.js`, { entry: `src/assets/${name}.ts`, formats: ['es'] });
  rmSync(`dist/assets/${name}.js`);
  renameSync(`dist/assets/${name}.d.ts`, `dist/assets/urdf-sync/${name}.d.ts`);
  rewrite(`dist/assets/${user}.js`, `'./${name}.js'`, `'urdf-sync/${name}.js'`);
}

await bundleAlone(
  'dist/script-tag/urdf-sync.js',
  { entry: 'src/apps/script-tag/index.ts', formats: ['iife'], name: 'UrdfSync' },
  {
    define: { 'process.env.NODE_ENV': '"production"' },
    plugins: [
      {
        name: 'script-tag',
        enforce: 'pre',
        // The page's babylonjs and babylonjs-loaders have done all that these imports are for.
        resolveId: (id) =>
          /^@babylonjs\//.test(id) ? { id: 'babylonjs', external: true, moduleSideEffects: false } : null,
        // Before Vite sees it, which would bundle the workers again.
        transform: (code) => code.replaceAll('import.meta.url', 'urdfSyncScriptUrl'),
      },
    ],
    build: {
      rolldownOptions: {
        checks: { bundlerTimings: false },
        output: {
          globals: { babylonjs: 'globalThis.BABYLON' },
          intro: `if (!globalThis.BABYLON) throw new Error('Load babylon.js before urdf-sync.js.');
            const urdfSyncScriptUrl = document.currentScript?.src || document.baseURI;`,
        },
      },
    },
  },
);
cpSync('dist/assets/urdf-sync', 'dist/script-tag/urdf-sync', {
  recursive: true,
  filter: (path) => !path.endsWith('.d.ts'),
});

// The viewer and the command import the package by its name, and so get what was built above.
await bundle({
  root: 'src/apps/viewer',
  build: { outDir: resolve('dist/viewer'), license, chunkSizeWarningLimit: 2000 },
});
completeLicences('dist/viewer/LICENSES.md');

// What only the command needs is inside it, so that users of the library do not install it.
await bundle({
  ssr: { noExternal: true, external: ['urdf-sync', 'ws', 'cbor2', 'fast-png'] },
  plugins: [
    {
      name: 'library',
      enforce: 'pre',
      resolveId: (id, from) =>
        id === '../../entries/index.js' && from.includes('/src/apps/cell/')
          ? { id: 'urdf-sync', external: true }
          : null,
    },
  ],
  build: { ssr: 'src/apps/cli/main.ts', target: 'node20.19', outDir: 'dist/cli', license },
});
chmodSync('dist/cli/main.js', 0o755);
cpSync('samples/public', 'dist/samples', { recursive: true });
