import { isDrawable } from '../../base/math/drawable.js';
import { quote } from '../../base/text/messages.js';
import type { Description } from '../../urdf/read/assemble.js';
import { deepEqual } from '../../urdf/model/immutable.js';
import { restValue, valueCount, type JointValue } from '../../urdf/model/kinematics.js';
import type { Joint, UrdfModel } from '../../urdf/model/model.js';
import type { JointInputs } from './JointInputs.js';
import type { SceneLink } from './SceneLink.js';
import type { Problem } from '../types.js';

/** Moves the links of its `SceneRobot` to the joint values that were given. Mimic joints follow their leaders. */
export class JointDriver<TNode> {
  readonly values = new Map<string, JointValue>();
  /** The links whose joint can move, with each leader before its followers. */
  private movable: SceneLink<TNode>[] = [];
  /** The names of the joints that were given the wrong count of numbers. */
  private readonly miscounted = new Set<string>();
  private bound: UrdfModel | undefined;

  constructor(
    private readonly inputs: JointInputs,
    private readonly onProblems: () => void,
  ) {}

  /**
   * Takes on a new description.
   * @param rejoined The links whose joint is new or changed.
   * @param sameLinks Whether no link came or went.
   */
  bind(
    { model, mimics }: Description,
    links: ReadonlyMap<string, SceneLink<TNode>>,
    rejoined: readonly SceneLink<TNode>[],
    sameLinks: boolean,
  ): void {
    if (sameLinks && rejoined.every((link) => movesAsBefore(link.joint, this.bound!))) {
      this.bound = model;
      for (const link of rejoined) link.setValue(link.value);
      return this.drive();
    }
    this.bound = model;
    const followers = new Set<SceneLink<TNode>>();
    for (const joint of mimics) {
      const follower = links.get(joint.child)!;
      if (restValue(joint) === 0) followers.add(follower);
      follower.leader = links.get(model.joints.get(joint.mimic!.joint)!.child);
    }
    this.movable = [];
    for (const link of links.values()) {
      if (followers.has(link)) continue;
      link.leader = undefined;
      link.valueStamp = 0;
      if (link.joint && link.joint.type !== 'fixed') this.movable.push(link);
    }
    for (const follower of followers) this.movable.push(follower);
    for (const name of this.values.keys())
      if ((model.joints.get(name)?.type ?? 'fixed') === 'fixed') this.values.delete(name);
    for (const { joint, value } of this.movable) this.values.set(joint!.name, value);
    this.miscounted.clear();
    this.drive(new Set(rejoined));
  }

  /** @param rejoined Links that must be posed even if their value is the same. */
  drive(rejoined?: ReadonlySet<SceneLink<TNode>>): void {
    for (const link of this.movable) {
      const value = this.valueFor(link, link.joint!);
      if (value === link.value && !rejoined?.has(link)) continue;
      link.setValue(value);
      this.values.set(link.joint!.name, value);
    }
  }

  problems(): Problem[] {
    return [...this.miscounted].map((name) => {
      const joint = this.bound!.joints.get(name)!;
      const wanted =
        { planar: 'three numbers', floating: 'six numbers' }[joint.type as string] ?? 'one number';
      const message = `Joint ${quote(joint.name)} is ${joint.type} and holds still until it is given ${wanted}.`;
      return { code: 'invalid-joint-value', severity: 'warning', message };
    });
  }

  private valueFor(link: SceneLink<TNode>, joint: Joint): JointValue {
    const input = this.inputs.get(joint.name);
    const { leader } = link;
    link.valueStamp = input?.stamp ?? 0;
    // A follower's own value wins until its leader is given a later one.
    if (leader && joint.mimic && (!input || leader.valueStamp > input.stamp)) {
      link.valueStamp = leader.valueStamp;
      const value =
        (typeof leader.value === 'number' ? leader.value : 0) * joint.mimic.multiplier + joint.mimic.offset;
      return isDrawable(value) ? value : link.value;
    }
    const value = input?.value ?? restValue(joint)!;
    const fits = valueCount(value) === valueCount(link.value);
    if (fits === this.miscounted.has(joint.name)) {
      if (fits) this.miscounted.delete(joint.name);
      else this.miscounted.add(joint.name);
      this.onProblems();
    }
    return fits ? value : link.value;
  }
}

/** Whether an edit of the joint leaves alone which links move, and which follow which. */
function movesAsBefore(joint: Joint | undefined, { joints }: UrdfModel): boolean {
  const before = joint && joints.get(joint.name);
  return (
    before !== undefined &&
    before.child === joint?.child &&
    before.type === joint.type &&
    deepEqual(before.mimic, joint.mimic)
  );
}
