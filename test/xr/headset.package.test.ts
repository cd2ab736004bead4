import { describe, expect, test } from 'vitest';
import { BROWSER } from '../support/browser/harness.js';
import { folderOf, start } from '../support/command.js';
import { TABLE, type HeadsetOptions } from '../support/headset.js';
import { expectClose, material, oneVisual, origin, tooltip } from '../support/urdf.js';
import { enterAR } from '../support/browser/inHeadset.js';
import { BY_TF, isLoaded, robotIds, sample, serveCell } from '../support/browser/viewerPage.js';

const BARE = ['viewer', 'local'];
const DEVICES: Record<string, HeadsetOptions & { mode: string; groundHeight: number }> = {
  'every feature': { mode: 'immersive-ar', groundHeight: TABLE.height },
  'no hit test, anchors or hand joints': {
    mode: 'immersive-ar',
    features: BARE,
    input: 'hand',
    blend: 'additive',
    groundHeight: 0,
  },
  'only immersive-vr': {
    mode: 'immersive-vr',
    modes: ['inline', 'immersive-vr'],
    features: [...BARE, 'local-floor'],
    groundHeight: 0,
  },
};

describe.skipIf(!BROWSER)('the viewer in an emulated headset', () => {
  test.each(Object.keys(DEVICES))('with %s: place, start a robot, see it change, and leave', async (name) => {
    const { mode, groundHeight, ...device } = DEVICES[name];
    const { cell, link } = await serveCell('--allow-control', '--packages', 'samples/public', ...BY_TF);
    const { page, read, sees, act, press, cellPose, seesPlot, photograph } = await enterAR(link, device);
    expect(await read(({ headset }) => headset.requests)).toEqual([
      { mode, optionalFeatures: expect.arrayContaining(['hit-test', 'anchors', 'hand-tracking']) },
    ]);
    expect(await read(({ syncher }) => syncher.triangleBudget)).toBe(100_000);

    await act('aim', [0.4, groundHeight, -2]);
    await act('select');
    expect(await read(({ ar }) => ar.state)).toBe('placed');
    const placed = await cellPose();
    expectClose(placed.position, [0.4, groundHeight, -2], 2);
    // Its front is toward the user.
    expectClose(placed.front, [-0.4 / Math.hypot(0.4, 2), 0, 2 / Math.hypot(0.4, 2)], 2);

    await press('Arm with gripper: Start');
    await sees(robotIds).toEqual([1]);
    await sees(isLoaded).toBe(true);
    expect(await act('countAnchors')).toBe(device.features ? 0 : 1);
    const base = ({ syncher }: any) => syncher.instances.get(1).links.get('shoulder').uniqueId;
    const baseBefore = await read(base);
    await act('look', [0.4, groundHeight + 0.5, -2]);
    expect(await seesPlot()).toBe(false);

    cell.manager.setUrdf(
      1,
      sample('arm_suction').replace(
        '</robot>',
        `${tooltip('heat', 'flange', '0 0 0', '/motor_temp')}</robot>`,
      ),
    );
    await sees(({ syncher }) =>
      [...syncher.instances.get(1).links.keys()].some((one) => /suction/.test(one)),
    ).toBe(true);
    await expect.poll(seesPlot, { timeout: 40_000 }).toBe(true);
    await photograph(`headset-${name.replace(/\W+/g, '-')}`);
    expect(await read(base)).toBe(baseBefore);
    expect(await cellPose()).toMatchObject({
      position: placed.position.map((one: number) => expect.closeTo(one, 3)),
    });

    await press('#1 Arm with gripper: Stop');
    expect(cell.manager.instances.has(1)).toBe(true);
    await press('#1 Arm with gripper: Sure?');
    await sees(robotIds).toEqual([]);
    await press(': Exit');
    await sees(({ ar }) => ar.state).toBe('off');
    await act('resumeWindowFrames');
    await sees(({ scene }) => scene.activeCamera.name).toBe('camera');
    expect(
      await read(({ cell, scene, syncher }) => [
        cell.position.length(),
        syncher.triangleBudget,
        scene.meshes.map((mesh: any) => mesh.name),
      ]),
    ).toEqual([0, Infinity, ['floor']]);
    await page.getByText('None yet').waitFor();
  });

  test('the cell is carried, turned, shrunk, locked and held by its anchor', async () => {
    const cwd = folderOf({ 'r.urdf': oneVisual('<box size="0.4 0.4 0.4"/>', origin('0 0 0.2')) });
    const { read, act, press, cellPose } = await enterAR(
      (await start(['serve', 'r.urdf'], { cwd })).link,
      {},
    );
    const drag = async (from: number[], move: () => Promise<unknown>, button?: string) => {
      await act('aim', from);
      await act('hold', true, button);
      await move();
      await act('hold', false, button);
      return cellPose();
    };
    await act('moveHand', [0, 1.3, 0]);
    await act('aim', [0, 0, -3.2]);
    await act('aim', [0, TABLE.height, -2]);
    await act('select');

    const tapped = await drag([0, 0.9, -2], () => act('moveHand', [0.01, 1.3, 0]));
    expectClose(tapped.position, [0, 0.7, -2], 3);
    await act('moveHand', [0, 1.3, 0]);
    const carried = await drag([0, 0.9, -2], () => act('moveHand', [0.5, 1.33, -0.2]), 'squeeze');
    expectClose([...carried.position, ...carried.front], [0.5, 0.7, -2.2, 0, 0, 1], 2);

    // The ring is 0.97 m out. A quarter turn, from its front to its right.
    const turned = await drag([0.5, 0.7, -1.23], () => act('aim', [1.47, 0.7, -2.2]));
    expectClose([...turned.position, ...turned.front], [0.5, 0.7, -2.2, 1, 0, 0], 2);

    await press(': Table top');
    expect(
      await read(
        ({ syncher, headset }) => headset.inRoom([...syncher.instances.values()][0].getBounds().max)[1],
      ),
    ).toBeCloseTo(0.8, 2);
    await press(': Life size');
    await press(': Lock');
    const locked = await drag([0.5, 0.9, -2.2], () => act('moveHand', [0, 1.3, 0]));
    expectClose([...locked.position, locked.scale], [0.5, 0.7, -2.2, 1], 2);

    expect(await act('countAnchors')).toBe(1);
    await act('correctAnchors', 0.3);
    const corrected = await cellPose();
    expectClose([...corrected.position, ...corrected.front], [0.8, 0.7, -2.2, 1, 0, 0], 2);
  });

  test('black is lifted on an additive display only, which broken AR reaches through VR', async () => {
    const cwd = folderOf({
      'r.urdf': oneVisual('<box size="1 1 1"/>', origin('0 0 0.5'), material('black', '0 0 0 1')),
    });
    const { link } = await start(['serve', 'r.urdf'], { cwd });
    const shown = async (device: HeadsetOptions) => {
      const { page, read, act, pixelAhead } = await enterAR(link, device);
      await act('aim', [0, 0, -3.5]);
      await act('select');
      await act('look', [0, 0.5, -3.5]);
      await act('frames', 6);
      const result = {
        pixel: await pixelAhead(),
        modes: await read(({ headset }) => headset.requests.map(({ mode }: any) => mode)),
      };
      await act('look', [0, 5, -1]);
      const sky = await pixelAhead();
      await page.goto('about:blank');
      return { ...result, sky };
    };
    const camera = await shown({ features: BARE });
    expect(camera.pixel[1]).toBeLessThan(20);
    const additive = await shown({ features: BARE, blend: 'additive', broken: ['immersive-ar'] });
    expect(additive).toMatchObject({ modes: ['immersive-ar', 'immersive-vr'], sky: [0, 0, 0, 0] });
    expect(additive.pixel[1]).toBeGreaterThan(45);
  });
});
