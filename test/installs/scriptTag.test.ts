import { expect, test } from 'vitest';
import { visit } from '../support/browser/harness.js';
import { expectArmFromWorkers, swapForGltf, watchWorkers } from './showsRobot.js';
import { App, TARBALL } from './App.js';
import { NEWEST, OLDEST } from './versions.js';

test.each([OLDEST.babylonjs, NEWEST.babylonjs])(
  'the script-tag sample works on babylonjs %s',
  async (version) => {
    const app = new App();
    await app.install(TARBALL, `babylonjs@${version}`, `babylonjs-loaders@${version}`);
    app.copy('samples/script-tag');
    const page = await visit(await app.serve('.'), { prepare: watchWorkers });
    await expectArmFromWorkers(page, `install-script-tag-${version}`);
    expect(await swapForGltf(page)).toMatchObject({ triangles: 4, problems: [] });
  },
);
