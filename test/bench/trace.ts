import type { Browser } from 'playwright-core';

/** Chromium's record of what each thread did during `work`. Unlike the page's clock, it has each thread's own CPU time. */
export async function traced<Result>(browser: Browser, work: () => Promise<Result>) {
  await browser.startTracing(undefined, { categories: ['devtools.timeline'] });
  const result = await work();
  const events: any[] = JSON.parse((await browser.stopTracing()).toString()).traceEvents;
  return { result, events };
}

/** The milliseconds of CPU that the page's main thread spent from each `console.timeStamp(from)` to the next of `to`. */
export function cpuBetween(events: any[], from: string, to: string) {
  const stamps = events.filter(({ name }) => name === 'TimeStamp').sort((a, b) => a.ts - b.ts);
  const spans = stamps.flatMap((stamp, i) =>
    stamp.args.data.message === from && stamps[i + 1]?.args.data.message === to
      ? [(stamps[i + 1].tts - stamp.tts) / 1000]
      : [],
  );
  if (spans.length === 0 || !spans.every(Number.isFinite))
    throw new Error("The trace lacks the threads' CPU time.");
  return spans;
}
