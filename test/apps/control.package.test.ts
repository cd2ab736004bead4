import { describe, expect, test } from 'vitest';
import { BROWSER } from '../support/browser/harness.js';
import { start } from '../support/command.js';
import { connect, pause, stateOf, until } from '../support/lab.js';
import { chains } from '../support/limbs.js';
import { startBridge } from '../support/rosbridge/index.js';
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

function findBall({ scene }: any) {
  const canvas = scene.getEngine().getRenderingCanvasClientRect();
  const centre = scene.getMeshByName('goal').absolutePosition;
  const seen = centre.constructor.TransformCoordinates(centre, scene.getTransformMatrix());
  return [canvas.left + ((1 + seen.x) / 2) * canvas.width, ((1 - seen.y) / 2) * canvas.height];
}

const nextFrame = ({ scene }: any) =>
  new Promise((done) => scene.onAfterRenderObservable.addOnce(() => done(0)));
const showsBall = ({ scene }: any) => scene.getMeshByName('goal').isEnabled();
const roverAt = ({ syncher }: any) => syncher.instances.get(1).links.get('chassis').position.asArray();
const distance = (a: number[], b: number[]) => Math.hypot(...a.map((one, axis) => one - b[axis]));

describe.skipIf(!BROWSER)('control from the viewer', () => {
  test('once armed, the joystick drives the base and the ball sets the goal', async () => {
    const { cell, link, twists, goals } = await controlledCell();
    const { page, read, sees } = await openViewer(link, { expectedErrors: /502|CLOSING/ });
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

    const ballOnPage = await read(findBall);
    await page.mouse.move(ballOnPage[0], ballOnPage[1]);
    await page.mouse.down();
    await page.mouse.move(ballOnPage[0] - 40, ballOnPage[1], { steps: 2 });
    await read(() => document.querySelector('canvas')!.blur());
    await page.mouse.up();
    await read(nextFrame);
    expect(goals).toEqual([]);
    await page.mouse.move(ballOnPage[0], ballOnPage[1]);
    await page.mouse.down();
    await page.mouse.move(ballOnPage[0] + 40, ballOnPage[1] + 30, { steps: 2 });
    await read(nextFrame);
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

  test('on Jazzy, the goal keeps its robot and fits its topic, and a dropped connection ends in a stop', async () => {
    const bridge = await startBridge('jazzy');
    const [dog, arm] = [chains({ a: 3, b: 3, c: 3, d: 3 }), chains({ e: 4 })];
    let robots: Record<number, string> = { 1: dog, 3: arm };
    const name = [...(dog + arm).matchAll(/joint name="(\w+)"/g)].map(([, joint]) => joint);
    bridge.publisher('/ar_state', 'std_msgs/String').every(100, () => stateOf(robots, 'Robot'));
    bridge
      .publisher('/joint_states', 'sensor_msgs/JointState')
      .every(100, () => ({ name, position: name.map(() => 0) }));
    const twists = bridge.subscriber('/cmd_vel', 'geometry_msgs/TwistStamped').messages;
    const wrongType = bridge.subscriber('/goal', 'geometry_msgs/Point');
    const { link } = await start([
      'serve',
      '--rosbridge',
      bridge.url,
      '--allow-control',
      '--goal-topic',
      '/goal',
    ]);
    const { page, read, sees, photograph } = await openViewer(link, { expectedErrors: /502/ });
    await page.setViewportSize({ width: 800, height: 620 });
    const [armSwitch, list] = [page.getByLabel('Arm the joystick'), page.getByLabel('Goal for')];
    const chosen = () => (document.querySelector('#goal-robot') as any).selectedOptions[0].text;
    await sees(robotIds).toEqual([1, 3]);
    await sees(chosen).toBe('#3 Robot');
    await armSwitch.dispatchEvent('click');
    for (const place of ['#problems', '#goal-note'])
      await page
        .locator(place)
        .getByText(/takes geometry_msgs\/Point.*--goal-topic/)
        .waitFor();
    await photograph('control-wrong-type');
    wrongType.stop();
    const goals = bridge.subscriber('/goal', 'geometry_msgs/PoseStamped').messages;

    robots = { 1: dog, 2: arm };
    await sees(chosen).toBe('#3 Robot (gone)');
    await sees(showsBall).toBe(false);
    robots = { 1: dog, 2: arm, 3: arm };
    await sees(robotIds).toEqual([1, 2, 3]);
    await sees(chosen).toBe('#3 Robot');
    await list.selectOption('#2 Robot');
    await sees(showsBall).toBe(true);
    await sees(isLoaded).toBe(true);
    // The view glides to fit the robots, which moves the ball on the page.
    await page.getByRole('button', { name: 'Fit view' }).dispatchEvent('click');
    const ballDrift = async () => {
      const before = await read(findBall);
      await pause(500);
      await read(nextFrame);
      return distance(before, await read(findBall));
    };
    await expect.poll(ballDrift, { timeout: 40_000 }).toBeLessThan(1);
    const [ballX, ballY] = await read(findBall);
    await page.mouse.move(ballX, ballY);
    await page.mouse.down();
    await page.mouse.move(ballX + 15, ballY, { steps: 2 });
    await read(nextFrame);
    await page.mouse.up();
    await until(() => goals.length > 0);
    await photograph('control');
    // Four joints of 0.15 m stand straight up, and the ball was dragged sideways.
    expect(goals).toMatchObject([
      { header: { frame_id: 'body' }, pose: { position: { z: expect.closeTo(0.6, 1) } } },
    ]);

    const { x, y, width, height } = (await page.locator('#joystick').boundingBox())!;
    await page.mouse.move(x + width / 2, y + height / 2);
    await page.mouse.down();
    await page.mouse.move(x + width / 2, y + height / 2 - 50, { steps: 2 });
    await until(() => twists.at(-1)?.twist.linear.x > 0.3);
    await bridge.kill();
    await page.locator('#joystick').waitFor({ state: 'hidden' });
    expect(twists.at(-1).twist.linear.x).toBeGreaterThan(0.3);
    bridge.packets.length = 0;
    await bridge.restart();
    // The proxy owes a zero too, but only the page's own has a stamp.
    await until(() =>
      bridge.sent('publish').some(({ msg }) => msg.header?.stamp && msg.twist?.linear.x === 0),
    );
    await until(() => twists.at(-1).twist.linear.x === 0);
    await page.getByRole('status').getByText('Connected').waitFor();
    expect([twists.at(-1).twist, await armSwitch.isChecked()]).toEqual([STILL, false]);
    await sees(chosen).toBe('#2 Robot');
  });

  test('in a headset, the thumbstick drives while the grip is held, and a hand drags the goal', async () => {
    const { cell, link, twists, goals } = await controlledCell();
    const { read, sees, act, press, photograph } = await enterAR(link, {});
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
    cell.manager.start('Arm with gripper');
    await press('Goal: #2 Arm with gripper: Change');
    await sees(({ scene }) =>
      scene.getTransformNodeByName('urdf-sync menu').metadata.map(({ name }: any) => name),
    ).toContain('Goal: #3 Arm with gripper: Change');
    await photograph('control-headset');
    await press(': Unlock');
    await sees(({ scene }) => scene.getMeshByName('goal')).toBe(null);
  });
});
