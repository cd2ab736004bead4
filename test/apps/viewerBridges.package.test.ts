/* The viewer in a real browser, through the command, on set-ups that have no instance manager. */
import { describe, expect, test } from 'vitest';
import { BROWSER } from '../support/browser/harness.js';
import { openViewer } from '../support/browser/viewerPage.js';
import { start } from '../support/command.js';
import { jointState, scriptedBridge, until } from '../support/lab.js';
import { startBridge } from '../support/rosbridge/index.js';
import { joint, link, robot, visual } from '../support/urdf.js';

const ARM = robot(link('a', visual()), link('b', visual()), joint('j', 'continuous', 'a', 'b'));
const poses = ({ syncher }: any) =>
  Object.fromEntries([...syncher.instances].map(([id, { jointValues }]) => [id, jointValues.get('j')]));

describe.skipIf(!BROWSER)('the viewer', () => {
  test.each([
    [[], { '/left/robot_description': 0.25, '/right/robot_description': 0.5 }],
    [['--namespace', 'right'], { '/right/robot_description': 0.5 }],
  ])('shows robots in namespaces, with the flags %j', async (flags, expected) => {
    const bridge = await startBridge('jazzy');
    for (const [name, j] of Object.entries({ left: 0.25, right: 0.5 })) {
      bridge
        .publisher(`/${name}/robot_description`, 'std_msgs/String', { latched: true })
        .publish({ data: ARM });
      bridge.publisher(`/${name}/joint_states`, 'sensor_msgs/JointState').every(100, () => jointState({ j }));
    }
    const { sees, photograph } = await openViewer(
      (await start(['serve', '--rosbridge', bridge.url, ...flags])).link,
    );
    await sees(poses).toEqual(expected);
    await photograph(`viewer-namespaces-${flags.length}`);
  });

  test('shows a robot from rosboard', async () => {
    const rosboard = await scriptedBridge();
    const { page, sees } = await openViewer((await start(['serve', '--rosboard', rosboard.url])).link);
    await until(() => rosboard.paths.length > 0);
    rosboard.send([
      't',
      { '/robot_description': 'std_msgs/msg/String', '/joint_states': 'sensor_msgs/msg/JointState' },
    ]);
    const answer = async (_topic_name: string, message: object) => {
      await until(() => rosboard.received.some(([, { topicName }]) => topicName === _topic_name));
      rosboard.send(['m', { ...message, _topic_name }]);
    };
    await answer('/robot_description', { data: ARM });
    await answer('/joint_states', jointState({ j: 0.75 }));
    await sees(poses).toEqual({ '/robot_description': 0.75 });
    // A live robot shows its values: 0.75 rad is 42.97°.
    await page.locator('summary', { hasText: /^r/ }).first().click();
    const values = () => page.locator('.joint .value').allTextContents();
    await expect.poll(values, { timeout: 20_000 }).toEqual([expect.stringMatching(/^43(\.0)?$/)]);
    expect(rosboard.paths[0]).toBe('/rosboard/v1');
  });
});
