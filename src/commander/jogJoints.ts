import type { Joy } from '../ros/messages.js';
import { checkNumber, checkSource, checkWhole } from '../base/checks.js';
import type { Source } from '../base/streams/Source.js';
import { syncherPort } from '../sync/SyncherPort.js';
import type { InstanceId } from '../sync/types.js';
import type { UrdfSyncher } from '../sync/UrdfSyncher.js';
import { quote } from '../base/text/messages.js';
import type { Joint } from '../urdf/model/model.js';
import { checkInstanceId } from './checkInstanceId.js';
import { checkDeadZone, INPUT_TIMEOUT_MS, isPressed, readAxis } from '../ros/drive/sticks.js';

/** What moves one joint: an axis, two buttons, or both. */
export interface JogControl {
  readonly axis?: number;
  /** The button that lowers the value, and the one that raises it. */
  readonly buttons?: readonly [number, number];
  /** Radians or metres a second at full input, and at most the joint's own limit. Negative reverses. Default 0.5. */
  readonly speed?: number;
}

export interface JogOptions {
  /** By joint name. */
  readonly joints: Readonly<Record<string, JogControl>>;
  /** A button that must be held. Default: none. */
  readonly holdButton?: number;
  /** The part of an axis's travel that counts as rest. Default 0.15. */
  readonly deadZone?: number;
}

/** A frame that took longer must not make a joint leap. */
const MAX_STEP_MS = 100;

/**
 * Moves a twin's joints by a stick, within their limits. It sends nothing to the robot. A message counts for 300 ms.
 * @returns The function that stops.
 */
export function jogJoints<TNode>(
  syncher: UrdfSyncher<TNode>,
  id: InstanceId,
  source: Source<Joy>,
  options: JogOptions,
): () => void {
  const feed = syncherPort(syncher);
  checkInstanceId(id);
  checkSource(source);
  if (!options?.joints)
    throw new TypeError('jogJoints needs options such as { joints: { elbow: { axis: 0 } } }.');
  const { holdButton } = options;
  const deadZone = checkDeadZone(options.deadZone);
  const controls = Object.entries(options.joints);
  if (holdButton !== undefined) checkWhole('holdButton', holdButton, 0);
  for (const [name, control] of controls) checkControl(name, control);
  if (feed.isDisposed()) return () => undefined;
  const reported = new Set<string>();
  let input: { readonly joy: Joy; readonly atMs: number } | undefined;
  let steppedAtMs = performance.now();

  const frame = (): void => {
    const now = performance.now();
    const seconds = Math.min(MAX_STEP_MS, now - steppedAtMs) / 1000;
    steppedAtMs = now;
    const instance = feed.generationOf(id) === undefined ? undefined : syncher.instances.get(id);
    if (!instance || !input || now - input.atMs > INPUT_TIMEOUT_MS) return;
    if (holdButton !== undefined && !isPressed(input.joy, holdButton)) return;
    const values = new Map<string, number>();
    for (const [name, control] of controls) {
      const [joint, value] = [instance.model.joints.get(name), instance.jointValues.get(name)];
      if (joint && typeof value === 'number') {
        const speed = pushOf(input.joy, control, deadZone) * topSpeed(joint, control);
        if (speed !== 0) values.set(name, withinLimits(joint, value, value + speed * seconds));
      } else if (!reported.has(name)) {
        reported.add(name);
        const message = `Joint ${quote(name)} cannot be jogged. Name a revolute, continuous or prismatic joint of this robot.`;
        feed.report({ code: 'invalid-argument', severity: 'warning', message, instanceId: id });
      }
    }
    if (values.size > 0) syncher.setJointValues(id, values);
  };
  const stop = (): void => stops.splice(0).forEach((undo) => undo());
  const stops = [
    source((joy) => (input = { joy, atMs: performance.now() })),
    feed.addTask({ frame, dispose: stop }),
  ];
  return stop;
}

function checkControl(name: string, { axis, buttons, speed = 0 }: JogControl): void {
  const indices = [...(axis === undefined ? [] : [axis]), ...(buttons ? [buttons[0], buttons[1]] : [])];
  if (indices.length === 0) throw new TypeError(`Give joint ${quote(name)} an "axis" or two "buttons".`);
  for (const index of indices) checkWhole(`An axis or button of ${quote(name)}`, index, 0);
  checkNumber(`The speed of ${quote(name)}`, speed, Number.isFinite(speed), 'a finite number');
}

function pushOf(joy: Joy, { axis, buttons }: JogControl, deadZone: number): number {
  const byButtons = buttons ? Number(isPressed(joy, buttons[1])) - Number(isPressed(joy, buttons[0])) : 0;
  return byButtons || (axis === undefined ? 0 : readAxis(joy, axis, deadZone));
}

function topSpeed({ limit }: Joint, { speed = 0.5 }: JogControl): number {
  // Exporters write a velocity of 0 where none was given.
  return Math.sign(speed) * Math.min(Math.abs(speed), Math.abs(limit?.velocity ?? 0) || Infinity);
}

/** A joint that is shown outside its limits may come back toward them, and does not jump. */
function withinLimits({ type, limit }: Joint, from: number, to: number): number {
  if (type === 'continuous' || !limit) return to;
  return Math.max(Math.min(limit.lower, from), Math.min(Math.max(limit.upper, from), to));
}
