import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TestProject } from 'vitest/node';

/** Builds and packs the package into a scratch folder, where the apps go too. */
export default function pack(project: TestProject) {
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'urdf-sync-installs-')));
  execFileSync('npm', ['pack', '--pack-destination', scratch], { stdio: 'pipe' });
  project.provide('tarball' as never, join(scratch, readdirSync(scratch)[0]) as never);
  return () => rmSync(scratch, { recursive: true, force: true });
}
