import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';

/** Runs a module in plain Node, where the package's name means the built package. */
const node = (code: string) =>
  JSON.parse(execFileSync(process.execPath, ['--input-type=module', '-e', code], { encoding: 'utf8' }));

test.each(
  Object.entries({
    'urdf-sync': [
      'MainThreadDispatcher',
      'Panels',
      'UrdfError',
      'UrdfSyncher',
      'editUrdf',
      'generateNonReferenceId',
      'listFiles',
      'parseUrdf',
      'serializeUrdf',
    ],
    'urdf-sync/babylon': ['BabylonAdapter'],
    'urdf-sync/babylon-ar': ['BabylonAR'],
    'urdf-sync/three': ['ThreeAdapter'],
    'urdf-sync/three-ar': ['ThreeAR'],
    'urdf-sync/xr': ['solveAlignment'],
    'urdf-sync/xacro': ['XacroError', 'expandXacro', 'placeInXacro'],
    'urdf-sync/ros': [
      'ARCommander',
      'ARStateSubscriber',
      'DebugPublisher',
      'Mux',
      'RestCommunicator',
      'RosConnector',
      'RosError',
      'Teleop',
      'connectRosboard',
      'createPublisher',
      'delay',
      'drop',
      'fromRosQuaternion',
      'fromRosVector',
      'gamepadSource',
      'jogJoints',
      'latest',
      'nextMessage',
      'poll',
      'publishJointStates',
      'publishLaserScan',
      'publishPose',
      'readJointState',
      'readStamp',
      'relay',
      'rosPoseOf',
      'sendGoal',
      'throttle',
      'toRosQuaternion',
      'toRosVector',
      'transform',
      'uploadUrdf',
      'xrSource',
    ],
  }),
)('%s imports in Node and exports just this', (entry, names) => {
  expect(node(`console.log(JSON.stringify(Object.keys(await import('${entry}'))))`)).toEqual(names);
});

test('plain Node syncs a meshed robot, and then exits by itself', () => {
  const stats = node(`
    import { readFile } from 'node:fs/promises';
    import { Scene } from 'three';
    import { UrdfSyncher } from 'urdf-sync';
    import { ThreeAdapter } from 'urdf-sync/three';
    const syncher = new UrdfSyncher(new ThreeAdapter(new Scene()), { packages: 'samples/public', loadAsset: (path) => readFile(path) });
    syncher.synchUrdf('rover', await readFile('samples/public/sample_robots/urdf/rover.urdf'));
    await syncher.settled();
    const stats = { ...syncher.stats(), problems: syncher.problems };
    syncher.remove('rover');
    await syncher.settled();
    setImmediate(() => console.log(JSON.stringify({ ...stats, timers: process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout') })));
  `);
  expect(stats).toMatchObject({ instances: 1, geometries: 3, problems: [], timers: [] });
});
