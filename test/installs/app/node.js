import { readFile } from 'node:fs/promises';
import { UrdfSyncher } from 'urdf-sync';
import 'urdf-sync/ros';

async function createAdapter(engine) {
  if (engine === 'three') {
    const { Scene } = await import('three');
    const { ThreeAdapter } = await import('urdf-sync/three');
    return new ThreeAdapter(new Scene());
  }
  const { NullEngine } = await import('@babylonjs/core/Engines/nullEngine.js');
  const { Scene } = await import('@babylonjs/core/scene.js');
  const { BabylonAdapter } = await import('urdf-sync/babylon');
  return new BabylonAdapter(new Scene(new NullEngine()));
}

const packages = 'node_modules/urdf-sync/dist/samples';
const adapter = await createAdapter(process.argv[2]);
const syncher = new UrdfSyncher(adapter, { packages, loadAsset: (path) => readFile(path) });
const states = [];
let firstBase;
for (const tool of ['gripper', 'suction']) {
  syncher.synchUrdf('arm', await readFile(`${packages}/sample_robots/urdf/arm_${tool}.urdf`));
  await syncher.settled();
  const { links, problems } = syncher.instances.get('arm');
  const [base] = links.values();
  firstBase ??= base;
  states.push({
    links: links.size,
    problems,
    triangles: syncher.stats().triangles,
    keptBase: base === firstBase,
  });
}
console.log(JSON.stringify(states));
