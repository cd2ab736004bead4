import { ColladaLoader } from 'three/addons/loaders/ColladaLoader.js';
import { STLLoader } from 'three/addons/loaders/STLLoader.js';
import { Mesh } from 'three';
import { createOurs, createPeer, createScene, perEngine } from './sides.js';
import { check, compare, pause, time } from './timing.js';

const FRAME_MS = 1000 / 60;

/** From the bytes of a robot's meshes to the scene, with nothing cached and no worker. */
export async function decode({ texts: [text], engines }: any) {
  const files = new Map<string, ArrayBuffer>();
  const loadAsset = async (url: string) =>
    files.get(url) ?? files.set(url, await (await fetch(url)).arrayBuffer()).get(url)!;
  await createOurs('Three', { loadAsset, worker: false }).load(text);
  const peer = createPeer();
  peer.loader.loadMeshCb = (url, ...[, material, done]) => {
    const bytes = files.get(url)!;
    if (/\.stl$/i.test(url)) done(new Mesh(new STLLoader().parse(bytes), material));
    else done(new ColladaLoader().parse(new TextDecoder().decode(bytes), '')!.scene);
  };
  const ours = await perEngine(engines, (engine) => {
    const scene = createScene(engine);
    return async () => {
      const started = performance.now();
      const { syncher, load } = createOurs(engine, { loadAsset, worker: false }, scene);
      await load(text);
      const ms = performance.now() - started;
      syncher.dispose();
      return ms;
    };
  });
  const times = await compare(
    { peer: () => (peer.scene.clear(), time(() => peer.add(text))), ...ours },
    7,
    1,
  );
  check((await peer.count()).triangles > 1000, "the peer's meshes are in its scene");
  return times;
}

/** The longest that a timer of 1 ms is kept waiting while robots load over HTTP, in a page that has done nothing yet. */
export async function stall({ texts, side }: any) {
  const peer = side === 'peer' ? createPeer() : undefined;
  const ours = peer ? undefined : createOurs(side);
  // The browser is still busy with its new window.
  await pause(2000);
  console.timeStamp('tick');
  let longest = 0;
  let last = performance.now();
  const timers = [
    setInterval(() => {
      longest = Math.max(longest, performance.now() - last);
      last = performance.now();
      console.timeStamp('tick');
    }, 1),
    setInterval(function timedFrame() {
      ours?.frame();
    }, FRAME_MS),
  ];
  await peer?.load(texts);
  texts.forEach((text: string, id: number) => ours?.syncher.synchUrdf(id, text));
  while (ours?.syncher.stats().pending) await pause(FRAME_MS);
  await pause(20);
  timers.forEach(clearInterval);
  check((await (peer ?? ours)!.count()).triangles > 1000, 'the meshes are in the scene');
  return longest;
}
