import { execSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, posix } from 'node:path';
import { expect, test } from 'vitest';
import { PAGES } from './pages.js';

const proseOf = (page: string) => readFileSync(page, 'utf8').replace(/^```.*?^```/gms, '');

/** The anchors that GitHub and npm give a page's headings. */
const anchorsOf = (page: string) =>
  [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

const LINKS = PAGES.flatMap((page) =>
  [...proseOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].map(([written, path, anchor]) => ({
    page,
    written,
    file: path ? posix.join(posix.dirname(page), path) : page,
    anchor,
  })),
);

/**
 * Asks npm which of these files it would pack. It is asked about a copy with no scripts, because npm 10 runs
 * `prepare` even under --ignore-scripts, which would rebuild dist while other tests use it.
 */
function packedAmong(files: string[]): string[] {
  const copy = mkdtempSync(join(tmpdir(), 'urdf-sync-links-'));
  try {
    for (const file of new Set(files))
      if (!file.startsWith('..') && existsSync(file)) cpSync(file, join(copy, file), { recursive: true });
    const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
    writeFileSync(join(copy, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));
    const report = execSync('npm pack --dry-run --json --offline', { cwd: copy, stdio: 'pipe' });
    return JSON.parse(report.toString())[0].files.map(({ path }: { path: string }) => path);
  } finally {
    rmSync(copy, { recursive: true });
  }
}

test('every relative link and anchor in the manual resolves in the installed package', () => {
  const packed = packedAmong(LINKS.map(({ file }) => file));
  const dead = LINKS.filter(
    ({ file, anchor }) => !packed.includes(file) || (anchor && !anchorsOf(file).includes(anchor)),
  );
  expect(dead.map(({ page, written }) => `${page}: ${written}`)).toEqual([]);
});

test('the README links to every page', () => {
  const linked = LINKS.filter(({ page }) => page === 'README.md').map(({ file }) => file);
  expect(PAGES.slice(1).filter((page) => !linked.includes(page))).toEqual([]);
});
