import type { RunningInstance } from 'urdf-sync';
import { ARCommander, RestCommunicator, RosConnector } from 'urdf-sync/ros';
import { ROUTES, type ViewerSettings } from './protocol.js';
import type { Robot, Syncher } from './types.js';

const DESCRIPTION = '/robot_description';
/** A manager speaks twice a second. */
const WAIT_FOR_MANAGER_MS = 1500;

/** Follows the instance manager, or `robot_description` for as long as no manager has spoken. */
export class CellFeed {
  readonly connector = new RosConnector(ROUTES.rosbridge);
  readonly rest: RestCommunicator | undefined;
  isManaged = false;
  private commander: ARCommander<Robot['root']>;

  constructor(
    private readonly syncher: Syncher,
    private readonly settings: ViewerSettings,
  ) {
    const { connector } = this;
    this.rest = settings.hasRest ? new RestCommunicator(ROUTES.rest) : undefined;
    this.commander = this.command(false);
    let timer: ReturnType<typeof setTimeout> | undefined;
    const stopWaiting = connector.on('state', (state) => {
      clearTimeout(timer);
      // With files, the description is what the user is editing.
      if (state !== 'connected' || settings.hasFiles) return;
      timer = setTimeout(() => {
        stopWaiting();
        this.follow(true);
      }, WAIT_FOR_MANAGER_MS);
    });
    const heard = ({ data }: { data: string }): void => {
      clearTimeout(timer);
      stopWaiting();
      this.isManaged = true;
      this.follow(false);
      syncher.remove(DESCRIPTION);
      stopListening();
      try {
        // The new commander has missed this one.
        syncher.receiveMessage((JSON.parse(data) as { data: RunningInstance[] }).data);
      } catch {
        // It reports the next one that is broken.
      }
    };
    const stopListening = connector.subscribe('/ar_state', 'std_msgs/String', heard, { quiet: true });
  }

  private follow(description: boolean): void {
    this.commander.dispose();
    this.commander = this.command(description);
  }

  private command(description: boolean): ARCommander<Robot['root']> {
    const { jointStates, fixedFrame, tfPrefix } = this.settings;
    const forEach = (pattern: string | undefined): string | ((robot: Robot) => string) | undefined =>
      pattern?.includes('{id}') ? ({ id }) => pattern.split('{id}').join(String(id)) : pattern;
    return new ARCommander(this.syncher, {
      rosbridge: this.connector,
      stateTopic: this.isManaged && '/ar_state',
      robotDescription: description && DESCRIPTION,
      jointStates: forEach(jointStates),
      fixedFrame,
      tfPrefix: forEach(tfPrefix),
      debug: true,
    });
  }
}
