import { parseUrdf, type Joint, type RunningInstance, type UrdfModel } from '../../entries/index.js';
import { ActionServer, type Goal } from './ActionServer.js';
import { MobileBase } from './MobileBase.js';
import type { Bridge, Packet } from './Bridge.js';
import { DriveGoal } from './DriveGoal.js';
import { clamp, jointPositions, stand, type Pose2D } from './movement.js';
import { publishReadings, scanFrom } from './sensors.js';

interface Driver {
  urdf: string;
  model: UrdfModel | undefined;
  /** A fixed robot has the number of its stand. A mobile robot has a base instead, with the joint that carries it. */
  stand?: number;
  mobile?: { readonly base: MobileBase; readonly joint: Joint };
  /** Where an arm's first joint is, and where a goal has told it to go. */
  pan?: number;
  aim?: number;
}

const WORLD = 'world';
const PAN = 'shoulder_pan';
const PAN_RADIANS_PER_SECOND = 1.5;

/** Moves the running robots, obeys their commands, and publishes joint states, sensors and tf. `SimulatedCell` owns it. */
export class Drivers {
  private readonly drivers = new Map<string, Driver>();
  private readonly startedMs = performance.now();
  private readonly action: ActionServer;
  private driveGoal: DriveGoal | undefined;
  private publishedStands = '';
  private publishedAt = 0;

  constructor(
    private readonly bridge: Bridge,
    private readonly instances: () => readonly RunningInstance[],
  ) {
    this.action = new ActionServer(bridge, '/drive_distance', 'sample_robots/DriveDistance', (goal) =>
      this.startDriveGoal(goal),
    );
    bridge.listeners
      .set('/cmd_vel', (message) => this.drive(this.oldestBase(), message))
      .set('/euclidean_goal_pose', (message) => this.aimAt(message));
  }

  private get seconds(): number {
    return (performance.now() - this.startedMs) / 1000;
  }

  publish(): void {
    const { bridge, seconds } = this;
    const now = Date.now();
    const header = { stamp: { secs: Math.floor(now / 1000), nsecs: (now % 1000) * 1e6 }, frame_id: '' };
    const jointState = (positions: Map<string, number>): object => ({
      header,
      name: [...positions.keys()],
      position: [...positions.values()],
      velocity: [],
      effort: [],
    });
    const transform = ([parent, child, [x, y, turn]]: [string, string, Pose2D]): object => ({
      header: { ...header, frame_id: parent },
      child_frame_id: child,
      transform: {
        translation: { x, y, z: 0 },
        rotation: { x: 0, y: 0, z: Math.sin(turn / 2), w: Math.cos(turn / 2) },
      },
    });
    const shared = new Map<string, number>();
    const moving: [string, string, Pose2D][] = [];
    const standing: [string, string, Pose2D][] = [];

    this.follow();
    this.driveGoal?.check(seconds);
    this.action.publishStatus();
    for (const [prefix, driver] of this.drivers) {
      const { model, mobile } = driver;
      if (!model) continue;
      mobile?.base.advance(seconds);
      const commanded = mobile?.base.wheels ?? turnToAim(driver, seconds - this.publishedAt);
      const positions = jointPositions(model, seconds + 1.2 * (driver.stand ?? 0), commanded);
      driver.pan = positions.get(PAN);
      bridge.publish(`/${prefix}joint_states`, 'sensor_msgs/JointState', jointState(positions));
      for (const [name, position] of positions) if (!shared.has(name)) shared.set(name, position);
      standing.push([WORLD, prefix + model.root, mobile ? [0, 0, 0] : stand(driver.stand!)]);
      if (!mobile) continue;
      const { pose } = mobile.base;
      moving.push([prefix + mobile.joint.parent, prefix + mobile.joint.child, pose]);
      const stands = [...this.drivers.values()].flatMap((other) =>
        other.stand === undefined ? [] : [stand(other.stand)],
      );
      bridge.publish(`/${prefix}scan`, 'sensor_msgs/LaserScan', scanFrom(pose, stands, header));
    }
    this.publishedAt = seconds;
    publishReadings(bridge, seconds, header);
    bridge.publish('/joint_states', 'sensor_msgs/JointState', jointState(shared));
    bridge.publish('/tf', 'tf2_msgs/TFMessage', { transforms: moving.map(transform) });
    if (JSON.stringify(standing) === this.publishedStands) return;
    this.publishedStands = JSON.stringify(standing);
    bridge.publish('/tf_static', 'tf2_msgs/TFMessage', { transforms: standing.map(transform) }, true);
  }

  /** Takes a `Twist` or a `TwistStamped`. One that holds no speeds stops the base. */
  private drive(base: MobileBase | undefined, message: Packet): void {
    const { linear, angular } = (message.twist ?? message) as Record<string, Packet | undefined>;
    const speed = (value: unknown): number => (typeof value === 'number' ? value : 0);
    if (base === this.driveGoal?.base)
      this.driveGoal?.end('cancelled', this.seconds, 'A velocity command took over.');
    base?.obey(speed(linear?.x), speed(angular?.z), this.seconds);
  }

  private startDriveGoal(goal: Goal): void {
    const base = this.oldestBase();
    const { distance } = goal.args;
    if (!base || typeof distance !== 'number')
      return goal.end(
        'rejected',
        { travelled: 0 },
        base ? 'Give a distance in metres.' : 'No base is running.',
      );
    this.driveGoal?.end('cancelled', this.seconds, 'A newer goal took over.');
    this.driveGoal = new DriveGoal(goal, base, distance, this.seconds);
  }

  /** Takes a `Pose` or a `PoseStamped` in `world`. There is no inverse kinematics: the oldest arm only turns to face it. */
  private aimAt(message: Packet): void {
    const { x, y } = ((message.pose ?? message) as Packet).position as Packet;
    const arm = [...this.drivers.values()].find(
      (driver) => driver.stand !== undefined && driver.pan !== undefined,
    );
    if (!arm || typeof x !== 'number' || typeof y !== 'number') return;
    const [standX, standY] = stand(arm.stand!);
    arm.aim = Math.atan2(y - standY, x - standX);
  }

  private oldestBase(): MobileBase | undefined {
    this.follow();
    return [...this.drivers.values()].find(({ mobile }) => mobile)?.mobile?.base;
  }

  private follow(): void {
    const { bridge, drivers } = this;
    const urdfs = new Map(this.instances().map(({ inst }) => [`instance_${inst.inst_id}/`, inst.urdf_dyn]));
    for (const prefix of drivers.keys()) {
      if (urdfs.has(prefix)) continue;
      drivers.delete(prefix);
      bridge.listeners.delete(`/${prefix}cmd_vel`);
      for (const topic of ['joint_states', 'scan']) bridge.types.delete(`/${prefix}${topic}`);
    }
    for (const [prefix, urdf] of urdfs) {
      const driver = drivers.get(prefix) ?? { urdf: '', model: undefined };
      drivers.set(prefix, driver);
      if (driver.urdf === urdf) continue;
      this.describe(driver, urdf);
      bridge.listeners.set(`/${prefix}cmd_vel`, (message) => this.drive(driver.mobile?.base, message));
    }
    if (![...drivers.values()].some(({ mobile }) => mobile?.base === this.driveGoal?.base))
      this.driveGoal?.end('aborted', this.seconds, 'The base was stopped.');
  }

  private describe(driver: Driver, urdf: string): void {
    driver.urdf = urdf;
    try {
      driver.model = parseUrdf(urdf);
    } catch {
      // A real robot goes on moving, whatever is published as its description.
      return;
    }
    const joint = [...driver.model.joints.values()].find(
      ({ type }) => type === 'planar' || type === 'floating',
    );
    driver.mobile = joint && { base: driver.mobile?.base ?? new MobileBase(), joint };
    driver.stand = joint ? undefined : (driver.stand ?? this.freeStand());
  }

  private freeStand(): number {
    const taken = new Set([...this.drivers.values()].map((driver) => driver.stand));
    let number = 0;
    while (taken.has(number)) number++;
    return number;
  }
}

function turnToAim({ pan, aim }: Driver, elapsed: number): Record<string, number> {
  if (pan === undefined || aim === undefined) return {};
  return { [PAN]: pan + clamp(aim - pan, PAN_RADIANS_PER_SECOND * elapsed) };
}
