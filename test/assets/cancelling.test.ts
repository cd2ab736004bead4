import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { AssetCache } from '../../src/assets/load/AssetCache.js';
import { ProgressMeter } from '../../src/assets/load/ProgressMeter.js';

/** A cache whose loads ignore their signal, as a running decoder does, and end when the test says so. */
function slowCache() {
  const loads: { signal: AbortSignal; resolve(value: string): void; reject(error: Error): void }[] = [];
  const load = (_: string, signal: AbortSignal) =>
    new Promise<string>((resolve, reject) => loads.push({ signal, resolve, reject }));
  const meter = new ProgressMeter(() => undefined);
  const cache = new AssetCache({ load, isIncomplete: (value) => value === 'incomplete' }, meter);
  onTestFinished(() => cache.dispose());
  return { cache, meter, loads, user: { assetSettled: vi.fn() } };
}

const nextTask = () => new Promise((resolve) => setTimeout(resolve));

describe.each(['resolves', 'rejects'])('a cancelled load that later %s', (ending) => {
  const end = (load: ReturnType<typeof slowCache>['loads'][number]) => {
    expect(load.signal.aborted).toBe(true);
    if (ending === 'resolves') load.resolve('late');
    else load.reject(new Error('late'));
    return nextTask();
  };

  test('is not counted as loaded or failed', async () => {
    const { cache, meter, loads, user } = slowCache();
    cache.acquire('arm.stl', user).release(user);
    cache.sweep();
    await end(loads[0]);
    expect(meter.progress).toEqual({ loaded: 0, failed: 0, total: 0, bytes: 0 });
    expect(meter.running).toBe(0);
  });

  test('tells no user of a disposed cache', async () => {
    const { cache, loads, user } = slowCache();
    const asset = cache.acquire('arm.stl', user);
    cache.dispose();
    await end(loads[0]);
    expect(user.assetSettled).not.toHaveBeenCalled();
    expect(asset).toMatchObject({ value: undefined, error: undefined });
  });

  test('does not overwrite the result of a newer load', async () => {
    const { cache, meter, loads, user } = slowCache();
    const asset = cache.acquire('arm.obj', user);
    loads[0].resolve('incomplete');
    await nextTask();
    meter.round++;
    asset.retry();
    asset.release(user);
    cache.sweep();
    meter.round++;
    cache.acquire('arm.obj', user);
    loads[2].resolve('whole');
    await end(loads[1]);
    expect(asset).toMatchObject({ loading: false, value: 'whole', error: undefined });
  });
});
