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
