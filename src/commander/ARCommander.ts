import { Panels } from '../displays/panels/Panels.js';
import type { PanelOptions } from '../displays/panels/types.js';
import { DebugPublisher, type DebugOptions } from '../ros/topics/DebugPublisher.js';
import { getFile } from '../ros/fileServer.js';
import { connectorPort } from '../ros/ConnectorPort.js';
import { Descriptions } from './follow/Descriptions.js';
import { RosConnector } from '../ros/RosConnector.js';
import { syncherPort, type SyncherPort } from '../sync/SyncherPort.js';
import type { Problem } from '../sync/types.js';
import type { UrdfSyncher } from '../sync/UrdfSyncher.js';
import { ARStateSubscriber } from './manager/ARStateSubscriber.js';
import { feedPanels } from './follow/feedPanels.js';
import { drawLaserScans, type ScanFeed } from '../displays/laserScans.js';
import { Motion, type MotionOptions } from './follow/Motion.js';
import { RestCommunicator } from './manager/RestCommunicator.js';

export interface ARCommanderOptions<TNode = unknown> extends MotionOptions<TNode> {
  /** The bridge's address, or a connector that the app keeps and disposes itself. */
  readonly rosbridge: string | URL | RosConnector;
  /** The instance manager's address, for {@link ARCommander.rest}. */
  readonly rest?: string | URL;
  /** The instance manager's topic, or false for none. Default `/ar_state`, unless `robotDescription` or `namespaces` is given. */
  readonly stateTopic?: string | false;
  /** Description topics to follow, each an instance with the topic as its id. True means `/robot_description`. */
  readonly robotDescription?: boolean | string | readonly string[];
  /**
   * Namespaces that each hold a robot, or true for all that have a `robot_description`. Each is an instance with that
   * topic as its id, and by default takes its joint states and tf from its namespace.
   */
  readonly namespaces?: boolean | readonly string[];
  /** Follows the state topic too, and the descriptions only while no instance manager has spoken. Default false. */
  readonly preferState?: boolean;
  /** Milliseconds of silence from a state, joint or tf frame after which an instance is stale, unless that source is always slower. Default 3,000. */
  readonly staleAfterMs?: number;
  /** Options for the panels of `<tooltip>` tags, or false for none. */
  readonly panels?: PanelOptions | false;
  /** Whether `<laser_scan>` tags are drawn. Default true. */
  readonly laserScans?: boolean;
  /** Sends the console, uncaught errors and all problems to a topic. Default false. */
  readonly debug?: boolean | DebugOptions;
}

const FIRST_RETRY_MS = 5000;
const MAX_RETRY_MS = 300_000;

/** Feeds a syncher from ROS: its robots, their descriptions, meshes and motion. It ends with the syncher at the latest. */
export class ARCommander<TNode = unknown> {
  readonly connector: RosConnector;
  /** There if the `rest` option was given. */
  readonly rest: RestCommunicator | undefined;
  /** There unless the `panels` option is false. */
  readonly panels: Panels<TNode> | undefined;
  readonly #syncher: UrdfSyncher<TNode>;
  readonly #feed: SyncherPort;
  readonly #staleAfterMs: number;
  readonly #state: ARStateSubscriber | undefined;
  readonly #stops: (() => void)[] = [];
  #isConnected: boolean;
  #retry: ReturnType<typeof setTimeout> | undefined;
  #ownListeners = 0;

  constructor(syncher: UrdfSyncher<TNode>, options: ARCommanderOptions<TNode>) {
    const feed = (this.#feed = syncherPort(syncher));
    const { rosbridge, robotDescription, namespaces, preferState = false } = options;
    const { stateTopic = (robotDescription || namespaces) && !preferState ? false : '/ar_state' } = options;
    const connector = (this.connector =
      rosbridge instanceof RosConnector ? rosbridge : new RosConnector(rosbridge));
    const port = connectorPort(connector);
    this.#syncher = syncher;
    this.#staleAfterMs = options.staleAfterMs ?? 3000;
    this.#isConnected = connector.state === 'connected';
    this.rest = options.rest === undefined ? undefined : new RestCommunicator(options.rest);
    this.#state = stateTopic
      ? new ARStateSubscriber(connector, syncher, { topic: stateTopic, quiet: preferState })
      : undefined;

    const report = (problem: Problem): void => {
      feed.report(problem);
      // With none but our own listeners, an address that cannot work would look just like a cell with no robots.
      const isUnheard = feed.problemListeners() <= this.#ownListeners;
      if (isUnheard && problem.code === 'connection-failed') console.error(`urdf-sync: ${problem.message}`);
    };
    const descriptions = new Descriptions(connector, syncher, options, {
      report,
      rebind: () => motion.rebind(),
    });
    const motion: Motion<TNode> = new Motion(syncher, connector, descriptions.withDefaults(options), {
      stateTopic,
      staleAfterMs: this.#staleAfterMs,
    });
    descriptions.start(preferState && stateTopic);
    this.#stops.push(
      () => descriptions.dispose(),
      connector.on('problem', report),
      connector.on('state', () => this.#connectionChanged()),
      this.#onProblem((problem) => isFailedLoad(problem) && this.#retryLoadsIn(FIRST_RETRY_MS)),
      feed.setPackageFallback((...request) => getFile(connector, ...request)),
      feed.addTask({ frame: () => motion.frame(), dispose: () => this.dispose() }),
      () => motion.dispose(),
    );
    if (options.panels !== false) {
      const panels = (this.panels = new Panels(syncher, {
        staleAfterMs: this.#staleAfterMs,
        ...options.panels,
      }));
      this.#stops.push(feedPanels(syncher, panels, connector), () => panels.dispose());
    }
    const scans: ScanFeed = {
      listen: (topic, listener) => port.listen(topic, 'sensor_msgs/LaserScan', listener),
      isStale: (atMs) => connector.state !== 'connected' || port.clock.now() - atMs > this.#staleAfterMs,
    };
    if (options.laserScans ?? true) this.#stops.push(drawLaserScans(syncher, scans));
    if (options.debug) this.#startDebug(options.debug === true ? {} : options.debug);
    if (connector !== rosbridge) this.#stops.push(() => connector.dispose());
    feed.retryLoads();
    if (feed.isDisposed()) this.dispose();
  }

  /** Stops feeding, and removes the panels and scans. The robots stay as they are, and are stale. Disposing the syncher does this too. */
  dispose(): void {
    this.#isConnected = false;
    clearTimeout(this.#retry);
    this.#state?.dispose();
    this.rest?.dispose();
    for (const stop of this.#stops.splice(0)) stop();
  }

  #onProblem(listener: (problem: Problem) => void): () => void {
    this.#ownListeners++;
    return this.#syncher.on('problem', listener);
  }

  #startDebug(options: DebugOptions): void {
    const debug = new DebugPublisher(this.connector, options);
    const log = ({ severity, message }: Problem): void => debug.log(severity, message);
    this.#stops.push(this.#onProblem(log), () => debug.dispose());
  }

  #connectionChanged(): void {
    const connected = this.connector.state === 'connected';
    this.#isConnected = connected;
    clearTimeout(this.#retry);
    this.#retry = undefined;
    if (!connected) return;
    this.#feed.retryLoads();
    this.#retryLoadsIn(FIRST_RETRY_MS);
  }

  /** An unchanged state never reaches the syncher, so nothing else would try a load again that Wi-Fi had cut. */
  #retryLoadsIn(delayMs: number): void {
    if (!this.#isConnected) return;
    this.#retry ??= setTimeout(() => {
      this.#retry = undefined;
      if (!this.#syncher.problems.some(isFailedLoad)) return;
      this.#feed.retryLoads();
      this.#retryLoadsIn(Math.min(MAX_RETRY_MS, 2 * delayMs));
    }, delayMs);
  }
}

function isFailedLoad({ code }: Problem): boolean {
  return code === 'mesh-failed' || code === 'material-failed';
}
