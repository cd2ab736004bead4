/**
 * The time that data lives by: when a message arrived, how old it is, and how far a glide has come. A recording's
 * clock may pause or jump. Watchdogs, driving and frame budgets never use one, as they must follow real time.
 */
export interface Clock {
  /** In milliseconds, from any start. */
  now(): number;
}

export const REAL_TIME: Clock = { now: () => performance.now() };
