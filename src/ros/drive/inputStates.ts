/* When an input may drive. Each input of a `Teleop`, a followed stick or the calls of `drive`, is in one of these states. */

/**
 * - `ready`: at rest, and its next push drives.
 * - `driving`: its push is being sent.
 * - `held`: it was cut off, and may still be pushed. It drives again only after it was seen let go of.
 */
export type InputState = 'ready' | 'driving' | 'held';

/**
 * - `push`: it asks for a speed, and driving is possible.
 * - `refusal`: it asks for a speed, and the connection or the user's attention is lacking.
 * - `centre`: a stick is at rest while its button stays down.
 * - `release`: a stick's button is up, or `drive` got zeros.
 * - `silence`: nothing has come from it for `INPUT_TIMEOUT_MS`.
 * - `doubt`: the connection changed or lags, or the page lost the user's attention.
 * - `stop`: the app called `stop()`.
 */
export type InputEvent = 'push' | 'refusal' | 'centre' | 'release' | 'silence' | 'doubt' | 'stop';

export type StateTable = Readonly<Record<InputState, Readonly<Record<InputEvent, InputState>>>>;

/** A stick tells when its button is up, so nothing else counts as letting go. It starts `held`. */
// prettier-ignore
export const STICK_STATES: StateTable = {
  ready:   { push: 'driving', refusal: 'held', centre: 'ready', release: 'ready', silence: 'ready', doubt: 'held', stop: 'held' },
  driving: { push: 'driving', refusal: 'held', centre: 'ready', release: 'ready', silence: 'held',  doubt: 'held', stop: 'held' },
  held:    { push: 'held',    refusal: 'held', centre: 'held',  release: 'ready', silence: 'held',  doubt: 'held', stop: 'held' },
};

/** An app lets go by no longer calling `drive`, so silence counts as that, and so does `stop()`. It starts `ready`. */
// prettier-ignore
export const CALL_STATES: StateTable = {
  ready:   { push: 'driving', refusal: 'held', centre: 'ready', release: 'ready', silence: 'ready', doubt: 'ready', stop: 'ready' },
  driving: { push: 'driving', refusal: 'held', centre: 'ready', release: 'ready', silence: 'ready', doubt: 'held',  stop: 'ready' },
  held:    { push: 'held',    refusal: 'held', centre: 'ready', release: 'ready', silence: 'ready', doubt: 'held',  stop: 'ready' },
};
