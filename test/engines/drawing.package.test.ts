import { readFileSync } from 'node:fs';
import { encode } from 'fast-png';
import { describe, expect, test } from 'vitest';
import * as tet from '../support/meshes.js';
import { BOX, link, material, mesh, oneVisual, origin, robot, visual } from '../support/urdf.js';
import { BROWSER, ENGINES, openView } from '../support/browser/harness.js';

const BACKGROUND = [0x80, 0x90, 0xa0];
const near = (color: number[], slack = 10) =>
  color.map((part) => expect.toSatisfy((seen: number) => Math.abs(seen - part) <= slack));
const ARM = readFileSync('samples/public/sample_robots/urdf/arm_gripper.urdf', 'utf8');

/** An image whose quarters are red and green above, blue and yellow below. */
const QUARTER_COLORS = [
  [255, 0, 0],
  [0, 255, 0],
  [0, 0, 255],
  [200, 160, 0],
];
const QUARTERS = encode({
  width: 64,
  height: 64,
  channels: 3,
  data: new Uint8Array(
    Array.from({ length: 64 * 64 }, (_, i) => QUARTER_COLORS[((i >> 5) & 1) + 2 * (i >> 11)]).flat(),
  ),
});

/** Shows a robot, and gives the colours at some points and then its problems. */
type ColorsAt = (urdf: string, points: number[][]) => Promise<unknown[]>;

// A sheet 1 wide and 4 high in x and y, whose uvs span the image.
const SHEET = [
  [0, 0, 0],
  [1, 0, 0],
  [1, 4, 0],
  [0, 4, 0],
];
const HALVES = [
  [0, 1, 2],
  [0, 2, 3],
];
const TEXTURED = {
  materials: [{ pbrMetallicRoughness: { baseColorTexture: { index: 0 } } }],
  textures: [{ source: 0 }],
  images: [{ uri: `data:image/png;base64,${Buffer.from(QUARTERS).toString('base64')}` }],
};
const FILES = {
  'i.png': QUARTERS,
  'broken.png': 'no image',
  'm.dae': tet.texturedCollada('i.png', SHEET, HALVES),
  'm.obj': `mtllib m.mtl\n${SHEET.map(([x, y]) => `v ${x} ${y} 0\nvt ${x} ${y / 4}`).join('\n')}\nusemtl m\nf 1/1 2/2 3/3 4/4`,
  'm.mtl': 'newmtl m\nKd 1 1 1\nmap_Kd i.png',
  'm.glb': tet.gltf(TEXTURED, { material: 0 }, SHEET, HALVES).glb,
  // Two squares in one place, back to back: the green one faces +x and the red one -x.
  'sides.obj':
    'mtllib sides.mtl\nv 0 -1 -1\nv 0 1 -1\nv 0 1 1\nv 0 -1 1\nusemtl front\nf 1 2 3 4\nusemtl back\nf 4 3 2 1',
  'sides.mtl': 'newmtl front\nKd 0 0.6 0\nnewmtl back\nKd 0.6 0 0',
};

async function checkRgba(colorsAt: ColorsAt) {
  const box = (y: number, z: number, rgba: string) =>
    visual('<box size="0.1 0.5 0.5"/>', origin(`0 ${y} ${z}`), material('', rgba));
  const text = robot(
    link('a', box(-0.6, 0.6, '0.8 0.4 0.2 1'), box(0.6, 0.6, '0.2 0.6 1 1'), box(0.6, -0.6, '1 0 0 0.5')),
  );
  const spots = [
    [0.25, 0.25],
    [0.75, 0.25],
    [0.75, 0.75],
    [0.25, 0.75],
  ];
  expect
    .soft(await colorsAt(text, spots), 'rgba is sRGB, alpha blends, and the picture is not mirrored')
    .toEqual([near([204, 102, 51]), near([51, 153, 255]), near([191, 72, 80], 14), BACKGROUND]);
}

async function checkMirrors(colorsAt: ColorsAt) {
  const scales = ['0.2 0.2 0.2', '0.2 -0.2 0.2', '-0.2 -0.2 0.2', '-0.2 0.2 0.2'];
  const text = robot(
    link('a', ...scales.map((scale, i) => visual(mesh('sides.obj', scale), origin(`0 ${0.5 * i - 0.75} 0`)))),
  );
  const [green, red] = [near([0, 153, 0], 24), near([153, 0, 0], 24)];
  const spots = [0.2, 0.4, 0.6, 0.8].map((x) => [x, 0.5]);
  expect
    .soft(await colorsAt(text, spots), 'mirrored meshes show their outside')
    .toEqual([green, green, red, red]);
}

async function checkTextures(colorsAt: ColorsAt) {
  const standUp = origin('0 -1 -1', `${Math.PI / 2} 0 ${Math.PI / 2}`);
  const paint = '<material name="m"><texture filename="package://pkg/i.png"/></material>';
  const spots = [
    [0.3, 0.3],
    [0.7, 0.3],
    [0.3, 0.7],
    [0.7, 0.7],
  ];
  for (const kind of ['box', 'm.dae', 'm.obj', 'm.glb']) {
    const text =
      kind === 'box' ? oneVisual('<box size="0.01 2 2"/>', paint) : oneVisual(mesh(kind, '2 0.5 1'), standUp);
    expect
      .soft(await colorsAt(text, spots), `a texture on ${kind} is upright and in sRGB`)
      .toEqual(QUARTER_COLORS.map((color) => near(color, 24)));
  }
}

async function checkBrokenImage(colorsAt: ColorsAt) {
  const paint =
    '<material name="m"><color rgba="0.8 0.4 0.2 1"/><texture filename="package://pkg/broken.png"/></material>';
  expect
    .soft(await colorsAt(oneVisual(BOX, paint), [[0.5, 0.5]]), 'the colour stands in for a broken image')
    .toMatchObject([
      near([204, 102, 51]),
      { code: 'material-failed', message: expect.stringContaining('PNG or JPEG') },
    ]);
}

describe.skipIf(!BROWSER).each(ENGINES)('%s', (engine) => {
  // They share a page, since opening one takes longer than all of them.
  test('colours, mirrored meshes, textures in each format and a broken image are drawn as they should be', async () => {
    const { run } = await openView(engine, { flatLight: true, files: FILES, gltfYUp: false, size: 160 });
    // Seen from three metres along +x, ROS y runs to the right.
    const colorsAt: ColorsAt = (urdf, points) =>
      run(
        async (view, [text, spots]) => {
          view.syncher.remove(1);
          view.syncher.flush();
          await view.show(text);
          view.look([3, 0, 0], [0, 0, 0]);
          const { at } = await view.pixels();
          return [...spots.map(([x, y]: number[]) => at(x, y)), ...view.problems.splice(0)];
        },
        [urdf, points],
      );
    for (const check of [checkRgba, checkMirrors, checkTextures, checkBrokenImage]) await check(colorsAt);
  });

  test('copies come, move and go as their batch grows, and all is freed on the GPU', async () => {
    const { run } = await openView(engine, { flatLight: true, files: FILES, size: 160 });
    const text = oneVisual(
      '<box size="0.2 0.2 0.2"/>',
      '<material name="m"><texture filename="package://pkg/i.png"/></material>',
    );
    const { rows, before, during, after } = await run(async (view, urdf) => {
      view.look([3, 0, 0], [0, 0, 0]);
      const rows: string[] = [];
      const note = async () => {
        const { at } = await view.pixels();
        rows.push(
          [0, 1, 2, 3, 4]
            .map((i) => (at(0.5 + (i - 2) * 0.17 + 0.01, 0.49)[2] === 0xa0 ? '.' : '#'))
            .join(''),
        );
      };
      await view.show(urdf, 9);
      await view.draw();
      view.syncher.remove(9);
      await note();
      const before = view.onGpu();
      for (let id = 0; id < 5; id++) {
        await view.show(urdf, id);
        view.syncher.instances.get(id).root.position.x = -0.42 * (id - 2);
        await note();
      }
      const during = view.onGpu();
      for (const id of [1, 4, 0, 2, 3]) {
        view.syncher.remove(id);
        await note();
      }
      return { rows, before, during, after: view.onGpu() };
    }, text);
    expect(rows.join(' ')).toBe('..... #.... ##... ###.. ####. ##### #.### #.##. ..##. ...#. .....');
    expect([during.geometries - before.geometries, during.textures - before.textures, after]).toEqual([
      1,
      1,
      before,
    ]);
  });

  test('the sample arm with its collisions, frames, a tint and a see-through link', async () => {
    const { run, photograph } = await openView(engine);
    const [plain, marked, problems] = await run(async (view, urdf) => {
      view.syncher.setJointValues(1, { shoulder_lift: 0.4, elbow: 1.2, wrist_yaw: -1.57, left_grip: 0.03 });
      await view.show(urdf);
      view.frameAll([1, -2, 1]);
      const plain = await view.coverage();
      view.syncher.setAppearance(1, { frames: true });
      view.syncher.setAppearance(1, { collisions: true }, 'upper_arm');
      view.syncher.setAppearance(1, { tint: [1, 0.2, 0.2] }, 'forearm');
      view.syncher.setAppearance(1, { opacity: 0.4 }, 'shoulder');
      await view.syncher.settled();
      return [plain, await view.coverage(), view.problems];
    }, ARM);
    await photograph('appearance');
    expect([plain > 0.03, marked > plain, problems]).toEqual([true, true, []]);
  });
});

describe.skipIf(!BROWSER)('the worker', () => {
  test.each([
    ['decodes by default', {}, 1],
    ['can be turned off', { worker: false }, 0],
    ['is done without where none may start', { policy: "worker-src 'none'", expectedErrors: /worker/ }, 0],
  ])('%s', async (_, options, workers) => {
    const { page, run } = await openView('Three', options);
    const warnings: string[] = [];
    page.on('console', (message) => message.text().startsWith('urdf-sync:') && warnings.push(message.text()));
    const shown = await run(async (view, urdf) => {
      await view.show(urdf);
      const decoderOnPage = performance
        .getEntriesByType('resource')
        .some(({ name }) => /\/decode-/.test(name));
      return { geometries: view.syncher.stats().geometries, problems: view.problems, decoderOnPage };
    }, ARM);
    expect([shown, page.workers().length]).toEqual([
      { geometries: 9, problems: [], decoderOnPage: workers === 0 },
      workers,
    ]);
    expect(warnings).toEqual('policy' in options ? [expect.stringContaining('A worker did not start')] : []);
    await run((view) => view.syncher.dispose());
    await expect.poll(() => page.workers().length, { timeout: 20_000 }).toBe(0);
  });

  test("reports a broken file, and leaves the app's bytes as they are", async () => {
    const { run } = await openView('Three');
    const result = await run(
      async (view, [urdf, stl]) => {
        const bytes = new Uint8Array(stl);
        const loadAsset = async (uri: string) => (uri.endsWith('good.stl') ? bytes : bytes.subarray(0, 200));
        const syncher = new (window as any).library.UrdfSyncher(view.adapter, { loadAsset });
        syncher.synchUrdf(1, urdf);
        await syncher.settled();
        return [bytes.length, syncher.stats().geometries, syncher.problems];
      },
      [robot(link('a', visual(mesh('good.stl')), visual(mesh('cut.stl')))), [...tet.binaryStl()]],
    );
    expect(result).toMatchObject([
      284,
      1,
      [{ message: expect.stringMatching(/cut.stl.*claims 4 triangles/) }],
    ]);
  });
});
