import { editOurs } from './editing.js';
import { mover } from './many.js';
import { createOurs } from './sides.js';
import { editor, manyLinks } from './texts.js';
import { check, compare, fresh, heapBytes, median, pause, timed } from './timing.js';

const BUILDS = 5;
const IDLE_FRAMES = 20;

async function settledHeap() {
  await pause(20);
  (window as any).gc();
  return heapBytes();
}

/** One robot with so many `links`, or so many `copies` of a real one. Its meshes are loaded beforehand. */
export async function growth({ texts, links, copies = 1, side }: any) {
  const text = links ? manyLinks(links) : texts[0];
  const ours = createOurs(side);
  const { syncher } = ours;
  const builds: number[][] = [];
  const heaps: number[] = [];
  await ours.load(text, copies);
  for (let build = 0; build < BUILDS; build++) {
    for (let id = 0; id < copies; id++) syncher.remove(id);
    syncher.flush();
    const given = fresh(text);
    const before = await settledHeap();
    const frames = [timed(() => Array.from({ length: copies }, (_, id) => syncher.synchUrdf(id, given)))];
    while (syncher.instances.size < copies) frames.push(timed(ours.frame));
    builds.push(frames);
    heaps.push((await settledHeap()) - before);
  }
  check(syncher.stats().pending === 0, 'the build is complete');

  const next = editor(text, 'origin');
  const move = mover(ours, text);
  const idleFrames = () => {
    for (let frame = 0; frame < IDLE_FRAMES; frame++) ours.frame();
  };
  return {
    build: median(builds.map((frames) => frames.reduce((sum, ms) => sum + ms))),
    longestFrame: median(builds.map((frames) => Math.max(...frames))),
    ...(await compare(
      {
        edit: () => editOurs(ours, next()),
        joints: () => timed(move),
        idle: () => timed(idleFrames) / IDLE_FRAMES,
      },
      7,
      2,
    )),
    heap: median(heaps),
  };
}
