import type { BabylonAR, MenuRow } from 'urdf-sync/babylon-ar';
import { Teleop, xrSource, type RosConnector } from 'urdf-sync/ros';
import type { ViewerSettings } from '../protocol.js';
import type { Robot, Syncher } from '../types.js';
import { find, setText } from '../ui/dom.js';
import { ArmChoice } from './ArmChoice.js';
import { GoalSender } from './GoalSender.js';
import { GoalTarget } from './GoalTarget.js';
import { showJoystick } from './joystick.js';

export interface ControlHost {
  readonly syncher: Syncher;
  readonly connector: RosConnector;
  readonly settings: ViewerSettings;
  readonly ar: BabylonAR;
  readonly cell: Robot['root'];
  readonly report: (error: unknown) => void;
}

/** The trigger selects, so the grip is what is held to drive. */
const GRIP = 1;
const FAULT_SHOWN_MS = 4000;

/** Moving the real robot: nothing is advertised or sent until the user arms it. */
export class Control {
  private readonly armSwitch = find<HTMLInputElement>('#arm');
  private readonly note = find('#goal-note');
  private readonly choice: ArmChoice;
  private goals: GoalSender | undefined;
  private stops: (() => void)[] = [];
  private fault: { readonly message: string; readonly untilMs: number } | undefined;

  constructor(private readonly host: ControlHost) {
    const { ar, connector, cell, syncher, settings } = host;
    this.choice = new ArmChoice(syncher, find('#goal-robot'), settings.fixedFrame !== undefined);
    find('#control').hidden = false;
    this.armSwitch.onchange = () => this.setArmed(this.armSwitch.checked);
    // Putting a headset on or off, or moving the cell, is no time for a robot to move.
    ar.on('state', () => this.setArmed(false));
    connector.on('state', () => this.setArmed(false));
    cell.getScene().onBeforeRenderObservable.add(() => {
      if (this.stops.length > 0 && ar.session && !ar.locked) this.setArmed(false);
      const note = this.goals?.clash ?? (this.goals && this.choice.hindrance) ?? '';
      setText(this.note, note);
      this.note.hidden = !note;
    });
    this.setArmed(false);
  }

  menuRow(): MenuRow {
    if (this.stops.length === 0) {
      // A stray pinch must not arm control.
      const enable = { label: 'Enable', confirm: true, select: () => this.setArmed(true) };
      return { label: 'Control is off', buttons: [enable] };
    }
    const hasStick = [...(this.host.ar.session?.inputSources ?? [])].some(
      ({ handedness, gamepad }) => handedness === 'right' && (gamepad?.axes.length ?? 0) >= 4,
    );
    const hint = hasStick ? 'Hold the grip to drive' : 'Drag the ball to set a goal';
    const label = this.fault && performance.now() < this.fault.untilMs ? this.fault.message : hint;
    return { label, buttons: [{ label: 'Disable', select: () => this.setArmed(false) }] };
  }

  /** Names the robot that the goal is for. */
  goalRow(): MenuRow {
    const { choice } = this;
    const label = this.goals?.clash ? 'No goal: its topic has another type' : `Goal: ${choice.label}`;
    return { label, buttons: choice.hasOthers ? [{ label: 'Change', select: () => choice.next() }] : [] };
  }

  private setArmed(wanted: boolean): void {
    const { syncher, connector, settings, ar, cell, report } = this.host;
    const canArm = connector.state === 'connected' && ar.state !== 'placing';
    for (const stop of this.stops.splice(0)) stop();
    Object.assign(this.armSwitch, { checked: wanted && canArm, disabled: !canArm });
    this.goals = undefined;
    this.choice.setArmed(wanted && canArm);
    if (!wanted) return;
    if (!canArm) throw new Error('Control needs a connection, and a cell that is placed.');

    // Without the flag, the topic's type decides.
    const stamped = settings.stamped || undefined;
    const teleop = new Teleop(connector, { topic: settings.cmdVel ?? '/cmd_vel', stamped });
    const goals = (this.goals = new GoalSender(
      connector,
      settings.goalTopic ?? '/euclidean_goal_pose',
      report,
    ));
    const target = new GoalTarget(syncher, cell, this.choice, (goal, robot) =>
      goals.send(goal, goalFrameOf(robot, settings)).catch((error: Error) => {
        this.fault = { message: error.message, untilMs: performance.now() + FAULT_SHOWN_MS };
        report(error);
        target.returnToTool();
      }),
    );
    this.stops = [() => teleop.dispose(), () => goals.dispose(), () => target.dispose()];
    if (ar.session) {
      // Or the grip would also pick the cell up.
      ar.locked = true;
      teleop.follow(xrSource(ar.session), { holdButton: GRIP });
    } else this.stops.push(showJoystick(find('#joystick'), teleop));
  }
}

/** The tf frame that a robot's `root` stands for. */
function goalFrameOf({ id, model }: Robot, settings: ViewerSettings): string {
  const { fixedFrame, tfPrefix = '', hasFiles, namespace: named } = settings;
  const namespace =
    hasFiles && named?.length === 1 ? named[0] : /^(.*)\/robot_description$/.exec(String(id))?.[1];
  const prefix = tfPrefix.replace(/{(id|namespace)}/g, (_, name) =>
    name === 'id' ? String(id) : (namespace ?? '').replace(/^\/+|\/+$/g, ''),
  );
  return (fixedFrame ?? prefix + model.root).replace(/^\//, '');
}
