import { describe, expect, test } from 'vitest';
import { BROWSER } from '../support/browser/harness.js';
import { connect, pause, until } from '../support/lab.js';
import { enterAR } from '../support/browser/inHeadset.js';
import { BY_TF, isLoaded, openViewer, robotIds, serveCell } from '../support/browser/viewerPage.js';

const STILL = { linear: { x: 0, y: 0, z: 0 }, angular: { x: 0, y: 0, z: 0 } };

/** A rover and an arm, with a listener of the test's own on what the viewer publishes. */
async function controlledCell() {
  const { cell, link } = await serveCell('--allow-control', '--packages', 'samples/public', ...BY_TF);
  for (const name of ['Rover', 'Arm with gripper']) cell.manager.start(name);
  // An arm that stands still can be caught by its tool.
  const publish = cell.bridge.publish.bind(cell.bridge);
  cell.bridge.publish = (topic, type, message: any, ...rest) => {
    const atRest = topic === '/instance_2/joint_states' && { position: message.position.map(() => 0) };
    publish(topic, type, { ...message, ...atRest }, ...rest);
  };
  const { connector } = await connect(cell.url);
  const [twists, goals]: any[][] = [[], []];
  connector.subscribe('/cmd_vel', 'geometry_msgs/Twist', (twist) => twists.push(twist));
  connector.subscribe('/euclidean_goal_pose', 'geometry_msgs/Pose', (goal) => goals.push(goal));
  await until(() => cell.bridge.types.has('/instance_1/scan'));
  // One command takes the rover off its lap.
  connector.advertise('/instance_1/cmd_vel', 'geometry_msgs/Twist').publish(STILL);
  return { cell, link, twists, goals };
}

const roverAt = ({ syncher }: any) => syncher.instances.get(1).links.get('chassis').position.asArray();
const distance = (a: number[], b: number[]) => Math.hypot(...a.map((one, axis) => one - b[axis]));

describe.skipIf(!BROWSER)('control from the viewer', () => {
  test('once armed, the joystick drives the base and the ball sets the goal', async () => {
    const { cell, link, twists, goals } = await controlledCell();
    const { page, read, sees } = await openViewer(link, { expectedErrors: /502/ });
    await sees(robotIds).toEqual([1, 2]);
    await sees(isLoaded).toBe(true);
    const restingAt = async () => {
      await expect
        .poll(async () => distance(await read(roverAt), await pause(600).then(() => read(roverAt))), {
          timeout: 40_000,
        })
        .toBe(0);
      return read(roverAt);
    };
    const before = await restingAt();
    expect(await page.locator('#joystick').isVisible()).toBe(false);
    await page.getByLabel('Arm the joystick').dispatchEvent('click');
    const { x, y, width, height } = (await page.locator('#joystick').boundingBox())!;
    expect([twists, goals]).toEqual([[], []]);

    await page.mouse.move(x + width / 2, y + height / 2);
    await page.mouse.down();
    await page.mouse.move(x + width / 2 - 45, y + height / 2 - 45, { steps: 2 });
    await expect
      .poll(async () => distance(await read(roverAt), before), { timeout: 40_000 })
      .toBeGreaterThan(0.2);
    expect(twists.some(({ linear, angular }) => linear.x > 0.3 && angular.z > 0.6)).toBe(true);
    await page.mouse.up();
    await restingAt();
    expect(twists.at(-1)).toEqual(STILL);

    // Once the window has lost focus, the stick needs a new press.
    await page.mouse.move(x + width / 2, y + height / 2);
    await page.mouse.down();
    await page.mouse.move(x + width / 2, y + height / 2 + 45);
    await until(() => twists.at(-1).linear.x < 0);
    await read(() => ['blur', 'focus'].map((type) => dispatchEvent(new Event(type))));
    await until(() => twists.at(-1).linear.x === 0);
    twists.length = 0;
    await page.mouse.move(x + width / 2, y + height / 2 + 50);
    await pause(300);
    await page.mouse.up();
    expect(twists.filter(({ linear }) => linear.x !== 0)).toEqual([]);

    const ballOnPage = await read(({ scene }) => {
      const canvas = scene.getEngine().getRenderingCanvasClientRect();
      const centre = scene.getMeshByName('goal').absolutePosition;
      const seen = centre.constructor.TransformCoordinates(centre, scene.getTransformMatrix());
      return [canvas.left + ((1 + seen.x) / 2) * canvas.width, ((1 - seen.y) / 2) * canvas.height];
    });
    await page.mouse.move(ballOnPage[0], ballOnPage[1]);
    await page.mouse.down();
    await page.mouse.move(ballOnPage[0] - 40, ballOnPage[1], { steps: 2 });
    await read(() => document.querySelector('canvas')!.blur());
    await page.mouse.up();
    await read(({ scene }) => new Promise((done) => scene.onAfterRenderObservable.addOnce(() => done(0))));
    expect(goals).toEqual([]);
    await page.mouse.move(ballOnPage[0], ballOnPage[1]);
    await page.mouse.down();
    await page.mouse.move(ballOnPage[0] + 40, ballOnPage[1] + 30, { steps: 2 });
    await read(({ scene }) => new Promise((done) => scene.onAfterRenderObservable.addOnce(() => done(0))));
    await page.mouse.up();
    await until(() => goals.length > 0);
    const ball = await read(({ scene }) => scene.getMeshByName('goal').absolutePosition.asArray());
    // In a left-handed scene, ROS's (x, y, z) is at (-y, z, x).
    const [ballX, ballY, ballZ] = [ball[2], -ball[0], ball[1]].map((one) => expect.closeTo(one, 4));
    expect(goals).toMatchObject([{ position: { x: ballX, y: ballY, z: ballZ } }]);

    await cell.kill();
    await page.locator('#joystick').waitFor({ state: 'hidden' });
    await cell.restart();
    await page.getByRole('status').getByText('Connected').waitFor();
    expect(await page.getByLabel('Arm the joystick').isChecked()).toBe(false);
  });

  test('in a headset, the thumbstick drives while the grip is held, and a hand drags the goal', async () => {
    const { link, twists, goals } = await controlledCell();
    const { read, sees, act, press } = await enterAR(link, {});
    await act('aim', [0, 0.7, -2.2]);
    await act('select');
    await read(({ headset }) => headset.device.controllers.right.updateAxes('thumbstick', 0, -1));
    await press('Control is off: Enable');
    await press('Control is off: Sure?');
    await sees(isLoaded).toBe(true);
    await act('frames', 4);
    expect(twists).toEqual([]);
    await act('hold', true, 'squeeze');
    await expect.poll(() => twists.map(({ linear }) => linear.x), { timeout: 20_000 }).toContain(0.5);
    await act('hold', false, 'squeeze');
    await until(() => twists.at(-1).linear.x === 0);

    const ballAt = ({ scene, headset }: any) => headset.inRoom(scene.getMeshByName('goal').absolutePosition);
    const [x, y, z] = await read(ballAt);
    await act('aim', [x, y, z]);
    await act('hold', true);
    await act('aim', [x, y - 0.3, z]);
    // A hand that is lost has dropped nothing.
    await act('loseHand');
    await act('loseHand', false);
    await act('hold', false);
    expect((await read(ballAt))[1]).toBeCloseTo(y, 3);
    await act('aim', [x, y, z]);
    await act('hold', true);
    await act('aim', [x, y + 0.3, z]);
    expect(goals).toEqual([]);
    await act('hold', false);
    await until(() => goals.length > 0);
    expect(goals).toMatchObject([{ position: { z: expect.closeTo(y + 0.3 - 0.7, 1) } }]);
    await press(': Unlock');
    await sees(({ scene }) => scene.getMeshByName('goal')).toBe(null);
  });
});
