/* Finds a robot's arms. URDF does not say what a chain of joints is for, so this goes by shape and by names. */
import type { Joint, UrdfModel } from 'urdf-sync';

export interface Limb {
  /** The link at its end. */
  readonly tool: string;
  /** False for what may be a leg, a head or a finger, which gets a goal only if the user chooses it. */
  readonly isArm: boolean;
}

/** A joint that moves by itself, and the next such joints beyond it. */
interface Branch {
  readonly joint: Joint;
  readonly next: Branch[];
  /** The number of such joints on the longest way to a tip, this one included. */
  depth: number;
}

const MIN_LIMB_JOINTS = 2;
const MIN_ARM_JOINTS = 3;
/** A chain this long is an arm whatever it carries, and not a torso. */
const WHOLE_ARM_JOINTS = 5;
/** So many limbs of one length on one body are legs or fingers. */
const MIN_LEGS = 3;
const NO_ARM = wordsIn('leg|hip|thigh|knee|shank|shin|calf|ankle|foot|toe|head|neck|finger|thumb');
const WHEEL = wordsIn('wheel|caster');
const FINGER = /finger|jaw|knuckle/i;
/** A joint that turns the whole gripper is the arm's wrist. */
const GRIP_JOINT = /grip(?!.*(roll|pitch|yaw))/i;
/** By convention these name the point that planners move. */
const TOOL = /(tool0|flange|tcp)$/i;

export function limbsOf({ root, joints }: UrdfModel): Limb[] {
  const below = new Map<string, Joint[]>();
  for (const joint of joints.values()) below.set(joint.parent, [...(below.get(joint.parent) ?? []), joint]);
  const limbs: Limb[] = [];
  const forks = [branchesOf(root, below)];
  for (const fork of forks) {
    const chains = fork.map(chainFrom);
    for (const chain of chains) {
      const { joint, next, depth } = chain.at(-1)!;
      if (chain.length < WHOLE_ARM_JOINTS && depth - 1 > chain.length) forks.push(next);
      else if (chain.filter(({ joint }) => joint.type !== 'prismatic').length >= MIN_LIMB_JOINTS) {
        const alike = chains.filter(({ length }) => length === chain.length).length;
        const names = wordsOf(chain.map(({ joint }) => `${joint.name} ${joint.child}`).join(' '));
        const isLeg = alike >= MIN_LEGS && chain.length < WHOLE_ARM_JOINTS;
        const isArm = chain.length >= MIN_ARM_JOINTS && !isLeg && !NO_ARM.test(names);
        if (!WHEEL.test(names)) limbs.push({ tool: toolOn(joint.child, below), isArm });
      }
    }
  }
  return limbs;
}

/** The tree of joints that move by themselves. A mobile base's planar or floating joint is no part of a limb. */
function branchesOf(root: string, below: ReadonlyMap<string, Joint[]>): Branch[] {
  const top: Branch[] = [];
  const all: Branch[] = [];
  const queue = [{ link: root, into: top }];
  for (const { link, into } of queue) {
    for (const joint of below.get(link) ?? []) {
      const moves = !joint.mimic && ['revolute', 'continuous', 'prismatic'].includes(joint.type);
      const branch: Branch = { joint, next: [], depth: 1 };
      if (moves) for (const list of [into, all]) list.push(branch);
      queue.push({ link: joint.child, into: moves ? branch.next : into });
    }
  }
  for (const branch of all.reverse())
    for (const { depth } of branch.next) branch.depth = Math.max(branch.depth, depth + 1);
  return top;
}

/** Follows a branch to its gripper or its next real fork. A piston or a camera on the side is no fork. */
function chainFrom(first: Branch): Branch[] {
  const chain = [first];
  for (const { next } of chain) {
    const [main, side] = [...next].sort((a, b) => b.depth - a.depth) as (Branch | undefined)[];
    const isFork = main && side && (side.depth > 2 || main.depth < side.depth + 2);
    const isGripper = main && chain.length >= MIN_ARM_JOINTS && opensGripper(main.joint);
    if (main && !isFork && !isGripper) chain.push(main);
  }
  return chain;
}

function opensGripper({ name, child }: Joint): boolean {
  return GRIP_JOINT.test(name) || FINGER.test(`${name} ${child}`);
}

function toolOn(last: string, below: ReadonlyMap<string, Joint[]>): string {
  const links = [last];
  for (const link of links)
    for (const { type, child } of below.get(link) ?? []) if (type === 'fixed') links.push(child);
  return links.find((link) => TOOL.test(link)) ?? last;
}

function wordsIn(list: string): RegExp {
  return new RegExp(`\\b[lr]?(${list})\\b`);
}

/** "LeftHipYaw_1" becomes "left hip yaw ". */
function wordsOf(name: string): string {
  return name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .replace(/[^A-Za-z]+/g, ' ')
    .toLowerCase();
}
