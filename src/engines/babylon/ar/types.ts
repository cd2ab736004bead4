import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import type { MenuRow, RestCommunicator, RosConnector } from '../../../xr/types.js';

/** While `placing`, the cell follows the pointer until a select puts it down, or it is being aligned. */
export type BabylonARState = 'off' | 'placing' | 'placed';

export interface BabylonAROptions {
  /** The node that is placed in the room: the adapter's `parent`. It must have no parent of its own. */
  readonly cell: TransformNode;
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
