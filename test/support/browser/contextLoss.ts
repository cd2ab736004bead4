/* What the quick test of a lost context and the long run share. */
import { encode as encodePng } from 'fast-png';
import { texturedCollada } from '../meshes.js';

export const TEXTURED = {
  'skin.dae': texturedCollada('skin.png'),
  'skin.png': encodePng({ width: 1, height: 1, channels: 3, data: Uint8Array.of(220, 30, 200) }),
};

/** Runs in the page. Frames go on meanwhile, as an app's do, and `meanwhile` names a function of the view's. */
export async function loseContext(view: any, meanwhile?: string) {
  const canvas = document.querySelector('canvas')!;
  const extension = canvas.getContext('webgl2')!.getExtension('WEBGL_lose_context')!;
  const event = (type: string) => new Promise((done) => canvas.addEventListener(type, done, { once: true }));
  const pause = () => new Promise((done) => setTimeout(done, 100));
  await Promise.all([event('webglcontextlost'), extension.loseContext()]);
  await pause();
  if (meanwhile) await view[meanwhile]();
  view.syncher.update();
  await Promise.all([event('webglcontextrestored'), extension.restoreContext()]);
  await pause();
}

/** Runs in the page. */
export async function picture(view: any): Promise<number[]> {
  await view.drawFor(0);
  return [...(await view.pixels()).data];
}

/** The share of pixels that differ visibly. */
export function difference(a: number[], b: number[]) {
  let count = 0;
  for (let at = 0; at < a.length; at += 4)
    if ([0, 1, 2].some((i) => Math.abs(a[at + i] - b[at + i]) > 12)) count++;
  return count / (a.length / 4);
}
