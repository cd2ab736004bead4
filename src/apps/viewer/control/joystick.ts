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
  let isDown = false;
  const drive = (): unknown => held && teleop.drive(...held);
  const release = (): void => {
    if (held) teleop.stop();
    held = undefined;
    isDown = false;
  };
  stick.on('move', ({ data: { vector } }) => {
    if (!isDown) return;
    const live = (axis: number): number => (Math.abs(axis) < DEAD_ZONE ? 0 : axis);
    held = [live(vector.y), -live(vector.x)];
    drive();
  });
  stick.on('end', release);
  // The stick goes on after a release that it missed, so only a new press lets it drive again.
  const listening = new AbortController();
  const options = { signal: listening.signal, capture: true };
  zone.addEventListener('pointerdown', ({ button }) => (isDown = button === 0), options);
  for (const type of ['pointerup', 'pointercancel', 'contextmenu']) addEventListener(type, release, options);
  addEventListener('blur', release, { signal: listening.signal });
  addEventListener('pointermove', ({ buttons }) => buttons === 0 && release(), options);
  const timer = setInterval(drive, REPEAT_MS);
  return () => {
    clearInterval(timer);
    listening.abort();
    stick.destroy();
    zone.hidden = true;
  };
}
