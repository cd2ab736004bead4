/* Checks of a page that has a global `syncher` and shows the sample arm. */
import type { Page } from 'playwright-core';
import { expect } from 'vitest';
import { gltf } from '../support/meshes.js';

const PATIENCE = { timeout: 60_000 };

/** Records the workers' messages. The library falls back to the main thread, so a picture does not prove that one ran. */
export const watchWorkers = (page: Page) =>
  page.addInitScript(() => {
    const answers: string[] = ((window as any).workerAnswers = []);
    window.Worker = class extends Worker {
      constructor(...args: ConstructorParameters<typeof Worker>) {
        super(...args);
        this.addEventListener('message', ({ data }) => answers.push(data.kind));
      }
    };
  });

/** The share of the canvas that is not background. It is read inside a frame, after the page has drawn. */
const coverage = (page: Page) =>
  page.evaluate(async () => {
    await new Promise(requestAnimationFrame);
    const copy = new OffscreenCanvas(100, 100).getContext('2d')!;
    copy.drawImage(document.querySelector('canvas')!, 0, 0, 100, 100);
    const pixels = new Uint32Array(copy.getImageData(0, 0, 100, 100).data.buffer);
    return pixels.filter((pixel) => pixel !== pixels[0]).length / pixels.length;
  });

const STATE =
  'syncher.settled().then(() => ({ ...syncher.stats(), problems: syncher.problems, workerAnswers }))';

/** Checks that the arm is drawn, that one worker decoded it, and that the other simplifies it. Needs `watchWorkers`. */
export async function expectArmFromWorkers(page: Page, picture: string) {
  await expect
    .poll(() => page.evaluate('typeof syncher === "object" && syncher.instances.size'), PATIENCE)
    .toBe(1);
  const full: any = await page.evaluate(STATE);
  expect(full.problems).toEqual([]);
  expect(full.workerAnswers).toContain('decoded');
  expect(full.workerAnswers).not.toContain('done');
  await expect.poll(() => coverage(page), PATIENCE).toBeGreaterThan(0.02);
  await page.screenshot({ path: `test/screenshots/${picture}.png` });

  await page.evaluate(`syncher.triangleBudget = ${full.triangles >> 1}`);
  const reduced: any = await page.evaluate(STATE);
  expect(reduced.problems).toEqual([]);
  expect(reduced.workerAnswers).toContain('done');
  expect(reduced.triangles).toBeLessThanOrEqual(full.triangles / 2);
  expect(reduced.triangles).toBeGreaterThan(full.triangles / 8);
}

/** Puts a glTF mesh of four triangles in place of the arm. */
export async function swapForGltf(page: Page) {
  await page.route('**/tet.glb', (route) => route.fulfill({ body: Buffer.from(gltf().glb) }));
  const urdf = `<robot name="r"><link name="a"><visual><geometry><mesh filename="tet.glb"/></geometry></visual></link></robot>`;
  await page.evaluate(`syncher.remove('arm'), syncher.synchUrdf('tet', ${JSON.stringify(urdf)})`);
  return page.evaluate(STATE);
}
