import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderOf } from '../support/command.js';

test('the first npx in a built clone does not build, and other uses of "prepare" do', () => {
  const { prepare } = JSON.parse(readFileSync('package.json', 'utf8')).scripts;
  const scripts = { prepare, build: 'node build.js' };
  const cwd = folderOf({
    'package.json': JSON.stringify({
      name: 'a',
      version: '1.0.0',
      type: 'module',
      bin: { a: 'dist/a.js' },
      scripts,
    }),
    '.ci/prepare.js': readFileSync('.ci/prepare.js'),
    'build.js': "(await import('node:fs')).writeFileSync('built', '');",
    'dist/a.js': "#!/usr/bin/env node\nconsole.log('ran');",
    'dist/samples/any': '',
  });
  const inherited = Object.entries(process.env).filter(([name]) => !/^npm_/i.test(name));
  const config = {
    npm_config_cache: folderOf(),
    npm_config_offline: 'true',
    npm_config_ignore_scripts: 'false',
  };
  const builds = (command: string) => {
    execSync(command, { cwd, env: { ...Object.fromEntries(inherited), ...config }, stdio: 'pipe' });
    return existsSync(join(cwd, 'built'));
  };
  expect([builds('npx a'), builds('npm pack --dry-run')]).toEqual([false, true]);
});
