import type { Pose } from '../../base/math/pose.js';
import type { Description } from '../../urdf/read/assemble.js';
import { runToEnd, type Steps } from '../../base/steps.js';
import { UrdfError } from '../../urdf/model/UrdfError.js';
import { Appearances } from '../draw/appearance.js';
import type { Capacity } from './Capacity.js';
import { DataStatuses } from './DataStatuses.js';
import { DescriptionReader, type Reading } from './DescriptionReader.js';
import { JointInputs } from './JointInputs.js';
import { ProblemList } from '../problems.js';
import { SceneRobot, type RobotHost, type RobotOwner } from './SceneRobot.js';
import type { TextMap } from '../../base/text/TextMap.js';
import type { InstanceId, Limits, Problem, SynchOptions } from '../types.js';

/** The syncher, as its slots see it. */
export interface SlotHost<TNode> extends RobotHost<TNode> {
  readonly limits: Limits;
  readonly readings: TextMap<Reading>;
  readonly capacity: Capacity;
  /** The slots whose `updateProblems` is called before the frame's events go out. */
  readonly withNewProblems: Set<InstanceSlot<TNode>>;
}

interface Request extends SynchOptions {
  readonly source: unknown;
}

/** What was asked for one instance id, and the robot shown for it. The `InstanceRegistry` makes and drops slots. */
export class InstanceSlot<TNode> implements RobotOwner {
  /** The newest description asked for. Without one, the robot is to go or was never asked for. */
  request: Request | undefined;
  readonly joints = new JointInputs();
  readonly appearances = new Appearances();
  /** Where tf puts the root link, below the root that the app placed. */
  basePose: Readonly<Pose> | undefined;
  readonly statuses = new DataStatuses();
  readonly problems: ProblemList;
  /** There from the start of the first build. The app sees it as an instance once that build ends. */
  robot: SceneRobot<TNode> | undefined;
  /** Whether a removed robot's nodes are still being disposed. */
  isRemoving = false;
  /** Counts the times that the instance was removed, even if it was back before a frame showed that. */
  generation = 0;
  private readonly reader: DescriptionReader;
  private shownGeneration = 0;
  private inputProblems: Problem[] = [];

  constructor(
    readonly id: InstanceId,
    private readonly host: SlotHost<TNode>,
  ) {
    this.reader = new DescriptionReader(host.readings, host.limits);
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
    if (this.request) yield* this.robot?.linkDiff.emptyTrash() ?? [];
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
    this.statuses.clear();
    this.basePose = undefined;
    this.generation++;
  }

  problemsChanged(): void {
    this.host.withNewProblems.add(this);
  }

  updateProblems(): void {
    const problems = [...this.inputProblems, ...(this.robot?.problems() ?? []), ...this.statuses.problems];
    this.problems.replace(problems.map((problem) => ({ ...problem, instanceId: this.id })));
  }

  dispose(): void {
    this.request = undefined;
    runToEnd(this.remove());
  }

  private *show({ source, name, baseUrl }: Request): Steps {
    const { generation } = this;
    const { result: read, warnings } = yield* this.reader.read(source, this.robot?.description);
    const result = read instanceof UrdfError ? read : (this.host.capacity.claim(this, read) ?? read);
    // A removed robot must not stay on as the last good one when the next description for its id is bad.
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
    this.problemsChanged();
    if (!description) return;
    this.robot ??= new SceneRobot(this.host, this, name ?? description.model.name);
    yield* this.robot.show(description, baseUrl, result === description ? name : this.robot.name);
    this.shownGeneration = generation;
  }

  private *remove(): Steps {
    this.reader.release();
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
      yield* robot.linkDiff.emptyTrash();
    } finally {
      runToEnd(robot.linkDiff.emptyTrash());
      this.isRemoving = false;
    }
  }
}
