import { fileURLToPath } from 'node:url';
import sirv from 'sirv';
import { defineConfig, type Plugin } from 'vitest/config';
import { SimulatedCell } from './src/apps/cell/SimulatedCell.js';

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

// Samples and tests import the package by its name, as users do.
const resolve = {
  alias: [
    { find: /^urdf-sync$/, replacement: here('src/entries/index.ts') },
    { find: /^urdf-sync\/(.*)$/, replacement: here('src/entries/$1.ts') },
  ],
};
const patience = { testTimeout: 120_000, hookTimeout: 120_000 };

/** Serves the simulated cell beside the samples, as /rosbridge and /manager. */
function simulatedCell(): Plugin {
  return {
    name: 'simulated-cell',
    configureServer({ httpServer, middlewares }) {
      const cell = new SimulatedCell({ samples: here('samples/public/sample_robots'), story: true });
      middlewares.use('/manager', cell.handleRequest);
      httpServer?.on('upgrade', (request, socket, head) => {
        if (request.url === '/rosbridge') cell.handleUpgrade(request, socket, head);
      });
      httpServer?.on('close', () => cell.dispose());
    },
  };
}

/** Serves what the script-tag sample finds in an app's node_modules. */
function installedPackages(): Plugin {
  return {
    name: 'installed-packages',
    configureServer({ middlewares }) {
      const serve = (path: string, folder: string): unknown =>
        middlewares.use(`/script-tag/node_modules/${path}`, sirv(here(folder), { dev: true }));
      serve('urdf-sync/dist', 'dist');
      for (const name of ['babylonjs', 'babylonjs-loaders']) serve(name, `node_modules/${name}`);
    },
  };
}

export default defineConfig(({ mode }) => ({
  resolve,
  appType: 'mpa',
  plugins: mode === 'development' ? [simulatedCell(), installedPackages()] : [],
  server: { host: '127.0.0.1' },
  test: {
    globalSetup: 'test/support/announceSkips.ts',
    // Much of the time is spent waiting on sockets and the browser.
    maxWorkers: 2,
    projects: [
      {
        resolve,
        test: {
          name: 'source',
          // Loading the engines anew for each file would take longer than most of its tests.
          isolate: false,
          include: ['test/**/*.test.ts'],
          exclude: ['test/**/*.package.test.ts', 'test/installs', 'test/long'],
          ...patience,
        },
      },
      // These run against the built package, as a user gets it.
      {
        test: {
          name: 'package',
          include: [mode === 'long' ? 'test/long/*.test.ts' : 'test/**/*.package.test.ts'],
          globalSetup: 'test/support/browser/build.ts',
          ...patience,
        },
      },
    ],
  },
}));
