import { expect, onTestFinished, test, vi } from 'vitest';
import { Downloader } from '../../src/assets/load/Downloader.js';

const CHUNK = new Uint8Array(256 * 1024).fill(65);
const [FILES, CHUNKS, TIMER_MS] = [20, 3, 4];

/** A page on a network so fast that every read gives a large chunk, which no socket in Node does. */
function fastPage(hidden: boolean) {
  vi.useFakeTimers();
  const later = setTimeout;
  vi.stubGlobal('setTimeout', (action: any, ms = 0) => later(action, Math.max(TIMER_MS, ms)));
  vi.stubGlobal('document', { hidden });
  vi.stubGlobal('fetch', async () => {
    const chunks = Array(CHUNKS).fill(CHUNK);
    const read = async () => ({ value: chunks.pop() });
    return { ok: true, headers: new Headers(), body: { getReader: () => ({ read }) } };
  });
  onTestFinished(() => void vi.unstubAllGlobals().useRealTimers());
  const taken = { chunks: 0 };
  const downloader = new Downloader(
    {},
    { assetBytes: 1e9, loadTimeoutMs: 5 * TIMER_MS },
    () => taken.chunks++,
  );
  const download = () => downloader.download('http://127.0.0.1/m.stl', new AbortController().signal);
  return { taken, sizes: Promise.all(Array.from({ length: FILES }, async () => (await download()).length)) };
}

test('large chunks are taken one to a timer, and the wait for a turn is no time-out', async () => {
  const { taken, sizes } = fastPage(false);
  await vi.advanceTimersByTimeAsync(10 * TIMER_MS);
  expect(taken.chunks).toBe(FILES + 10);
  await vi.advanceTimersByTimeAsync(FILES * CHUNKS * TIMER_MS);
  expect(await sizes).toEqual(Array(FILES).fill(CHUNKS * CHUNK.length));
});

test('a hidden page waits for no timer', async () => {
  expect(await fastPage(true).sizes).toEqual(Array(FILES).fill(CHUNKS * CHUNK.length));
});
