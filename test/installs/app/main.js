import { UrdfSyncher } from 'urdf-sync';
import * as ros from 'urdf-sync/ros';
// The test copies three.js or babylon.js to this name.
import { adapter, startDrawing } from './engine.js';

const syncher = new UrdfSyncher(adapter, { packages: '.' });
startDrawing(syncher);
// Keeping the whole module stops tree shaking, so that the bundler must cope with all of it.
Object.assign(window, { syncher, ros });

fetch('sample_robots/urdf/arm_gripper.urdf').then(async (response) => {
  syncher.synchUrdf('arm', await response.text());
  syncher.setJointValues('arm', { shoulder_lift: 0.4, elbow: 1.2 });
});
