import type { PackageFallback } from '../assets/load/Downloader.js';
import { identityMatrix, type Box, type Matrix } from '../base/math/matrix.js';
import { identityPose, multiplyPoses, type Pose } from '../base/math/pose.js';
import type { Joint } from '../urdf/model/model.js';
import { BatchCopy } from './draw/Batch.js';
import type { FrameRunner, FrameTask } from './frame/FrameRunner.js';
import type { InstanceRegistry } from './frame/InstanceRegistry.js';
import type { GeometryData, Look, ScenePanel } from './SceneAdapter.js';
import type { DataStatus } from './robot/DataStatuses.js';
import type { JointFeeder } from './robot/JointInputs.js';
import type { Appearance, InstanceId, JointValues, Problem, RobotInstance } from './types.js';

/** A shape that a display draws in the syncher's batches. `place` sets its world matrix, or hides it. */
export type DisplayShape = Pick<ScenePanel, 'place' | 'dispose'>;

/** Triangles at full detail, and the matrix that puts them in place. */
export interface Surface {
  readonly geometry: GeometryData;
  readonly matrix: Readonly<Matrix>;
}

/** A link as it stands now. */
export interface PosedLink {
  readonly name: string;
  /** The joint that carries it. */
  readonly joint: Joint | undefined;
  /** In ROS axes, relative to the instance's root. */
  readonly pose: Readonly<Pose>;
  /** Its loaded visuals, relative to the link. */
  readonly surfaces: readonly Surface[];
}

/** All that the commander, the displays and the AR menu may ask of a syncher beyond its public API. */
export interface SyncherPort<TNode = unknown> {
  /** Keeps the newest action for each key, and runs it at the start of the next frame. */
  enqueue(key: object, action: () => void): void;
  cancel(key: object): void;
  /** Returns the function that removes the task. */
  addTask(task: FrameTask): () => void;
  /** Sends a problem out with the next frame's events. */
  report(problem: Problem): void;
  /** How many listeners the app has for the `problem` event. */
  problemListeners(): number;
  isDisposed(): boolean;
  /** Changes when an instance is removed, which forgets its joint values and base pose. Undefined while the removed one still shows. */
  generationOf(id: InstanceId): number | undefined;
  /** Whether `receiveMessage` created the instance. */
  isFromState(id: InstanceId): boolean;
  /** Puts the root link at a pose below the instance's root, as tf gives it. */
  setBasePose(id: InstanceId, pose: Readonly<Pose>): void;
  /** As `setJointValues`, for values that are not the app's own. */
  feedJoints(id: InstanceId, values: JointValues, feeder: JointFeeder): void;
  /** Who gave a joint its newest value, if anyone has. */
  ownerOf(id: InstanceId, joint: string): JointFeeder | undefined;
  /** Sets what `instance.stale` asks. Call it again whenever the status has another look or other problems. */
  setDataStatus(id: InstanceId, status: DataStatus): void;
  /** What the app has set for a whole instance. */
  appearanceOf(id: InstanceId): Appearance;
  /** Sets the loader for `package://` addresses that the options do not cover. Returns the function that unsets it. */
  setPackageFallback(load: PackageFallback): () => void;
  /** Tries again the meshes and textures that failed to load. */
  retryLoads(): void;
  /** A box in world coordinates round each drawn visual and collision. */
  boxesOf(id: InstanceId): Box[];
  /** An instance's links, each after its parent. */
  linksOf(id: InstanceId): PosedLink[];
  /** A panel that counts in `stats()` and the triangle budget until `disposePanel`. */
  createPanel(canvas: OffscreenCanvas): ScenePanel;
  disposePanel(panel: ScenePanel): void;
  /** The shape starts hidden. A ray that hits it finds the link that the anchor hangs on. */
  createShape(geometry: GeometryData, look: Look<never>, anchor: { readonly node: TNode }): DisplayShape;
}

const WORLD = identityMatrix();
const ports = new WeakMap<object, SyncherPort>();

export function syncherPort<TNode>(syncher: {
  readonly instances: ReadonlyMap<InstanceId, RobotInstance<TNode>>;
}): SyncherPort<TNode> {
  const port = ports.get(syncher) as SyncherPort<TNode> | undefined;
  if (!port) throw new TypeError('Expected a UrdfSyncher, from the same copy of urdf-sync as urdf-sync/ros.');
  return port;
}

export function registerSyncherPort<TNode>(
  syncher: object,
  runner: FrameRunner<TNode>,
  registry: InstanceRegistry<TNode>,
): void {
  const { adapter, assets, batches, panels } = runner.stage;
  const { downloader } = assets;
  ports.set(syncher, {
    enqueue: (key, action) => runner.enqueue(runner.messages, key, action),
    cancel: (key) => runner.messages.cancel(key),
    addTask(task) {
      runner.tasks.add(task);
      return () => void runner.tasks.delete(task);
    },
    report: (problem) => registry.report(problem),
    problemListeners: () => runner.events.count('problem'),
    isDisposed: () => runner.disposed,
    generationOf(id) {
      const slot = runner.slots.get(id);
      return slot?.isOutgoing ? undefined : slot?.generation;
    },
    isFromState: (id) => registry.fromState.has(id),
    setBasePose(id, pose) {
      const slot = registry.slotFor(id);
      slot.basePose = pose;
      runner.enqueue(runner.motion, slot, slot.move);
    },
    feedJoints: (id, values, feeder) => registry.setJointValues(id, values, feeder),
    ownerOf: (id, joint) => runner.slots.get(id)?.joints.get(joint)?.owner,
    setDataStatus(id, status) {
      const slot = registry.slotFor(id);
      slot.statuses.put(status);
      slot.problemsChanged();
      const isMarked = runner.marksStale && slot.statuses.looksStale;
      if (slot.appearances.markStale(isMarked)) runner.enqueue(runner.motion, slot.appearances, slot.restyle);
    },
    appearanceOf: (id) => runner.slots.get(id)?.appearances.own ?? {},
    setPackageFallback(load) {
      downloader.packageFallback = load;
      return () => {
        if (downloader.packageFallback === load) downloader.packageFallback = undefined;
      };
    },
    retryLoads: () => registry.syncAll((slot) => (slot.robot?.failing.size ?? 0) > 0),
    boxesOf: (id) => runner.slots.get(id)?.robot?.boxes() ?? [],
    linksOf(id) {
      const posed = new Map<string | undefined, PosedLink>();
      for (const link of runner.slots.get(id)?.robot?.linkDiff.parentsFirst ?? []) {
        const { name, joint } = link;
        const pose = identityPose();
        multiplyPoses(pose, posed.get(link.parent?.name)?.pose ?? pose, link.pose);
        const parts = link.shapeDiff.shapes.flatMap((shape) => shape.visibleParts());
        const surfaces = parts.map(({ part, matrix }) => ({ geometry: part.geometry, matrix }));
        posed.set(name, { name, joint, pose, surfaces });
      }
      return [...posed.values()];
    },
    createPanel(canvas) {
      const panel = adapter.createPanel(canvas);
      panels.add(panel);
      return panel;
    },
    disposePanel(panel) {
      panels.delete(panel);
      panel.dispose();
    },
    createShape(geometry, look, anchor: { readonly node: TNode }) {
      const copy = new BatchCopy(anchor);
      batches.assign(copy, geometry, look, false);
      return {
        place(matrix) {
          copy.batch?.setDrawn(copy, matrix !== undefined);
          if (!matrix) return;
          copy.matrix = matrix;
          copy.batch?.place(copy, WORLD);
        },
        dispose: () => batches.release(copy),
      };
    },
  });
}
