import type { RosProblem } from './types.js';

const MASTER_LOST =
  'The ROS master has stopped or restarted, or rosapi has died. Nodes that start from now on may neither be heard nor get commands. Restart rosbridge.';

/** What the answers to a `Connection`'s probes show: which ROS runs, and whether its master is still the one that the bridge knows. */
export class RosapiStatus {
  /** Undefined until rosapi has answered, as each ROS spells the time in its own way. */
  rosVersion: 1 | 2 | undefined;
  /** The cause and the cure, while the bridge is cut off from the robot's nodes. */
  fault: string | undefined;

  constructor(private readonly report: (problem: RosProblem) => void) {}

  note(time: unknown, failure: string | undefined): void {
    if (typeof time === 'object' && time !== null) {
      this.rosVersion = 'secs' in time ? 1 : 2;
      this.fault = undefined;
    } else if (
      !this.fault &&
      (/with master/.test(failure ?? '') || (this.rosVersion === 1 && /does not exist/.test(failure ?? '')))
    ) {
      // A new master knows nothing of what was registered with the old one, rosapi's services included.
      this.fault = MASTER_LOST;
      this.report({ code: 'bridge-status', severity: 'error', message: MASTER_LOST });
    }
  }

  forget(): void {
    this.rosVersion = this.fault = undefined;
  }
}
