/** Work that can be paused at each `yield`, so that a caller can spread it over frames. */
export type Steps<Result = void> = Generator<void, Result, void>;

export function runToEnd<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

/** True every 256th round, for a loop whose rounds are too cheap to be worth a `yield` each. */
export function timeToPause(round: number): boolean {
  return (round & 255) === 255;
}
