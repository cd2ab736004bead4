import { ARCommander } from 'urdf-sync/ros';
import { describe, expect, test } from 'vitest';
import { Motion } from '../../src/commander/follow/Motion.js';
import { syncherPort } from '../../src/sync/SyncherPort.js';
import { connect, jointState, transform } from '../support/lab.js';
import { BRIDGES, startBridge } from '../support/rosbridge/index.js';
import { expectClose, twoLinks } from '../support/urdf.js';
import { createWorld } from '../support/worlds.js';

const TF = 'tf2_msgs/TFMessage';

describe.each(BRIDGES)('%s', (version) => {
  async function start() {
    const bridge = await startBridge(version);
    const { connector } = await connect(bridge.url);
    const world = createWorld();
    const step = async () => (world.syncher.flush(), await bridge.settle(), world.syncher.flush());
    const place = (topic: string, x: number) =>
      bridge.publisher(topic, TF).publish({ transforms: [transform('odom', 'a', [x, 0, 0])] });
    return { ...world, bridge, connector, step, place };
  }

  test('robots with the same tf frames follow the tf of their own namespaces', async () => {
    const { bridge, connector, syncher, sync, step, place, linkPosition } = await start();
    const namespaces: any = { 1: '/left', 2: 'right/' };
    const tfNamespace = ({ id }: any) => namespaces[id];
    new ARCommander(syncher, { rosbridge: connector, fixedFrame: 'map', tfNamespace });
    for (const [index, namespace] of ['/left', '/right', ''].entries()) {
      const transforms = [transform('map', 'odom', [0, 10 * index, 0])];
      bridge.publisher(`${namespace}/tf_static`, TF, { latched: true }).publish({ transforms });
      sync(twoLinks('fixed'), index + 1);
    }
    await step();
    ['/left/tf', '/right/tf', '/tf'].forEach((topic, index) => place(topic, index + 1));
    await step();
    expectClose(
      [1, 2, 3].flatMap((id) => linkPosition('a', id)),
      [1, 0, 0, 2, 10, 0, 3, 20, 0],
    );
    syncher.remove(2);
    await step();
    expect(bridge.sent('unsubscribe').map(({ topic }) => topic)).toEqual(['/right/tf', '/right/tf_static']);
  });

  test('rebind asks the options again', async () => {
    const { bridge, connector, syncher, sync, step, place, linkPosition } = await start();
    let namespace = '';
    const options = {
      fixedFrame: 'odom',
      tfNamespace: () => namespace,
      jointStates: () => `${namespace}/joint_states`,
    };
    const motion = new Motion(syncher, connector, options, { staleAfterMs: 3000, stateTopic: false });
    syncherPort(syncher).addTask(motion);
    sync(twoLinks('prismatic'));
    namespace = '/left';
    motion.rebind();
    await step();
    place('/left/tf', 1);
    place('/tf', 100);
    bridge.publisher('/left/joint_states', 'sensor_msgs/JointState').publish(jointState({ j: 2 }));
    await step();
    expectClose(linkPosition('b'), [3, 0, 0]);
  });
});
