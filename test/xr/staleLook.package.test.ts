import { describe, expect, test } from 'vitest';
import { BROWSER } from '../support/browser/harness.js';
import { enterAR } from '../support/browser/inHeadset.js';
import { start } from '../support/command.js';
import { jointState, stateOf } from '../support/lab.js';
import { startBridge } from '../support/rosbridge/index.js';
import { joint, link, material, origin, robot, visual } from '../support/urdf.js';

const COLORS = { black: '0 0 0 1', grey: '0.6 0.6 0.6 1', orange: '1 0.5 0 1' };
const cube = (rgba: string) =>
  robot(
    link('a'),
    link('b', visual('<box size="0.4 0.4 0.4"/>', origin('0 0 0.2'), material('paint', rgba))),
    joint('j', 'prismatic', 'a', 'b'),
  );

/** The drawn colour in the middle of each robot, on the desktop or in the headset's left eye. */
const pixels = ({ scene, syncher }: any) =>
  new Promise((done) => {
    (window as any).isFilling = true;
    scene.onAfterRenderObservable.addOnce(() => {
      (window as any).isFilling = false;
      const canvas = scene.getEngine().getRenderingCanvas();
      const gl = canvas.getContext('webgl2');
      const camera = scene.activeCamera.leftCamera ?? scene.activeCamera;
      const Vector3 = camera.position.constructor;
      const colorOf = (one: any) => {
        const { min, max } = one.getBounds();
        const middle = new Vector3(min.x + max.x, min.y + max.y, min.z + max.z).scale(0.5);
        const { x, y } = Vector3.TransformCoordinates(middle, camera.getTransformationMatrix());
        const [column, row] = [((1 + x) / 2) * canvas.width, ((1 + y) / 2) * canvas.height];
        const pixel = new Uint8Array(4);
        gl.readPixels(column, row, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, pixel);
        return [...pixel.subarray(0, 3)];
      };
      done([...syncher.instances.values()].map(colorOf));
    });
  });
const isMagenta = ([red, green, blue]: number[]) => Math.min(red, blue) > Math.max(80, green + 50);

describe.skipIf(!BROWSER)('stale robots in the viewer', () => {
  test('black, grey and orange ones turn magenta and come back, on an additive display and on the desktop', async () => {
    const bridge = await startBridge('ros1');
    const state = stateOf(Object.fromEntries(Object.values(COLORS).map((rgba, i) => [i + 1, cube(rgba)])));
    bridge.publisher('/ar_state', 'std_msgs/String').every(200, () => state);
    let behindSinceMs = Infinity;
    const ageSeconds = () => Math.max(0, (0.9 * (performance.now() - behindSinceMs)) / 1000);
    bridge
      .publisher('/joint_states', 'sensor_msgs/JointState')
      .every(100, () => ({ ...jointState({ j: 0 }), header: { stamp: bridge.stamp(ageSeconds()) } }));
    const served = await start(['serve', '--rosbridge', bridge.url]);
    const { page, read, sees, act, press, photograph } = await enterAR(served.link, {
      blend: 'additive',
      features: ['viewer', 'local'],
    });
    const seesMagenta = (is: boolean) =>
      expect.poll(async () => (await read(pixels)).map(isMagenta), { timeout: 40_000 }).toEqual([is, is, is]);
    await sees(({ syncher }) => syncher.instances.size).toBe(3);
    await act('aim', [-0.6, 0, -2]);
    await act('select');
    // The pointer's ray must not cross the pixels that are read.
    await act('aim', [5, 3, -2]);
    await act('look', [0, 0.6, -2]);
    await seesMagenta(false);
    await photograph('headset-live');
    const live = await read(pixels);
    behindSinceMs = performance.now();
    await seesMagenta(true);
    await photograph('headset-stale');
    behindSinceMs = Infinity;
    await sees(pixels).toEqual(live);

    await press(': Exit');
    await sees(({ ar }) => ar.state).toBe('off');
    await act('resumeWindowFrames');
    await seesMagenta(false);
    await photograph('viewer-live');
    behindSinceMs = performance.now();
    await seesMagenta(true);
    await expect
      .poll(() => page.locator('#problems li').allTextContents(), { timeout: 40_000 })
      .toEqual([expect.stringMatching(/^3 robots.*over a second old.*"j"/)]);
    await photograph('viewer-stale');
  });
});
