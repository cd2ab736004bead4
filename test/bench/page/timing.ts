const BATCHES = 11;
const WARM_UP_BATCHES = 10;
const BATCH_MS = 30;
/** What is not timed may take far longer than what is. */
const MAX_BATCH_MS = 60;

/** Does the work once, checks that it was done, and gives the milliseconds that the work alone took. */
export type Trial = () => number | Promise<number>;

export function percentile(values: number[], share: number) {
  return values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1];
}

export const median = (values: number[]) => percentile(values, 0.5);
export const pause = (ms = 0) => new Promise((resolve) => setTimeout(resolve, ms));

export function time(work: () => unknown) {
  const started = performance.now();
  work();
  return performance.now() - started;
}

/** Our side's work goes through this, by whose name a profile finds it. */
export function timed(work: () => unknown) {
  return time(work);
}

export function check(condition: unknown, expectation: string) {
  if (!condition) throw new Error(`The benchmark expected that ${expectation}.`);
}

/** The trials take turns, a batch each, so that noise hits all alike. Gives the median of each one's batch means. */
export async function compare(trials: Record<string, Trial>, batches = BATCHES, warmUp = WARM_UP_BATCHES) {
  const means = new Map(Object.keys(trials).map((name) => [name, [] as number[]]));
  for (let batch = -warmUp; batch < batches; batch++) {
    for (const [name, trial] of Object.entries(trials)) {
      const end = performance.now() + MAX_BATCH_MS;
      let [sum, runs] = [0, 0];
      for (; sum < BATCH_MS && performance.now() < end; runs++) sum += await trial();
      if (batch >= 0) means.get(name)!.push(sum / runs);
      await pause();
    }
  }
  return Object.fromEntries([...means].map(([name, values]) => [name, median(values)]));
}

/** An equal string that shares nothing with the given one, as one from a socket does. */
export function fresh(text: string) {
  return new TextDecoder().decode(new TextEncoder().encode(text));
}

export function heapBytes(): number {
  return (performance as any).memory.usedJSHeapSize;
}
