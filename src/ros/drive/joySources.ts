import type { Joy } from '../messages.js';
import type { Source } from '../../base/streams/Source.js';
import { Attention, watchedSessions } from './Attention.js';

type Axes = readonly (number | null)[];
type Buttons = readonly ({ readonly pressed: boolean } | null)[];

/** The part of an `XRSession` that is read. */
export interface XRSessionLike {
  readonly visibilityState: string;
  readonly inputSources: Iterable<{
    readonly handedness: string;
    readonly gamepad?: {
      readonly axes: readonly (number | null)[];
      readonly buttons: readonly ({ readonly pressed: boolean } | null)[];
    } | null;
  }>;
  requestAnimationFrame(callback: () => void): number;
  cancelAnimationFrame(handle: number): void;
  addEventListener(type: string, listener: () => void): void;
  removeEventListener(type: string, listener: () => void): void;
}

const POLL_EVERY_MS = 20;

/**
 * A gamepad as `Joy`, 50 times a second while it is there and the page has the user's attention.
 * @param options `index` is its place in `navigator.getGamepads()`. Default: the first that is connected.
 */
export function gamepadSource(options: { readonly index?: number } = {}): Source<Joy> {
  return (listener) => {
    const reader = new DeviceReader(listener);
    const attention = new Attention(() => reader.lose());
    const timer = setInterval(() => {
      const pad = attention.isHere ? findGamepad(options.index) : undefined;
      if (pad) reader.read(`${pad.index} ${pad.id}`, pad.axes, pad.buttons);
      else reader.lose();
    }, POLL_EVERY_MS);
    return () => {
      clearInterval(timer);
      attention.dispose();
      reader.lose();
    };
  };
}

/**
 * An XR controller as `Joy`, in each of the session's own frames. The thumbstick is axes 0 and 1, as on a
 * gamepad, and a touchpad 2 and 3. Button 0 is the trigger, and 1 the grip.
 * @param options `hand` is `'right'` by default.
 */
export function xrSource(
  session: XRSessionLike,
  options: { readonly hand?: 'left' | 'right' } = {},
): Source<Joy> {
  if (typeof session?.requestAnimationFrame !== 'function')
    throw new TypeError('xrSource needs an XRSession. Call it once the session has started.');
  const { hand = 'right' } = options;
  return (listener) => {
    const reader = new DeviceReader(listener);
    const watched = {
      get visibilityState(): string {
        return session.visibilityState;
      },
    };
    const read = (): void => {
      const input = [...session.inputSources].find(
        ({ handedness, gamepad }) => handedness === hand && gamepad,
      );
      const pad = input?.gamepad;
      if (!pad || session.visibilityState !== 'visible') return reader.lose();
      const [padX, padY, stickX, stickY] = pad.axes;
      reader.read(input, [stickX, stickY, padX, padY], pad.buttons);
    };
    // Not a timer: a controller is updated only in frames, so without them its last position would pass for new.
    const onFrame = (): void => {
      frame = session.requestAnimationFrame(onFrame);
      read();
    };
    const onVisibility = (): void => void (session.visibilityState === 'visible' || reader.lose());
    const stop = (): void => {
      if (!watchedSessions.delete(watched)) return;
      session.cancelAnimationFrame(frame);
      session.removeEventListener('visibilitychange', onVisibility);
      session.removeEventListener('end', stop);
      reader.lose();
    };
    let frame = session.requestAnimationFrame(onFrame);
    // A session that has ended gives 0, and would go on saying that it is visible.
    if (frame === 0) return stop;
    watchedSessions.add(watched);
    session.addEventListener('visibilitychange', onVisibility);
    session.addEventListener('end', stop);
    return stop;
  };
}

function findGamepad(index: number | undefined): Gamepad | undefined {
  try {
    return (
      navigator.getGamepads().find((pad) => pad?.connected && (index ?? pad.index) === pad.index) ?? undefined
    );
  } catch {
    // Node has no gamepads, nor has a page that is not secure or whose policy forbids them.
    return undefined;
  }
}

/** Makes one listener's `Joy` messages, from one device at a time. */
class DeviceReader {
  private device: unknown;
  private last: Joy | undefined;
  /** Buttons that were down when the device came. Nobody has pressed them for us, so they read as up. */
  private stuck: boolean[] = [];

  constructor(private readonly listener: (joy: Joy) => void) {}

  read(device: unknown, axes: Axes, buttons: Buttons): void {
    if (device !== this.device) this.lose();
    const pressed = Array.from(buttons, (button) => button?.pressed === true);
    this.stuck = pressed.map((down, i) => down && (!this.last || this.stuck[i]));
    this.device = device;
    this.last = {
      // A browser counts right and back as positive, and ROS left and forward.
      axes: Array.from(axes, (value) => (Number.isFinite(value) ? 0 - value! : 0)),
      buttons: pressed.map((down, i) => (down && !this.stuck[i] ? 1 : 0)),
    };
    this.listener(this.last);
  }

  /** Says once that all is at rest, so that nobody is left with the last position. */
  lose(): void {
    const { last } = this;
    this.last = undefined;
    if (last)
      this.listener({ axes: Array.from(last.axes, () => 0), buttons: Array.from(last.buttons, () => 0) });
  }
}
