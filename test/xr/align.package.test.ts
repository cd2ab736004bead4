import { describe, expect, test } from 'vitest';
import { BROWSER, openPage } from '../support/browser/harness.js';
import { fillOnRequest } from '../support/browser/viewerPage.js';
import { ageBrowser, wearHeadset, type HeadsetOptions } from '../support/headset.js';
import {
  apart,
  CORNER_TAGS,
  CORNERS,
  inRealRoom,
  linksAt,
  NOISE,
  plus,
  swingArm,
} from '../support/realArm.js';
import { material, oneVisual, origin, tooltip } from '../support/urdf.js';

const ARM = swingArm(...CORNER_TAGS, tooltip('load', 'tool'));
/** A HoloLens 2 shows 42° by 29°. */
const VIEW = { fovy: (29 * Math.PI) / 180, size: { width: 668, height: 450 } };

async function openApp(engine: string, device: HeadsetOptions = {}, urdf = ARM) {
  const { page } = await openPage('/page/ar.html', {
    async prepare(opened) {
      await opened.setViewportSize(VIEW.size);
      await ageBrowser(opened);
      await opened.addInitScript(fillOnRequest);
      await wearHeadset(opened, { fovy: VIEW.fovy, ...device });
    },
  });
  await page.evaluate(([name, text]) => (window as any).openApp(name, text), [engine, urdf]);
  const context = await page.evaluateHandle('({ ...app, headset })');
  const read = (action: (context: any, argument: any) => any, argument?: any): Promise<any> =>
    context.evaluate(action, argument);
  const sees = (action: Parameters<typeof read>[0], argument?: any) =>
    expect.poll(() => read(action, argument), { timeout: 40_000 });
  const act = (name: string, ...args: unknown[]) =>
    read(({ headset }, [one, given]) => headset[one](...given), [name, args]);
  const findButton = ({ menu, inRoom }: any, name: string) => {
    const button = menu()?.buttons?.find((one: any) => one.name === `: ${name}`);
    return button && inRoom(menu().matrix, button);
  };
  return {
    ...{ read, sees, act },
    async press(name: string) {
      await act('moveHand', [0.2, 1.35, -0.2]);
      await sees(findButton, name).toBeDefined();
      await act('aim', await read(findButton, name));
      await act('select');
    },
    async touch(point: number[]) {
      await act('moveHand', point);
      await act('aim', plus(point, [0, -1, -0.2]));
      await page.waitForTimeout(200);
      await act('frames');
      await act('select');
    },
    /** The furthest that a drawn link is from the real one. */
    async error() {
      const real = Object.entries(linksAt(0));
      const drawn = await read(
        ({ syncher, inRoom }, names) =>
          names.map((name: string) =>
            inRoom(syncher.adapter.worldMatrixOf(syncher.instances.get(1).links.get(name))),
          ),
        real.map(([name]) => name),
      );
      return Math.max(...real.map(([, at], i) => apart(drawn[i], inRealRoom(at))));
    },
    /** For a person to look at, and so not in CI. */
    async photograph(name: string) {
      if (process.env.CI) return;
      await page.evaluate('isFilling = true, headset.frames(4)');
      await page.screenshot({ path: `test/screenshots/align-${name}-${engine}.png` });
      await page.evaluate('isFilling = false');
    },
  };
}

describe.skipIf(!BROWSER).each(['Babylon', 'Three'])('%s in an emulated headset', (engine) => {
  test('noisy touches lay the twin on a hidden robot, where it stays through leaving, entering and recentring', async () => {
    const { read, sees, act, press, touch, error, photograph } = await openApp(engine);
    await read(({ ar }) => ar.enter());
    await act('aim', [0, 0, -3]);
    await photograph('menu');
    await press('Align');
    expect(await error()).toBeGreaterThan(0.3);
    for (const [i, corner] of CORNERS.entries()) {
      await touch(plus(inRealRoom(corner), NOISE[i]));
      if (i !== 1) continue;
      await act('look', inRealRoom([0, 0, 0]));
      await photograph('touching');
    }
    await press('Done');
    const aligned = await error();
    expect(aligned).toBeLessThan(0.005);
    await photograph('done');

    // The next session has its origin, and its heading, where the head then is.
    await read(({ headset: { device } }) => {
      device.position.set(-0.5, 1.7, 0.6);
      device.quaternion.set(0, Math.sin(-0.2), 0, Math.cos(-0.2));
    });
    await act('frames');
    await read(({ ar }) => ar.exit());
    expect(await read(({ cell }) => cell.position.length())).toBe(0);
    await read(({ ar }) => ar.enter());
    await sees(({ ar }) => [ar.state, ar.locked]).toEqual(['placed', true]);
    expect(await error()).toBeCloseTo(aligned, 4);
    await act('recentre', [0.9, 0, -0.3], 40);
    expect(await error()).toBeCloseTo(aligned, 4);
    expect(await read(({ ar }) => ar.warning)).toBeUndefined();
  });

  test("the app's own session is joined, a select reaches a plot once, and leaving the room leaves the session", async () => {
    const { read, sees, act } = await openApp(engine);
    await expect(read(({ ar }) => ar.join())).rejects.toThrow('no session to join');
    await read(({ startOwnSession }) => startOwnSession());
    await act('aim', [0, 0.7, -2]);
    await act('select');
    await sees(({ ar }) => ar.state).toBe('placed');
    await read(({ ar }) => void (ar.locked = true));
    await act(
      'aim',
      await read(({ syncher, inRoom }) =>
        inRoom(syncher.adapter.worldMatrixOf(syncher.instances.get(1).links.get('tool')), { z: -0.05 }),
      ),
    );
    for (const isCollapsed of [true, false, true]) {
      await act('select');
      await sees(({ panels }) => panels.list()[0].collapsed).toBe(isCollapsed);
    }
    await read(({ ar }) => ar.dispose());
    await act('frames');
    expect(await read(({ menu, headset }) => [!!menu(), !!headset.device.activeSession])).toEqual([
      false,
      true,
    ]);
  });
});

test.skipIf(!BROWSER)(
  'ThreeAR falls back to VR, clears the background, lifts black and draws a floor',
  async () => {
    const black = oneVisual('<box size="0.5 0.5 0.5"/>', origin('0 0 0.25'), material('black', '0 0 0 1'));
    const { read, act, photograph } = await openApp(
      'Three',
      { modes: ['inline', 'immersive-vr'], features: ['viewer', 'local', 'local-floor'] },
      black,
    );
    expect(await read(({ ar }) => ar.constructor.supportedMode())).toBe('vr');
    await read(({ ar }) => ar.enter());
    await act('aim', [0, 0, -3]);
    await act('select');
    await act('aim', [3, 2, 0]);
    await act('look', [0, 0.25, -3]);
    const { middle, edge } = await read(async ({ nextFrame }) => {
      Object.assign(window, { isFilling: true });
      await nextFrame();
      Object.assign(window, { isFilling: false });
      const gl = document.querySelector('canvas')!.getContext('webgl2')!;
      const column = (x: number) => {
        const data = new Uint8Array(4 * gl.drawingBufferHeight);
        gl.readPixels(x, 0, 1, gl.drawingBufferHeight, gl.RGBA, gl.UNSIGNED_BYTE, data);
        return Array.from({ length: gl.drawingBufferHeight }, (_, y) => [...data.subarray(4 * y, 4 * y + 3)]);
      };
      return { middle: column(gl.drawingBufferWidth >> 1)[gl.drawingBufferHeight >> 1], edge: column(20) };
    });
    await photograph('vr');
    expect(middle[1]).toBeGreaterThan(55);
    expect(edge.filter(([red, , blue]: number[]) => red + blue === 0).length).toBeGreaterThan(
      edge.length / 2,
    );
    expect(edge.some(([red, , blue]: number[]) => blue > red + 30)).toBe(true);
  },
);
