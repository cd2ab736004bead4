import { AssetLibrary } from '../../assets/AssetLibrary.js';
import { TextMap } from '../../base/text/TextMap.js';
import type { Steps } from '../../base/steps.js';
import { Batches } from '../draw/Batches.js';
import { Capacity } from '../robot/Capacity.js';
import type { Reading } from '../robot/DescriptionReader.js';
import { Emitter } from '../../base/Emitter.js';
import { MainThreadDispatcher, type DispatcherAction } from './MainThreadDispatcher.js';
import { Nodes } from '../draw/Nodes.js';
import { callbackFailed, internalError, ProblemList } from '../problems.js';
import type { SceneAdapter, ScenePanel } from '../SceneAdapter.js';
import { SettleWaiter } from './SettleWaiter.js';
import type { Stage } from '../draw/Stage.js';
import { TagRegistry } from '../tags/tagHooks.js';
import { TriangleBudget } from '../draw/TriangleBudget.js';
import { InstanceSlot, type SlotHost } from '../robot/InstanceSlot.js';
import type {
  Change,
  InstanceId,
  Limits,
  Problem,
  RobotInstance,
  SyncherEvents,
  UrdfSyncherOptions,
} from '../types.js';

/** Work that a display or a data source adds to every frame. */
export interface FrameTask {
  /** Runs in each frame, after its edits and before its motion. */
  frame?(): void;
  /**
   * Runs last in each frame, for work that can wait. The deadline is on the clock of `performance.now()`.
   * @param isQuiet Whether the frame had no edits. Overdue work should be done in such a frame.
   * @returns Whether work is overdue. The next frame is then kept free of edits.
   */
  spare?(deadlineMs: number, isQuiet: boolean): boolean;
  /** Runs before drawing, when the robots are in place. */
  draw?(): void;
  /** The syncher was disposed. */
  dispose(): void;
}

const DEFAULT_FRAME_BUDGET_MS = 3;
/** The part of the budget that edits get even when motion has used it all. */
const MIN_EDIT_SHARE = 0.15;
/** The part of the budget that is kept free for the last step of an edit, which ends after its time is up. */
const OVERRUN_SHARE = 0.25;

/** The frame side of its `UrdfSyncher`: runs what was queued, tells the app, and hands the result to the engine. */
export class FrameRunner<TNode> implements SlotHost<TNode> {
  readonly stage: Stage<TNode>;
  readonly triangleBudget: TriangleBudget<TNode>;
  readonly readings = new TextMap<Reading>();
  readonly capacity: Capacity;
  readonly tags = new TagRegistry<TNode>();
  readonly slots = new Map<InstanceId, InstanceSlot<TNode>>();
  readonly withNewProblems = new Set<InstanceSlot<TNode>>();
  readonly instances = new Map<InstanceId, RobotInstance<TNode>>();
  readonly events = new Emitter<SyncherEvents>((error, type) => this.listenerFailed(error, type));
  readonly waiter: SettleWaiter;
  /** Messages that are still text. Reading them queues edits for the same frame. */
  readonly messages = new MainThreadDispatcher((error, key) => this.jobFailed(error, key));
  readonly tasks = new Set<FrameTask>();
  /** Joint values and appearance. Their time is set aside, so that robots keep moving while a large one is built. */
  readonly motion = new MainThreadDispatcher((error, key) => this.jobFailed(error, key));
  readonly edits = new MainThreadDispatcher((error, key) => this.jobFailed(error, key));
  readonly marksStale: boolean;
  disposed = false;
  private readonly budgetMs: number;
  private readonly staleShapes = new Set<{ refresh(): void }>();
  private announcedProgress: SyncherEvents['progress'];
  private lastMotionMs = 0;
  private lastDrawMs = 0;
  private quietWanted = false;
  private repairDue = false;
  private busy = false;

  constructor(
    adapter: SceneAdapter<TNode>,
    options: UrdfSyncherOptions,
    readonly limits: Limits,
  ) {
    this.budgetMs = options.frameBudgetMs ?? DEFAULT_FRAME_BUDGET_MS;
    if (!(this.budgetMs >= 0))
      throw new RangeError('frameBudgetMs must be a number of milliseconds, 0 or more.');
    this.marksStale = options.markStale ?? false;
    this.capacity = new Capacity(limits);
    this.waiter = new SettleWaiter(
      () => this.run(this.budgetMs),
      () => (this.queued > 0 ? 'queued' : this.stage.assets.meter.running > 0 ? 'loading' : 'settled'),
    );
    const report = (problem: Problem): void => this.announceProblem(problem);
    const assets = new AssetLibrary(
      options,
      limits,
      (glb) => adapter.loadGltf(glb),
      () => this.waiter.wake(),
    );
    const panels = new Set<ScenePanel>();
    const refineLater = (): void =>
      this.enqueue(this.edits, this.triangleBudget, () => this.stage.batches.refine());
    this.triangleBudget = new TriangleBudget(
      assets,
      new ProblemList(report),
      refineLater,
      () => 2 * panels.size,
    );
    this.stage = {
      adapter,
      nodes: new Nodes(adapter),
      batches: new Batches(adapter, this.triangleBudget, refineLater, report),
      assets,
      panels,
      partsCache: new WeakMap(),
      preferUrdfMaterials: options.preferUrdfMaterials ?? false,
      refreshLater: (shape) => {
        this.staleShapes.add(shape);
        this.enqueue(this.edits, this.staleShapes, () => this.refreshShapes());
      },
    };
    this.announcedProgress = assets.meter.progress;
    this.triangleBudget.limit = options.triangleBudget ?? Infinity;
  }

  get queued(): number {
    return this.messages.size + this.motion.size + this.edits.size;
  }

  enqueue(queue: MainThreadDispatcher, key: object, action: DispatcherAction): void {
    if (this.disposed) return;
    queue.enqueue(key, action);
    this.waiter.wake();
  }

  /** @param then Called once the slot has caught up with its request. */
  syncLater(slot: InstanceSlot<TNode>, then: () => void): void {
    this.repairDue = true;
    this.stage.assets.meter.round++;
    this.enqueue(this.edits, slot, function* () {
      yield* slot.sync();
      then();
    });
  }

  frame(budgetMs = this.budgetMs): void {
    this.run(budgetMs);
    this.waiter.afterFrame();
  }

  /** Makes the batches agree with the roots and the joints. */
  draw(): void {
    this.exclusively(() => {
      for (const { robot } of this.slots.values()) robot?.place();
      for (const task of this.tasks) task.draw?.();
      this.stage.batches.flush();
    });
  }

  announceChange(change: Change): void {
    this.events.post('change', change);
  }

  announceProblem(problem: Problem): void {
    this.events.post('problem', problem);
  }

  /** If a hook calls this, the scene is cleared once the running step has ended. */
  dispose(): void {
    this.disposed = true;
    this.events.dispose();
    for (const task of this.tasks) task.dispose();
    this.tasks.clear();
    this.messages.dispose();
    this.motion.dispose();
    this.edits.dispose();
    if (this.busy) return;
    this.busy = true;
    for (const slot of this.slots.values()) slot.dispose();
    this.slots.clear();
    this.staleShapes.clear();
    this.withNewProblems.clear();
    this.stage.batches.flush();
    this.stage.assets.dispose();
    this.events.dispose();
    this.waiter.afterFrame();
  }

  private run(budgetMs: number): void {
    if (this.busy) return;
    this.exclusively(() => this.runQueues(budgetMs));
    // Before drawing, so that a listener can place a new robot in the frame that first shows it.
    this.events.deliver();
    const drawStarted = performance.now();
    this.draw();
    this.lastDrawMs = performance.now() - drawStarted;
    // Drawing may have found the triangle budget too small.
    this.events.deliver();
  }

  private runQueues(budgetMs: number): void {
    const { assets, batches } = this.stage;
    const started = performance.now();
    this.messages.run(budgetMs);
    if (this.repairDue) batches.repair();
    this.repairDue = false;
    const spent = performance.now() - started + this.lastMotionMs + this.lastDrawMs;
    const isQuiet = this.edits.size === 0 || (this.quietWanted && budgetMs < Infinity);
    if (!isQuiet) this.edits.run(Math.max(budgetMs * (1 - OVERRUN_SHARE) - spent, budgetMs * MIN_EDIT_SHARE));
    // After the edits, so that a robot is in its pose in the frame that first shows it.
    const motionStarted = performance.now();
    for (const task of this.tasks) task.frame?.();
    this.tags.frame();
    this.motion.run(budgetMs);
    this.lastMotionMs = performance.now() - motionStarted;
    this.quietWanted = false;
    for (const task of this.tasks) {
      // Two frames in a row are never kept free of edits, so that edits go on.
      if (task.spare?.(started + budgetMs - this.lastDrawMs, isQuiet) && !isQuiet) this.quietWanted = true;
    }
    if (assets.sweep()) this.stage.partsCache = new WeakMap();
    for (const slot of this.withNewProblems) slot.updateProblems();
    this.withNewProblems.clear();
    // A mesh that has just come may still ask for textures, so it is too soon to say that all is loaded.
    const isTooSoon = assets.meter.running === 0 && this.staleShapes.size > 0;
    const progress = isTooSoon ? this.announcedProgress : assets.meter.progress;
    if (progress !== this.announcedProgress) this.events.post('progress', progress);
    this.announcedProgress = progress;
    if (this.edits.size === 0) assets.meter.rest();
  }

  /** An app's callback may call back into the syncher, and nothing here may take down the app's frame. */
  private exclusively(work: () => void): void {
    if (this.busy) return;
    this.busy = true;
    try {
      work();
    } catch (error) {
      this.announceProblem(internalError(error));
    }
    this.busy = false;
    if (this.disposed) this.dispose();
  }

  private *refreshShapes(): Steps {
    for (const shape of this.staleShapes) {
      this.staleShapes.delete(shape);
      shape.refresh();
      yield;
    }
  }

  private jobFailed(error: unknown, key: unknown): void {
    this.announceProblem(internalError(error, key instanceof InstanceSlot ? key.id : undefined));
  }

  private listenerFailed(error: unknown, type: keyof SyncherEvents): void {
    // Reporting this one as a problem would call the same listener again.
    if (type === 'problem') return console.error(error);
    this.announceProblem(callbackFailed(`A "${type}" listener`, error));
  }
}
