import { AssetLibrary } from '../../assets/AssetLibrary.js';
import { messageOf } from '../../base/text/messages.js';
import type { Steps } from '../../base/steps.js';
import { Batches } from '../draw/Batches.js';
import { Capacity } from '../robot/Capacity.js';
import { DescriptionStore } from '../robot/DescriptionStore.js';
import { Emitter } from '../../base/Emitter.js';
import type { FrameTask } from '../SyncherPort.js';
import { MainThreadDispatcher, type DispatcherAction } from './MainThreadDispatcher.js';
import { Nodes } from '../draw/Nodes.js';
import { internalError, ProblemList } from '../problems.js';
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

const DEFAULT_FRAME_BUDGET_MS = 3;
/** The part of the budget that edits get even when motion has used it all. */
const MIN_EDIT_SHARE = 0.15;
/** The part of the budget that is kept free for the last step of an edit, which ends after its time is up. */
const OVERRUN_SHARE = 0.25;

/** The frame side of a syncher: runs what was queued, tells the app, and hands the result to the engine. */
export class FrameRunner<TNode> implements SlotHost<TNode> {
  readonly stage: Stage<TNode>;
  readonly triangleBudget: TriangleBudget<TNode>;
  readonly descriptions: DescriptionStore;
  readonly capacity: Capacity;
  readonly tags = new TagRegistry<TNode>();
  readonly twins = new Map<InstanceId, InstanceSlot<TNode>>();
  readonly instances = new Map<InstanceId, RobotInstance<TNode>>();
  readonly events = new Emitter<SyncherEvents>((error, type) => this.listenerFailed(error, type));
  readonly waiter: SettleWaiter;
  /** Messages that are still text. Reading them queues edits for the same frame. */
  readonly messages = new MainThreadDispatcher((error, key) => this.jobFailed(error, key));
  readonly tasks = new Set<FrameTask>();
  /** Joint values and appearance. Their time is set aside, so that robots keep moving while a large one is built. */
  readonly motion = new MainThreadDispatcher((error, key) => this.jobFailed(error, key));
  readonly edits = new MainThreadDispatcher((error, key) => this.jobFailed(error, key));
  disposed = false;
  private readonly budgetMs: number;
  private readonly staleShapes = new Set<{ refresh(): void }>();
  private readonly withNewProblems = new Set<InstanceSlot<TNode>>();
  private announcedProgress: SyncherEvents['progress'];
  private lastMotionMs = 0;
  private lastDrawMs = 0;
  private quietWanted = false;
  private repairDue = false;
  private busy = false;

  constructor(adapter: SceneAdapter<TNode>, options: UrdfSyncherOptions, limits: Limits) {
    this.budgetMs = options.frameBudgetMs ?? DEFAULT_FRAME_BUDGET_MS;
    if (!(this.budgetMs >= 0))
      throw new RangeError('frameBudgetMs must be a number of milliseconds, 0 or more.');
    this.descriptions = new DescriptionStore(limits);
    this.capacity = new Capacity(limits);
    this.waiter = new SettleWaiter({
      work: () => this.run(this.budgetMs),
      state: () => (this.queued > 0 ? 'queued' : this.stage.assets.meter.running > 0 ? 'loading' : 'settled'),
    });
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
      workedOut: new WeakMap(),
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

  /** @param then Called once the twin has caught up with its request. */
  syncLater(twin: InstanceSlot<TNode>, then: () => void): void {
    this.repairDue = true;
    this.stage.assets.meter.round++;
    this.enqueue(this.edits, twin, function* () {
      yield* twin.sync();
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
      for (const { robot } of this.twins.values()) robot?.live.place();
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

  problemsChanged(twin: InstanceSlot<TNode>): void {
    this.withNewProblems.add(twin);
  }

  /** From within a hook, the scene is cleared once the running step has ended. */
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
    for (const twin of this.twins.values()) twin.dispose();
    this.twins.clear();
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
      // Never two in a row, so that edits go on.
      if (task.spare?.(started + budgetMs - this.lastDrawMs, isQuiet) && !isQuiet) this.quietWanted = true;
    }
    if (assets.sweep()) this.stage.workedOut = new WeakMap();
    for (const twin of this.withNewProblems) twin.updateProblems();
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
    const message = `A "${type}" listener threw: ${messageOf(error)}`;
    this.announceProblem({ code: 'callback-failed', severity: 'error', message });
  }
}
