import type { BabylonAR, MenuRow } from 'urdf-sync/babylon-ar';
import { Teleop, xrSource, type RosConnector } from 'urdf-sync/ros';
import type { ViewerSettings } from '../protocol.js';
import type { Robot, Syncher } from '../types.js';
import { find } from '../ui/dom.js';
import { GoalTarget } from './GoalTarget.js';
import { showJoystick } from './joystick.js';

/** The trigger selects, so the grip is what is held to drive. */
const GRIP = 1;

/** Moving the real robot: nothing is advertised or sent until the user arms it. */
export class Control {
  private readonly armSwitch = find<HTMLInputElement>('#arm');
  private stops: (() => void)[] = [];

  constructor(
    private readonly syncher: Syncher,
    private readonly connector: RosConnector,
    private readonly settings: ViewerSettings,
    private readonly ar: BabylonAR,
    private readonly cell: Robot['root'],
  ) {
    find('#control').hidden = false;
    this.armSwitch.onchange = () => this.setArmed(this.armSwitch.checked);
    // Putting a headset on or off, or moving the cell, is no time for a robot to move.
    ar.on('state', () => this.setArmed(false));
    connector.on('state', () => this.setArmed(false));
    this.setArmed(false);
  }

  menuRow(): MenuRow {
    const isArmed = this.stops.length > 0;
    return {
      label: isArmed ? 'Hold the grip to drive' : 'Control is off',
      buttons: [{ label: isArmed ? 'Disarm' : 'Arm', select: () => this.setArmed(!isArmed) }],
    };
  }

  private setArmed(wanted: boolean): void {
    const { connector, settings, ar } = this;
    const canArm = connector.state === 'connected' && ar.state !== 'placing';
    for (const stop of this.stops.splice(0)) stop();
    Object.assign(this.armSwitch, { checked: wanted && canArm, disabled: !canArm });
    if (!wanted) return;
    if (!canArm) throw new Error('Arming needs a connection, and a cell that is placed.');

    const teleop = new Teleop(connector, { topic: settings.cmdVel ?? '/cmd_vel', stamped: settings.stamped });
    const goal = new GoalTarget(
      this.syncher,
      this.cell,
      connector,
      settings.goalTopic ?? '/euclidean_goal_pose',
    );
    this.stops = [() => teleop.dispose(), () => goal.dispose()];
    if (ar.session) {
      // Or the grip would also pick the cell up.
      ar.locked = true;
      teleop.follow(xrSource(ar.session), { holdButton: GRIP });
    } else this.stops.push(showJoystick(find('#joystick'), teleop));
  }
}
