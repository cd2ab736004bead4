import { readFileSync } from 'node:fs';
import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expandXacro, XacroError } from 'urdf-sync/xacro';
import { describe, expect, test } from 'vitest';
import { DATA } from '../../support/data.js';

const at = (path: string) => join(DATA!, 'xacro', path);
const CASES: any[] = DATA ? JSON.parse(readFileSync(at('cases.json'), 'utf8')) : [];

describe.skipIf(!DATA)('agrees with ROS', () => {
  test.each(CASES)('$id', async ({ file, args, env, error, expected }) => {
    const expanding = expandXacro(file.replace('packages/', 'package://'), {
      args,
      env,
      packages: at('packages'),
      loadAsset: (path) => readFile(path),
      listFolder: (path) => readdir(path),
    });
    if (error) return expect(expanding).rejects.toBeInstanceOf(XacroError);
    const { same } = await import(at('same.mjs'));
    expect(same((await expanding).urdf, readFileSync(at(expected), 'utf8'))).toBeNull();
  });
});
