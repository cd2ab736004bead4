import type { Pose } from '../../base/math/pose.js';
import type { Description } from '../../urdf/read/assemble.js';
import { runToEnd, type Steps } from '../../base/steps.js';
import { UrdfError } from '../../urdf/model/UrdfError.js';
import { Appearances } from '../draw/appearance.js';
import type { Capacity } from './Capacity.js';
import type { DescriptionHold, DescriptionStore } from './DescriptionStore.js';
import { JointInputs } from './JointInputs.js';
import { ProblemList } from '../problems.js';
import { ShownRobot } from './ShownRobot.js';
import type { Stage } from '../draw/Stage.js';
import type { TagRegistry } from '../tags/tagHooks.js';
import type { Change, InstanceId, Problem, RobotInstance } from '../types.js';

/** The syncher, as its twins see it. */
export interface SlotHost<TNode> {
  readonly stage: Stage<TNode>;
  readonly descriptions: DescriptionStore;
  readonly capacity: Capacity;
  readonly tags: TagRegistry<TNode>;
  readonly instances: Map<InstanceId, RobotInstance<TNode>>;
  announceChange(change: Change): void;
  announceProblem(problem: Problem): void;
  /** Has `updateProblems` called before the frame's events go out. */
  problemsChanged(twin: InstanceSlot<TNode>): void;
}

export interface Request {
  readonly source: unknown;
  readonly name: string | undefined;
  readonly baseUrl: string | undefined;
}

/** All that belongs to one instance id: what was asked for it, and the robot that is shown for it. */
export class InstanceSlot<TNode> {
  /** The newest description asked for. Without one, the robot is to go or was never asked for. */
  request: Request | undefined;
  readonly joints = new JointInputs();
  readonly appearances = new Appearances();
  /** Where tf puts the root link, below the root that the app placed. */
  basePose: Readonly<Pose> | undefined;
  isStale: (() => boolean) | undefined;
  readonly problems: ProblemList;
  /** From the start of the first build. It is an instance from the end of that. */
  robot: ShownRobot<TNode> | undefined;
  /** Whether a removed robot's nodes are still being disposed. */
  isRemoving = false;
  /** Counts the times that the instance was removed, even if it was back before a frame showed that. */
  generation = 0;
  private readonly hold: DescriptionHold;
  private shownGeneration = 0;
  private inputProblems: Problem[] = [];

  constructor(
    readonly id: InstanceId,
    readonly host: SlotHost<TNode>,
  ) {
    this.hold = host.descriptions.createHold();
    this.problems = new ProblemList((problem) => host.announceProblem(problem));
  }

  /** Whether the robot in the scene is one that was removed, and has yet to go or to give way to the next. */
  get isOutgoing(): boolean {
    return this.shownGeneration !== this.generation;
  }

  /** Makes the scene equal the request. */
  *sync(): Steps {
    const { generation } = this;
    if (this.request) {
      // Leaving the loop closes the steps, which drops what they had prepared.
      for (const step of this.show(this.request)) {
        if (this.generation !== generation) break;
        yield step;
      }
    }
    if (this.request) yield* this.robot?.builder.emptyTrash() ?? [];
    else yield* this.remove();
  }

  /** Applies the joint values and the appearance that were given. */
  readonly move = (): void => this.robot?.move();
  readonly restyle = (): void => this.robot?.restyle();

  /** Forgets all that was given for the instance. */
  clearInput(): void {
    this.request = undefined;
    this.joints.clear();
    this.appearances.clear();
    this.basePose = undefined;
    this.generation++;
  }

  updateProblems(): void {
    const problems = [...this.inputProblems, ...(this.robot?.problems() ?? [])];
    this.problems.replace(problems.map((problem) => ({ ...problem, instanceId: this.id })));
  }

  dispose(): void {
    this.request = undefined;
    runToEnd(this.remove());
  }

  private *show({ source, name, baseUrl }: Request): Steps {
    const { generation } = this;
    const { result: read, warnings } = yield* this.hold.read(source, this.robot?.description);
    const result = read instanceof UrdfError ? read : (this.host.capacity.claim(this, read) ?? read);
    // What was removed is no "last good robot" for the description that came after it.
    if (result instanceof UrdfError && this.shownGeneration !== generation) yield* this.removeRobot();
    this.inputProblems = warnings.map((warning) => ({ ...warning, severity: 'warning' }));
    let description: Description | undefined;
    if (result instanceof UrdfError) {
      const { code, message, line, column } = result;
      this.inputProblems = [
        { code, severity: 'error', message, ...(line !== undefined && { line, column }) },
      ];
      // The last good robot is synced all the same, which mends it and retries its loads.
      description = this.robot?.description;
      baseUrl = this.robot?.baseUrl;
    } else description = result;
    this.host.problemsChanged(this);
    if (!description) return;
    this.robot ??= new ShownRobot(this, name ?? description.model.name);
    yield* this.robot.show(description, baseUrl, result === description ? name : this.robot.name);
    this.shownGeneration = generation;
  }

  private *remove(): Steps {
    this.hold.release();
    this.inputProblems = [];
    this.problems.replace([]);
    yield* this.removeRobot();
  }

  private *removeRobot(): Steps {
    const { robot } = this;
    this.host.capacity.release(this);
    if (!robot) return;
    this.robot = undefined;
    this.isRemoving = true;
    try {
      robot.remove();
      yield* robot.builder.emptyTrash();
    } finally {
      runToEnd(robot.builder.emptyTrash());
      this.isRemoving = false;
    }
  }
}
