/* global BABYLON, UrdfSync */
const engine = new BABYLON.Engine(document.querySelector('canvas'), true, {}, true);
const scene = new BABYLON.Scene(engine);
scene.clearColor = BABYLON.Color4.FromHexString('#dfe5ec');
const camera = new BABYLON.ArcRotateCamera('camera', 0.85, 1.2, 2, new BABYLON.Vector3(0, 0.45, 0), scene);
Object.assign(camera, { minZ: 0.05, lowerRadiusLimit: 0.8, wheelDeltaPercentage: 0.02 });
camera.attachControl();
new BABYLON.HemisphericLight('sky', new BABYLON.Vector3(1, 2, 1), scene).groundColor.set(0.4, 0.4, 0.45);
engine.runRenderLoop(() => scene.render());
addEventListener('resize', () => engine.resize());

const report = ({ message }) => (document.querySelector('[role=alert]').textContent = message);

// The embedding itself. For a live robot: new UrdfSync.ARCommander(syncher, { rosbridge, robotDescription: true }).
const packages = 'node_modules/urdf-sync/dist/samples';
const cell = new BABYLON.TransformNode('cell', scene);
const syncher = new UrdfSync.UrdfSyncher(new UrdfSync.BabylonAdapter(scene, { parent: cell }), { packages });
syncher.on('problem', report);

const tools = ['gripper', 'suction'];
async function showArm() {
  const response = await fetch(`${packages}/sample_robots/urdf/arm_${tools[0]}.urdf`);
  syncher.synchUrdf('arm', await response.text());
  syncher.setJointValues('arm', { shoulder_lift: 0.4, elbow: 1.2 });
}
showArm().catch(report);
document.getElementById('swap').onclick = () => {
  tools.reverse();
  showArm().catch(report);
};

const ar = new UrdfSync.BabylonAR(syncher, { cell });
const button = document.getElementById('ar');
button.onclick = () => ar.enter().catch(report);
UrdfSync.BabylonAR.supportedMode().then((mode) => {
  button.hidden = !mode;
  if (mode === 'vr') button.textContent = 'Enter VR';
});
