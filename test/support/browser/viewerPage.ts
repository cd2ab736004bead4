/* The viewer, served by the built command, in a browser as old as a HoloLens's. */
import { readFileSync } from 'node:fs';
import type { Page } from 'playwright-core';
import { expect } from 'vitest';
import { visit, type VisitOptions } from './harness.js';
import { start } from '../command.js';
import { ageBrowser } from '../headset.js';
import { SAMPLES, startCell } from '../lab.js';

export const sample = (name: string) => readFileSync(`${SAMPLES}/urdf/${name}.urdf`, 'utf8');

/** Filling pixels in software takes most of a test's time, so frames do all but that until `isFilling` is set. */
export function fillOnRequest() {
  const gl: any = WebGL2RenderingContext.prototype;
  for (const name of ['clear', 'drawArrays', 'drawElements', 'drawElementsInstanced']) {
    const fill = gl[name];
    gl[name] = function (...args: unknown[]) {
      if ((window as any).isFilling) fill.apply(this, args);
    };
  }
}

/** `read` calls a function in the page with its `viewer` and `headset`; `sees` waits for one to give a value. */
export async function openViewer(link: string, { prepare, ...options }: VisitOptions = {}) {
  const page = await visit(link, {
    ...options,
    async prepare(opened: Page) {
      await opened.setViewportSize({ width: 660, height: 400 });
      await ageBrowser(opened);
      await opened.addInitScript(fillOnRequest);
      await prepare?.(opened);
    },
  });
  await expect.poll(() => page.evaluate('!!window.viewer'), { timeout: 40_000 }).toBe(true);
  const context = await page.evaluateHandle('({ ...viewer, headset: window.headset })');
  const read = (action: (context: any, argument: any) => any, argument?: any): Promise<any> =>
    context.evaluate(action, argument);
  return {
    page,
    read,
    sees: (action: Parameters<typeof read>[0], argument?: any) =>
      expect.poll(() => read(action, argument), { timeout: 40_000 }),
    /** For a person to look at, and so not in CI. */
    async photograph(name: string) {
      if (process.env.CI) return;
      await read(({ scene }) => {
        (window as any).isFilling = true;
        return new Promise((done) => scene.onAfterRenderObservable.addOnce(() => done(0)));
      });
      await page.screenshot({ path: `test/screenshots/${name}.png` });
      await page.evaluate('isFilling = false');
    },
  };
}

/** A simulated cell that does nothing by itself, behind `urdf-sync serve` with https and a token. */
export async function serveCell(...flags: string[]) {
  const cell = await startCell();
  const targets = [
    '--rosbridge',
    cell.url,
    '--rest',
    cell.http,
    '--joint-states',
    '/instance_{id}/joint_states',
  ];
  return { cell, ...(await start(['serve', '--secure', ...targets, ...flags])) };
}

export const BY_TF = ['--fixed-frame', 'world', '--tf-prefix', 'instance_{id}/'];

export const robotIds = ({ syncher }: any) => [...syncher.instances.keys()].sort();
export const isLoaded = ({ syncher }: any) => syncher.stats().geometries > 0 && syncher.stats().pending === 0;
