import { asBytes } from '../../base/text/decodeText.js';
import type { FrameRunner } from './FrameRunner.js';
import { errorOf, ProblemList } from '../problems.js';
import { isPlaceholder, readState } from './readState.js';
import { InstanceSlot } from '../robot/InstanceSlot.js';
import type { JointFeeder } from '../robot/JointInputs.js';
import { quote } from '../../base/text/messages.js';
import type { InstanceId, JointValues, Problem, SynchOptions } from '../types.js';

/** Problems with input go out with the next frame. Until that comes, at most this many are kept. */
const MAX_REPORTS = 50;

/** The input side of its `UrdfSyncher`: which instances are wanted, and by whom. It only ever queues work. */
export class InstanceRegistry<TNode> {
  readonly stateProblems: ProblemList;
  private readonly wanted = new Set<InstanceId>();
  /** The instances that a state created, with the names of their components. */
  readonly fromState = new Map<InstanceId, string | undefined>();
  /** Ids that have joint values or an appearance and no robot yet, oldest first. */
  private readonly early = new Set<InstanceId>();
  private readonly reports = new Map<string, Problem>();

  constructor(private readonly runner: FrameRunner<TNode>) {
    this.stateProblems = new ProblemList((problem) => runner.announceProblem(problem));
  }

  receiveState(state: unknown): void {
    const { listed, problems } = readState(state);
    if (listed) {
      for (const [id, { urdf, name }] of listed) {
        // A restarted manager can give the id to another component, which must not inherit the old one's input.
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
    // Problems go in the motion queue. Among the edits they would wait for every robot of the state to be built.
    if (problems.length === 0 && this.stateProblems.current.length === 0) this.runner.motion.cancel(this);
    else this.runner.enqueue(this.runner.motion, this, () => this.stateProblems.replace(problems));
  }

  synch(id: InstanceId, source: unknown, options: SynchOptions | undefined): void {
    const bytes = asBytes(source);
    // The app may reuse its buffer before the frame comes.
    const held = bytes && bytes.length <= this.runner.limits.urdfBytes ? bytes.slice() : source;
    if (!this.request(id, held, options)) this.report(this.tooManyInstances(id));
  }

  remove(id: InstanceId): void {
    const slot = this.runner.slots.get(id);
    if (!slot) return;
    slot.clearInput();
    this.wanted.delete(id);
    this.fromState.delete(id);
    this.early.delete(id);
    this.runner.motion.cancel(slot);
    if (slot.robot || slot.isRemoving) return this.syncLater(slot);
    // Nothing of it reached the scene, so ids that come and go between frames leave nothing behind.
    this.runner.edits.cancel(slot);
    slot.dispose();
    this.runner.slots.delete(id);
  }

  setJointValues(id: InstanceId, values: JointValues, owner: JointFeeder): void {
    const { runner } = this;
    const slot = this.slotFor(id);
    const joints = slot.robot?.description?.model.joints;
    const mistyped = slot.joints.merge(values, owner);
    if (mistyped !== undefined) {
      const cure = 'Give numbers by joint name; readJointState makes those of a ROS message.';
      const message = `The value for joint ${quote(String(mistyped))} is ignored, as it is no number. ${cure}`;
      this.report(errorOf('invalid-argument', message, id));
    }
    slot.joints.trim(joints, joints?.size ?? runner.limits.links);
    if (slot.robot) runner.enqueue(runner.motion, slot, slot.move);
  }

  /** The slot to keep joint values or an appearance in, which may come before its description does. */
  slotFor(id: InstanceId): InstanceSlot<TNode> {
    const slot = this.runner.slots.get(id) ?? this.createSlot(id);
    if (slot.request) return slot;
    this.early.add(id);
    for (const oldest of this.early) {
      if (this.early.size <= this.runner.limits.instances) break;
      this.remove(oldest);
    }
    return slot;
  }

  syncAll(only: (slot: InstanceSlot<TNode>) => boolean = () => true): void {
    for (const slot of this.runner.slots.values()) if (slot.request && only(slot)) this.syncLater(slot);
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
    if (isNew && this.wanted.size >= this.runner.limits.instances) return false;
    const slot = this.runner.slots.get(id) ?? this.createSlot(id);
    const name = options?.name ?? slot.request?.name;
    const baseUrl = options?.baseUrl ?? slot.request?.baseUrl;
    slot.request = { source, name: name?.toString(), baseUrl: baseUrl?.toString() };
    this.wanted.add(id);
    this.early.delete(id);
    this.syncLater(slot);
    if (isNew && slot.robot) {
      // Removed and added between two frames: the nodes stay, and what was set for the old instance does not.
      this.runner.enqueue(this.runner.motion, slot, slot.move);
      this.runner.enqueue(this.runner.motion, slot.appearances, slot.restyle);
    }
    return true;
  }

  private syncLater(slot: InstanceSlot<TNode>): void {
    this.runner.syncLater(slot, () => {
      const { slots } = this.runner;
      // A job can outlast its slot, whose id may have a new one by then.
      if (slots.get(slot.id) === slot && !slot.request && !slot.robot && !this.early.has(slot.id))
        slots.delete(slot.id);
    });
  }

  private createSlot(id: InstanceId): InstanceSlot<TNode> {
    const slot = new InstanceSlot(id, this.runner);
    this.runner.slots.set(id, slot);
    return slot;
  }

  private tooManyInstances(id?: InstanceId): Problem {
    const cause = `No more than ${this.runner.limits.instances} instances are shown.`;
    return errorOf('limit-exceeded', `${cause} Remove some, or raise limits.instances.`, id);
  }
}
