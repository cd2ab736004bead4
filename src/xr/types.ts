import type { Vector3Like } from '../base/math/pose.js';
import type { RestCommunicator } from '../commander/manager/RestCommunicator.js';
import type { RosConnector } from '../ros/RosConnector.js';

export type { RestCommunicator, RosConnector };
export type RobotManager = Pick<RestCommunicator, 'listComponents' | 'startInstance' | 'stopInstance'>;

export interface MenuButton {
  readonly label: string;
  /** What it throws or rejects with is shown in the menu. */
  readonly select: () => unknown;
  /** Whether it takes two pinches: the first turns it into "Sure?" for four seconds. Default false. */
  readonly confirm?: boolean;
}

/** A line of text, with its buttons on the right. */
export interface MenuRow {
  readonly label: string;
  readonly buttons?: readonly MenuButton[];
}

/** While `placing`, the cell follows the pointer or is being aligned. */
export type ARState = 'off' | 'placing' | 'placed';

/** Where the cell stands in the session's reference space, which is right-handed with y up, in metres. */
export interface Placement {
  readonly position: Vector3Like;
  /** A turn about the vertical. With none, ROS's x axis points along -z. */
  readonly rotation: Vector3Like & { readonly w: number };
}

/** The options that are the same for every engine. */
export interface AROptions {
  /** The menu shows its state. */
  readonly connector?: Pick<RosConnector, 'state'>;
  /** With it, the menu starts and stops robots. */
  readonly rest?: Pick<RestCommunicator, 'listComponents' | 'startInstance' | 'stopInstance'>;
  /** Gives the app's own rows for the menu. It is called a few times a second. */
  readonly menuRows?: () => readonly MenuRow[];
  /** The syncher's triangle budget during a session, unless its own is lower. Default 100,000. */
  readonly triangleBudget?: number;
  /** For an app that shifts robots' roots only to lay them out: the aligned robot then stays put. Default false. */
  readonly pinRobot?: boolean;
}
