import type { VNode } from 'preact';
import type { Joint } from 'urdf-sync';
import { clamp, hasOneValue, limitsOf, rangeOf, rounded, unitOf, type AngleUnit } from '../bench/joints.js';
import type { Robot } from '../types.js';
import type { Page } from './Page.js';
import { TextField } from './TextField.js';

const MAX_LISTED = 200;
const STEP_BY_KEY: Readonly<Record<string, number>> = {
  ArrowUp: 1,
  ArrowRight: 1,
  ArrowDown: -1,
  ArrowLeft: -1,
};
/** Files write 3.1415 for a limit of 180°. */
const ROUNDING = 1e-4;

/** A robot's joint values. Those of a file can be set, and those of a robot that came over the bridge can only be read. */
export function JointList({ page, robot }: { page: Page; robot: Robot }): VNode | null {
  const { bench } = page;
  const joints = [...robot.model.joints.values()].filter(hasOneValue);
  if (joints.length === 0) return null;
  return (
    <div class="joints">
      <div class="heading">
        <h3>Joints</h3>
        <select
          aria-label="Units"
          value={bench.angles}
          onChange={({ currentTarget }) => (bench.angles = currentTarget.value as AngleUnit)}
        >
          <option value="degrees">Degrees</option>
          <option value="radians">Radians</option>
        </select>
        {bench.canPose(robot) && (
          <button class="small" onClick={() => bench.resetPose(robot)}>
            Reset pose
          </button>
        )}
      </div>
      {bench.canPose(robot) &&
        (bench.isLive ? (
          <p class="quiet">A value that you set moves only the twin, until the robot sends its own.</p>
        ) : (
          <p class="quiet hint">You can also drag a link in the picture.</p>
        ))}
      {joints.slice(0, MAX_LISTED).map((joint) => (
        <JointRow key={joint.name} page={page} robot={robot} joint={joint} />
      ))}
      {joints.length > MAX_LISTED && <p class="quiet">And {joints.length - MAX_LISTED} more.</p>}
    </div>
  );
}

function JointRow({
  page: { bench, notes },
  robot,
  joint,
}: {
  page: Page;
  robot: Robot;
  joint: Joint;
}): VNode {
  const { name, mimic } = joint;
  const value = Number(robot.jointValues.get(name));
  const { scale, symbol, decimals } = unitOf(joint, bench.angles);
  const shown = (amount: number): string => rounded(amount * scale, decimals);
  const [lower, upper] = limitsOf(joint);
  const [min, max] = rangeOf(joint);
  const passed = value < lower - ROUNDING ? lower : value > upper + ROUNDING ? upper : undefined;
  const canSet = bench.canPose(robot) && !mimic;
  const set = (next: number): void => {
    bench.setJoint(robot, name, next);
    // The page is drawn next, and must not put the slider back.
    bench.syncher.flush();
  };
  const enter = (text: string): void => {
    const number = text.trim() === '' ? NaN : Number(text.replace(',', '.').replace(symbol, ''));
    if (Number.isFinite(number)) set(number / scale);
    else notes.report(`"${text}" is no number, so ${name} stays as it is. Type one such as 45 or -1.5.`);
  };
  // A degree or a millimetre, where the browser's own step would be a hundredth of the range.
  const step = (event: KeyboardEvent): void => {
    if (!Object.hasOwn(STEP_BY_KEY, event.key)) return;
    event.preventDefault();
    const change = (STEP_BY_KEY[event.key] * (event.shiftKey ? 10 : 1)) / unitOf(joint, 'degrees').scale;
    set(clamp(Number(robot.jointValues.get(name)) + change, lower, upper));
  };
  return (
    <div class={passed === undefined ? 'joint' : 'joint past'}>
      <span class="name" title={mimic ? `${name}, which follows ${mimic.joint}` : name}>
        {name}
      </span>
      {canSet ? (
        <TextField label={`Value of ${name}`} value={shown(value)} onCommit={enter} />
      ) : (
        <span class="value">{shown(value)}</span>
      )}
      <span class="quiet">{symbol}</span>
      {canSet && (
        <input
          type="range"
          aria-label={name}
          aria-valuetext={`${shown(value)} ${symbol}`}
          {...{ min, max, step: 'any', value }}
          onInput={({ currentTarget }) => set(currentTarget.valueAsNumber)}
          onKeyDown={step}
        />
      )}
      {passed !== undefined && (
        <p>{`Past its limit of ${shown(passed)}${symbol === '°' ? '' : ' '}${symbol}`}</p>
      )}
    </div>
  );
}
