import { inspect } from 'node:util';
import { Worker } from 'node:worker_threads';
import { afterAll, expect, onTestFinished, test, vi } from 'vitest';
import { randomFrom } from './mutate.js';
import { TARGETS } from './targets.js';

/** For each reader. `npm run test:fuzz` is the long run. */
const CASES = Number(
  process.env.FUZZ_CASES ?? (process.env.npm_lifecycle_event === 'test:fuzz' ? 110_000 : 300),
);
/** A case with a scene takes many times as long. */
const casesFor = (name: string) => (/scene|messages/.test(name) ? Math.ceil(CASES / 5) : CASES);
const FIRST_SEED = Number(process.env.FUZZ_SEED ?? 0);
/** No input here is over 20 kB, so more than this was sized by a number in it. */
const MAX_BYTES = 2 ** 20;
const HUNG_AFTER_MS = 60_000;

/** A loop that never ends would stop this thread's timers too, so another thread watches the seed. */
const running = new Int32Array(new SharedArrayBuffer(8));
const watchdog = new Worker(
  `const { running, names } = require('node:worker_threads').workerData;
   let last;
   setInterval(() => {
     if (last === (last = running.join())) {
       require('node:fs').writeSync(2, names[running[0]] + ' hangs with FUZZ_SEED=' + running[1] + '\\n');
       process.kill(process.pid, 'SIGKILL');
     }
   }, ${HUNG_AFTER_MS});`,
  { eval: true, workerData: { running, names: Object.keys(TARGETS) } },
);
afterAll(() => watchdog.terminate());

function watchAllocations() {
  const seen = { most: 0 };
  for (const kind of [Uint8Array, Uint16Array, Uint32Array, Int32Array, Float32Array, Float64Array]) {
    const construct = (_: unknown, args: any[]) => {
      if (typeof args[0] === 'number') seen.most = Math.max(seen.most, args[0] * kind.BYTES_PER_ELEMENT);
      return Reflect.construct(kind, args);
    };
    vi.stubGlobal(kind.name, new Proxy(kind, { construct }));
  }
  onTestFinished(() => void vi.unstubAllGlobals());
  return seen;
}

const prototypeKeys = () =>
  [Object, Array, Function, Map].flatMap(({ prototype }) => Reflect.ownKeys(prototype)).length;

test.each(Object.keys(TARGETS))(
  'damaged input does no harm: %s',
  async (name) => {
    const allocations = watchAllocations();
    const keys = prototypeKeys();
    const finds = new Map<string, string>();
    let taken = 0;
    for (let seed = FIRST_SEED; seed < FIRST_SEED + casesFor(name); seed++) {
      running.set([Object.keys(TARGETS).indexOf(name), seed]);
      allocations.most = 0;
      let input: unknown;
      try {
        taken += Number(await TARGETS[name](randomFrom(seed), (made) => (input = made)));
        if (allocations.most > MAX_BYTES) throw new Error('A large array was allocated.');
        if (prototypeKeys() !== keys) throw new Error('A prototype was changed.');
      } catch (error: any) {
        const kind = /\n\s+at .*/.exec(error.stack)?.[0] ?? '';
        if (!finds.has(kind))
          finds.set(kind, `FUZZ_SEED=${seed}: ${error.stack.slice(0, 900)}\n${inspect(input, { depth: 6 })}`);
      }
      if (seed % 500 === 0) await new Promise(setImmediate);
    }
    expect([...finds.values()].join('\n\n')).toBe('');
    // Damage that every reader refused at once would prove little.
    if (CASES > 100) expect(taken / casesFor(name)).toBeGreaterThan(0.1);
  },
  Math.max(120_000, 50 * CASES),
);
