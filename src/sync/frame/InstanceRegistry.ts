import { asBytes } from '../../base/text/decodeText.js';
import type { FrameRunner } from './FrameRunner.js';
import { ProblemList } from '../problems.js';
import { isPlaceholder, readState } from './readState.js';
import { InstanceSlot } from '../robot/InstanceSlot.js';
import type { InstanceId, Limits, Problem, SynchOptions } from '../types.js';

/** Problems with input go out with the next frame. With no frames, only so many are kept. */
const MAX_REPORTS = 50;

/** The input side of a syncher: which instances are wanted, and by whom. It only ever queues. */
export class InstanceRegistry<TNode> {
  readonly stateProblems: ProblemList;
  private readonly wanted = new Set<InstanceId>();
  /** The instances that a state created, with the names of their components. */
  readonly fromState = new Map<InstanceId, string | undefined>();
  /** Ids that have joint values or an appearance and no robot yet, oldest first. */
  private readonly early = new Set<InstanceId>();
  private readonly reports = new Map<string, Problem>();

  constructor(
    private readonly runner: FrameRunner<TNode>,
    private readonly limits: Limits,
  ) {
    this.stateProblems = new ProblemList((problem) => runner.announceProblem(problem));
  }

  receiveState(state: unknown): void {
    const { listed, problems } = readState(state);
    if (listed) {
      for (const [id, { urdf, name }] of listed) {
        // A restarted manager can give the id to another component, which inherits nothing but equal links.
        if (this.fromState.has(id) && this.fromState.get(id) !== name) this.remove(id);
        if (isPlaceholder(urdf, this.fromState.has(id))) listed.delete(id);
      }
      for (const id of this.fromState.keys()) if (!listed.has(id)) this.remove(id);
      let refused = false;
      for (const [id, { urdf, name }] of listed) {
        const isOurs = this.fromState.has(id) || !this.wanted.has(id);
        if (!this.request(id, urdf, { name })) refused = true;
        else if (isOurs) this.fromState.set(id, name);
      }
      if (refused) problems.push(this.tooManyInstances());
    }
    // Among the edits, a problem would wait for every robot of its state to be built.
    if (problems.length === 0 && this.stateProblems.current.length === 0) this.runner.motion.cancel(this);
    else this.runner.enqueue(this.runner.motion, this, () => this.stateProblems.replace(problems));
  }

  synch(id: InstanceId, source: unknown, options: SynchOptions | undefined): void {
    const bytes = asBytes(source);
    // The app may reuse its buffer before the frame comes.
    const held = bytes && bytes.length <= this.limits.urdfBytes ? bytes.slice() : source;
    if (!this.request(id, held, options)) this.report({ ...this.tooManyInstances(), instanceId: id });
  }

  remove(id: InstanceId): void {
    const twin = this.runner.twins.get(id);
    if (!twin) return;
    twin.clearInput();
    this.wanted.delete(id);
    this.fromState.delete(id);
    this.early.delete(id);
    this.runner.motion.cancel(twin);
    if (twin.robot || twin.isRemoving) return this.syncLater(twin);
    // Nothing of it reached the scene, so ids that come and go between frames leave nothing behind.
    this.runner.edits.cancel(twin);
    twin.dispose();
    this.runner.twins.delete(id);
  }

  /** The twin to keep joint values or an appearance in, which may come before its description does. */
  twinFor(id: InstanceId): InstanceSlot<TNode> {
    const twin = this.runner.twins.get(id) ?? this.createTwin(id);
    if (twin.request) return twin;
    this.early.add(id);
    for (const oldest of this.early) {
      if (this.early.size <= this.limits.instances) break;
      this.remove(oldest);
    }
    return twin;
  }

  syncAll(only: (twin: InstanceSlot<TNode>) => boolean = () => true): void {
    for (const twin of this.runner.twins.values()) if (twin.request && only(twin)) this.syncLater(twin);
  }

  report(problem: Problem): void {
    if (this.reports.size < MAX_REPORTS)
      this.reports.set(`${problem.instanceId} ${problem.message}`, problem);
    this.runner.enqueue(this.runner.motion, this.reports, () => {
      for (const reported of this.reports.values()) this.runner.announceProblem(reported);
      this.reports.clear();
    });
  }

  private request(id: InstanceId, source: unknown, options: SynchOptions | undefined): boolean {
    const isNew = !this.wanted.has(id);
    if (isNew && this.wanted.size >= this.limits.instances) return false;
    const twin = this.runner.twins.get(id) ?? this.createTwin(id);
    const name = options?.name ?? twin.request?.name;
    const baseUrl = options?.baseUrl ?? twin.request?.baseUrl;
    twin.request = { source, name: name?.toString(), baseUrl: baseUrl?.toString() };
    this.wanted.add(id);
    this.early.delete(id);
    this.syncLater(twin);
    if (isNew && twin.robot) {
      // Removed and added between two frames: the nodes stay, and what was set for the old instance does not.
      this.runner.enqueue(this.runner.motion, twin, twin.move);
      this.runner.enqueue(this.runner.motion, twin.appearances, twin.restyle);
    }
    return true;
  }

  private syncLater(twin: InstanceSlot<TNode>): void {
    this.runner.syncLater(twin, () => {
      const { twins } = this.runner;
      // A job can outlast its twin, whose id may have a new one by then.
      if (twins.get(twin.id) === twin && !twin.request && !twin.robot && !this.early.has(twin.id))
        twins.delete(twin.id);
    });
  }

  private createTwin(id: InstanceId): InstanceSlot<TNode> {
    const twin = new InstanceSlot(id, this.runner);
    this.runner.twins.set(id, twin);
    return twin;
  }

  private tooManyInstances(): Problem {
    const cause = `No more than ${this.limits.instances} instances are shown.`;
    return {
      code: 'limit-exceeded',
      severity: 'error',
      message: `${cause} Remove some, or raise limits.instances.`,
    };
  }
}
