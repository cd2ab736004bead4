import { quote, quoteSome } from '../../base/text/messages.js';
import { tooLongAChain, tooManyLinks, type UrdfLimits } from '../model/limits.js';
import type { Joint, Link } from '../model/model.js';
import type { Outline } from './Outline.js';
import { timeToPause, type Steps } from '../../base/steps.js';

/** A link with the joint that carries it. */
export interface Branch {
  readonly link: Link;
  readonly joint: Joint | undefined;
  /** Links from the root to this one, both counted. */
  readonly depth: number;
}

interface GrowingBranch {
  readonly link: Link;
  joint: Joint | undefined;
  depth: number;
  readonly children: GrowingBranch[];
}

/** Checks that links and joints form one tree, and lists it with parents before their children. */
export function* buildTree(
  links: ReadonlyMap<string, Link>,
  joints: ReadonlyMap<string, Joint>,
  outline: Outline,
): Steps<Branch[]> {
  if (links.size === 0)
    throw outline.error('invalid-tree', 'The robot has no link. Add at least one <link>.');
  const branches = new Map<string, GrowingBranch>();
  let round = 0;
  for (const link of links.values()) {
    branches.set(link.name, { link, joint: undefined, depth: 0, children: [] });
    if (timeToPause(round++)) yield;
  }

  const branchAt = (joint: Joint, end: 'parent' | 'child'): GrowingBranch => {
    const branch = branches.get(joint[end]);
    if (branch) return branch;
    const cause = `Joint ${quote(joint.name)} names the ${end} link ${quote(joint[end])}, which does not exist.`;
    throw outline.error('invalid-tree', `${cause} Add the link or correct the name.`, joint, `<${end}`);
  };
  for (const joint of joints.values()) {
    const parent = branchAt(joint, 'parent');
    const child = branchAt(joint, 'child');
    if (child.joint) {
      const both = `joints ${quote(child.joint.name)} and ${quote(joint.name)}`;
      const message = `Link ${quote(joint.child)} has two parents, through ${both}. Remove one of them.`;
      throw outline.error('invalid-tree', message, joint);
    }
    child.joint = joint;
    parent.children.push(child);
    if (timeToPause(round++)) yield;
  }

  const tree: GrowingBranch[] = [];
  for (const branch of branches.values()) if (!branch.joint) tree.push(branch);
  if (tree.length > 1) {
    const roots = quoteSome(tree.map(({ link }) => link.name));
    const message = `The robot has ${tree.length} root links, ${roots}. Connect them with joints, so that one is left.`;
    throw outline.error('invalid-tree', message, tree[1].link);
  }
  for (const branch of tree) {
    branch.depth++;
    for (const child of branch.children) {
      child.depth = branch.depth;
      tree.push(child);
    }
  }
  if (tree.length < branches.size) throw loopError(branches, outline);
  return tree;
}

export function checkTreeSize(tree: readonly Branch[], limits: UrdfLimits, outline: Outline): void {
  if (tree.length > limits.links) throw outline.error('limit-exceeded', tooManyLinks(limits.links));
  const { link, depth } = tree[tree.length - 1];
  if (depth <= limits.chainLength) return;
  throw outline.error('limit-exceeded', tooLongAChain(link.name, limits.chainLength), link);
}

/** Every link that the root does not reach has a parent, so following parents from one must lead into a loop. */
function loopError(branches: ReadonlyMap<string, GrowingBranch>, outline: Outline): Error {
  const path = new Set<Joint>();
  let joint = [...branches.values()].find(({ depth }) => depth === 0)!.joint!;
  for (; !path.has(joint); joint = branches.get(joint.parent)!.joint!) path.add(joint);
  const loop = [...path].slice([...path].indexOf(joint));
  const links = quoteSome(loop.map(({ child }) => child));
  const joints = quoteSome(loop.map(({ name }) => name));
  const message = `The links ${links} form a loop through the joints ${joints}. URDF must be a tree: remove a joint.`;
  return outline.error('invalid-tree', message, joint);
}
