/* Reading a `Joy`, which may come from the network and hold anything. */
import type { Joy } from '../messages.js';
import { checkNumber } from '../../base/checks.js';

/** How long a stick's position counts without being repeated. */
export const INPUT_TIMEOUT_MS = 300;

export function checkDeadZone(deadZone = 0.15): number {
  return checkNumber('deadZone', deadZone, deadZone >= 0 && deadZone < 1, 'from 0 to below 1');
}

/** From -1 to 1, rising from 0 at the edge of the dead zone. An axis that is absent or no number is at rest. */
export function readAxis(joy: Joy, axis: number, deadZone: number): number {
  const value = joy?.axes?.[axis];
  if (!Number.isFinite(value) || Math.abs(value) <= deadZone) return 0;
  return (Math.sign(value) * (Math.min(1, Math.abs(value)) - deadZone)) / (1 - deadZone);
}

export function isPressed(joy: Joy, button: number): boolean {
  return joy?.buttons?.[button] > 0;
}
