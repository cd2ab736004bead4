import nipplejs from 'nipplejs';
import type { Teleop } from 'urdf-sync/ros';

/** A stick that is held still sends no events, and input counts for 300 ms. */
const REPEAT_MS = 80;
const DEAD_ZONE = 0.12;

/** Drives with an on-screen stick. Returns the function that takes it away. */
export function showJoystick(zone: HTMLElement, teleop: Teleop): () => void {
  zone.hidden = false;
  const stick = nipplejs.create({
    ...{ zone, mode: 'static', position: { left: '50%', top: '50%' } },
    ...{ size: 120, color: { front: '#0b6e8a', back: '#ffffffc0' }, restOpacity: 1 },
  });
  let held: readonly [linear: number, angular: number] | undefined;
  const drive = (): unknown => held && teleop.drive(...held);
  const release = (): void => {
    if (held) teleop.stop();
    held = undefined;
  };
  stick.on('move', ({ data: { vector } }) => {
    const live = (axis: number): number => (Math.abs(axis) < DEAD_ZONE ? 0 : axis);
    held = [live(vector.y), -live(vector.x)];
    drive();
  });
  stick.on('end', release);
  // A release that the stick misses would leave us repeating its last value.
  const listening = new AbortController();
  for (const type of ['pointerup', 'pointercancel', 'blur', 'contextmenu'])
    addEventListener(type, release, { signal: listening.signal, capture: true });
  const timer = setInterval(drive, REPEAT_MS);
  return () => {
    clearInterval(timer);
    listening.abort();
    stick.destroy();
    zone.hidden = true;
  };
}
