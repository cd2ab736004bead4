import { DEFAULT_ASSET_LIMITS } from '../assets/load/Downloader.js';
import type { LoadingProgress } from '../assets/load/ProgressMeter.js';
import { DEFAULT_URDF_LIMITS, withDefaults } from '../urdf/model/limits.js';
import { faultIn } from './draw/appearance.js';
import { errorOf } from './problems.js';
import { registerSyncherPort } from './SyncherPort.js';
import { FrameRunner } from './frame/FrameRunner.js';
import { isInstanceId } from './frame/readState.js';
import { InstanceRegistry } from './frame/InstanceRegistry.js';
import { APP } from './robot/JointInputs.js';
import type { Ray, SceneAdapter } from './SceneAdapter.js';
import type {
  Appearance,
  InstanceId,
  JointValues,
  Limits,
  LinkHit,
  LinkReference,
  Problem,
  RobotInstance,
  RunningInstance,
  Stats,
  SyncherEvents,
  SynchOptions,
  TagHooks,
  UrdfSource,
  UrdfSyncherOptions,
} from './types.js';

const DEFAULT_INSTANCE_LIMIT = 5000;

/**
 * Keeps robots in a scene equal to their descriptions, changing only what differs. Calls that bring input only
 * queue it, and never throw: what is wrong arrives as a `problem` event. The app makes and disposes it.
 *
 * @typeParam TNode The engine's node type, which follows from the adapter.
 */
export class UrdfSyncher<TNode = unknown> {
  readonly #runner: FrameRunner<TNode>;
  readonly #registry: InstanceRegistry<TNode>;
  readonly #disconnect: () => void;

  constructor(adapter: SceneAdapter<TNode>, options: UrdfSyncherOptions = {}) {
    if (typeof adapter?.connect !== 'function') {
      throw new TypeError(
        'UrdfSyncher needs an adapter: new BabylonAdapter(scene) or new ThreeAdapter(scene).',
      );
    }
    const defaults = { ...DEFAULT_URDF_LIMITS, ...DEFAULT_ASSET_LIMITS, instances: DEFAULT_INSTANCE_LIMIT };
    const limits = withDefaults<Limits>(defaults, options.limits);
    this.#runner = new FrameRunner(adapter, options, limits);
    this.#registry = new InstanceRegistry(this.#runner);
    registerSyncherPort(this, this.#runner, this.#registry);
    this.#disconnect = adapter.connect({
      update: () => this.update(),
      beforeDraw: () => this.#runner.draw(),
      dispose: () => this.dispose(),
    });
  }

  /** For a tag's hooks that are to work in any engine. */
  get adapter(): SceneAdapter<TNode> {
    return this.#runner.stage.adapter;
  }

  /** The robots in the scene. An instance appears with its first good description. */
  get instances(): ReadonlyMap<InstanceId, RobotInstance<TNode>> {
    return this.#runner.instances;
  }

  /** All that is wrong now, including with descriptions that never became an instance. */
  get problems(): readonly Problem[] {
    const ofSlots = [...this.#runner.slots.values()].flatMap(({ problems }) => problems.current);
    return [
      ...this.#registry.stateProblems.current,
      ...ofSlots,
      ...this.#runner.triangleBudget.problems.current,
    ];
  }

  get progress(): LoadingProgress {
    return this.#runner.stage.assets.meter.progress;
  }

  /** The most triangles to draw, or `Infinity`. It starts as the option of this name, and may be set at any time. */
  get triangleBudget(): number {
    return this.#runner.triangleBudget.limit;
  }

  set triangleBudget(triangles: number) {
    if (!this.#runner.disposed) this.#runner.triangleBudget.limit = triangles;
  }

  /** Takes the whole state of a cell. It deletes only instances that an earlier state created. */
  receiveMessage(runningInstances: readonly RunningInstance[]): void {
    if (!this.#runner.disposed) this.#registry.receiveState(runningInstances);
  }

  /** Creates or updates one instance. A description that cannot be used leaves the last good robot as it is. */
  synchUrdf(id: InstanceId, urdf: UrdfSource, options?: SynchOptions): void {
    if (this.#accepts('synchUrdf', id)) this.#registry.synch(id, urdf, options);
  }

  /** Deletes an instance, with its joint values and appearance. */
  remove(id: InstanceId): void {
    this.#registry.remove(id);
  }

  /** Merges with earlier calls. Values are shown as given, and kept for joints that are not there yet. */
  setJointValues(id: InstanceId, values: JointValues): void {
    const fault =
      typeof values === 'object' && values !== null ? undefined : 'give an object or a Map by joint name';
    if (this.#accepts('setJointValues', id, fault)) this.#registry.setJointValues(id, values, APP);
  }

  /** Changes how one instance is shown, or one link of it. It lasts through edits, and touches no other copy. */
  setAppearance(id: InstanceId, appearance: Appearance, link?: string): void {
    if (!this.#accepts('setAppearance', id, faultIn(appearance))) return;
    const slot = this.#registry.slotFor(id);
    slot.appearances.set(appearance, link);
    if (slot.robot) this.#runner.enqueue(this.#runner.motion, slot.appearances, slot.restyle);
  }

  /**
   * Loads a mesh, material file or texture again after it was saved or made, and shows it in every robot that
   * uses it. Nodes and poses stay. A file that no robot uses is not loaded.
   * @param uri As in the URDF. A relative path must first be joined to the `baseUrl`.
   * @example
   * syncher.reloadAsset('package://arm/meshes/tool.stl');
   */
  reloadAsset(uri: string): void {
    if (this.#runner.disposed) return;
    if (typeof uri === 'string') return this.#runner.stage.assets.reload(uri);
    const message = 'A call of reloadAsset is ignored: the address must be a string.';
    this.#registry.report(errorOf('invalid-argument', message));
  }

  /**
   * Gives each `<tagName>` under `<robot>` an anchor, as `<tooltip>` has, and runs the hooks for it. This
   * includes the robots that are already there.
   * @returns The function that unregisters.
   */
  registerTag<State>(tagName: string, hooks: TagHooks<TNode, State>): () => void {
    const unregister = this.#runner.tags.add(tagName, hooks);
    this.#registry.syncAll();
    return () => {
      unregister();
      this.#registry.syncAll();
    };
  }

  /** One frame's work, within the budget. The Babylon adapter calls it; a Three app calls it in its loop. */
  update(): void {
    this.#runner.frame();
  }

  /** Applies all that is queued, now, with no budget. It does not wait for loads. */
  flush(): void {
    this.#runner.frame(Infinity);
  }

  /** Resolves when the queue is empty and every asset is shown or has failed. Needs no render loop. */
  settled(): Promise<void> {
    return this.#runner.waiter.wait();
  }

  /** Listeners are called from a frame, after its edits. @returns The function that unsubscribes. */
  on<Type extends keyof SyncherEvents>(
    type: Type,
    listener: (event: SyncherEvents[Type]) => void,
  ): () => void {
    return this.#runner.events.on(type, listener);
  }

  /** The nearest link that a ray hits. */
  pick(ray: Ray): LinkHit<TNode> | undefined {
    const { adapter, batches } = this.#runner.stage;
    this.#runner.draw();
    const meshes = [...batches.byMesh].flatMap(([mesh, { drawn, look }]) =>
      drawn.length > 0 && look.pass !== 'edges' ? [mesh] : [],
    );
    const hit = adapter.raycast(ray, meshes);
    const link = hit && this.identify(hit.mesh, hit.copy);
    return link && { ...link, point: hit.point, distance: hit.distance };
  }

  /**
   * The link behind a mesh that the engine picked, or behind any node that hangs on a link.
   * @param copy Three's `intersection.instanceId`, or Babylon's `pickingInfo.thinInstanceIndex`.
   */
  identify(mesh: TNode | null | undefined, copy?: number): LinkReference<TNode> | undefined {
    if (!mesh) return undefined;
    const { batches, nodes } = this.#runner.stage;
    const drawn = batches.byMesh.get(mesh)?.drawn;
    if (!drawn) return nodes.linkAt(mesh);
    const node = drawn[copy ?? (drawn.length === 1 ? 0 : -1)]?.link.node;
    return node && nodes.linkAt(node);
  }

  stats(): Stats {
    const { assets, batches, nodes, panels } = this.#runner.stage;
    return {
      instances: this.instances.size,
      nodes: nodes.size + batches.byMesh.size + panels.size,
      geometries: batches.geometries.size + panels.size,
      materials: batches.byMesh.size + panels.size,
      textures: batches.textures.size + panels.size,
      triangles: batches.triangles + 2 * panels.size,
      pending: this.#runner.queued + assets.meter.running,
    };
  }

  /** Frees all that the library made, and nothing else. Later calls do nothing. */
  dispose(): void {
    if (this.#runner.disposed) return;
    this.#runner.dispose();
    this.#disconnect();
  }

  #accepts(method: string, id: unknown, fault?: string): boolean {
    if (this.#runner.disposed) return false;
    const valid = isInstanceId(id);
    if (valid && !fault) return true;
    const message = `A call of ${method} is ignored: ${valid ? fault : 'the id must be a number or a string'}.`;
    this.#registry.report(errorOf('invalid-argument', message, valid ? id : undefined));
    return false;
  }
}
