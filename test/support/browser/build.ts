import { execSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { build } from 'vite';
import type { TestProject } from 'vitest/node';
import { findBrowser } from '../findBrowser.js';

/** Builds the package, and bundles the test page and the samples on it as an app would. */
export default async function buildPages(project: TestProject) {
  if (!process.env.URDF_SYNC_IS_BUILT) execSync('npm run build', { stdio: 'pipe' });
  const site = mkdtempSync(join(tmpdir(), 'urdf-sync-site-'));
  const bundle = (root: string, pages: string[], folder: string) =>
    build({
      root,
      base: './',
      configFile: false,
      logLevel: 'error',
      build: {
        target: 'chrome109',
        outDir: join(site, folder),
        rolldownOptions: { input: pages.map((page) => resolve(root, page)) },
      },
    });
  if (findBrowser()) {
    await bundle('test/support/browser/page', ['index.html', 'xacro.html', 'ar.html'], 'page');
    await bundle('samples', ['index.html', 'three.html'], 'samples');
    cpSync('samples/script-tag', join(site, 'script-tag'), { recursive: true });
    const installed = join(site, 'script-tag/node_modules');
    mkdirSync(installed);
    symlinkSync(resolve('.'), join(installed, 'urdf-sync'), 'junction');
    for (const name of ['babylonjs', 'babylonjs-loaders'])
      symlinkSync(resolve('node_modules', name), join(installed, name), 'junction');
  }
  project.provide('site' as never, site as never);
  return () => rmSync(site, { recursive: true });
}
