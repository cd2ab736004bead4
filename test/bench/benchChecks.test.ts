import { expect, onTestFinished, test, vi } from 'vitest';
import { createOurs } from './page/sides.js';
import { link, mesh, robot, visual } from '../support/urdf.js';

test('the benchmark refuses to time a robot whose mesh failed', async () => {
  vi.stubGlobal('location', { origin: '' });
  onTestFinished(() => void vi.unstubAllGlobals());
  const { load, syncher } = createOurs('Three', { loadAsset: () => Promise.reject(new Error('Absent.')) });
  onTestFinished(() => syncher.dispose());
  await expect(load(robot(link('a', visual(), visual(mesh('a.stl')))))).rejects.toThrow(/nothing fails/);
});
