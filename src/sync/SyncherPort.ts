import type { LoadAsset } from '../assets/load/Downloader.js';
import type { Box } from '../base/math/matrix.js';
import type { Pose } from '../base/math/pose.js';
import type { FrameRunner } from './frame/FrameRunner.js';
import type { InstanceRegistry } from './frame/InstanceRegistry.js';
import type { Stage } from './draw/Stage.js';
import type { InstanceId, Problem } from './types.js';
import type { UrdfSyncher } from './UrdfSyncher.js';

export interface FrameTask {
  /** Runs in each frame, after its edits and before its motion. */
  frame?(): void;
  /**
   * Runs last in each frame, for work that can wait. The deadline is on the clock of `performance.now()`.
   * @param isQuiet Whether the frame had no edits, which makes it the one for work that can wait no longer.
   * @returns Whether there is such work. The next frame is then kept quiet.
   */
  spare?(deadlineMs: number, isQuiet: boolean): boolean;
  /** Runs before drawing, when the robots are in place. */
  draw?(): void;
  /** The syncher was disposed. */
  dispose(): void;
}

/** What the library's own data sources and panels need of a syncher beyond its public face. */
export interface SyncherPort<TNode = unknown> {
  readonly stage: Stage<TNode>;
  /** Keeps the newest action for each key, and runs it at the start of the next frame. */
  enqueue(key: object, action: () => void): void;
  cancel(key: object): void;
  /** Returns the function that removes the task. */
  addTask(task: FrameTask): () => void;
  /** Sends a problem out with the next frame's events. */
  report(problem: Problem): void;
  /** A box in world coordinates round each drawn visual and collision. */
  boxesOf(id: InstanceId): Box[];
  problemListeners(): number;
  isDisposed(): boolean;
  /** Changes when an instance is removed, which forgets its joint values and base pose. Undefined while the removed one still shows. */
  generationOf(id: InstanceId): number | undefined;
  /** Whether `receiveMessage` created the instance. */
  isFromState(id: InstanceId): boolean;
  setBasePose(id: InstanceId, pose: Readonly<Pose>): void;
  setStaleness(id: InstanceId, isStale: () => boolean): void;
  /** Returns the function that takes the fallback away. */
  setPackageFallback(load: LoadAsset): () => void;
  retryLoads(): void;
}

const feeds = new WeakMap<object, SyncherPort>();

export function syncherPort<TNode>(syncher: Pick<UrdfSyncher<TNode>, 'instances'>): SyncherPort<TNode> {
  const feed = feeds.get(syncher) as SyncherPort<TNode> | undefined;
  if (!feed) throw new TypeError('Expected a UrdfSyncher, from the same copy of urdf-sync as urdf-sync/ros.');
  return feed;
}

export function registerSyncherPort<TNode>(
  syncher: object,
  runner: FrameRunner<TNode>,
  registry: InstanceRegistry<TNode>,
): void {
  const { downloader } = runner.stage.assets;
  feeds.set(syncher, {
    stage: runner.stage,
    enqueue: (key, action) => runner.enqueue(runner.messages, key, action),
    cancel: (key) => runner.messages.cancel(key),
    addTask(task) {
      runner.tasks.add(task);
      return () => void runner.tasks.delete(task);
    },
    report: (problem) => registry.report(problem),
    boxesOf: (id) => runner.twins.get(id)?.robot?.live.boxes() ?? [],
    problemListeners: () => runner.events.count('problem'),
    isDisposed: () => runner.disposed,
    generationOf(id) {
      const twin = runner.twins.get(id);
      return twin?.isOutgoing ? undefined : twin?.generation;
    },
    isFromState: (id) => registry.fromState.has(id),
    setBasePose(id, pose) {
      const twin = registry.twinFor(id);
      twin.basePose = pose;
      runner.enqueue(runner.motion, twin, twin.move);
    },
    setStaleness(id, isStale) {
      registry.twinFor(id).isStale = isStale;
    },
    setPackageFallback(load) {
      downloader.packageFallback = load;
      return () => {
        if (downloader.packageFallback === load) downloader.packageFallback = undefined;
      };
    },
    retryLoads: () => registry.syncAll((twin) => (twin.robot?.live.failing.size ?? 0) > 0),
  });
}
