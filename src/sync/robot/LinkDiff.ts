import type { Description } from '../../urdf/read/assemble.js';
import { generateNonReferenceId } from '../../urdf/model/ids.js';
import { deepEqual } from '../../urdf/model/immutable.js';
import type { Joint, Link } from '../../urdf/model/model.js';
import { samePalette } from '../../urdf/read/palette.js';
import { timeToPause, type Steps } from '../../base/steps.js';
import { ChangeLog } from './ChangeLog.js';
import { SceneLink, type LinkOwner } from './SceneLink.js';

/** An edit that is ready to be shown. */
interface Draft<TNode> {
  readonly description: Description;
  readonly baseUrl: string | undefined;
  /** In the order of the description's tree. */
  readonly links: SceneLink<TNode>[];
  readonly added: Map<string, SceneLink<TNode>>;
}

/**
 * Keeps the links of its `SceneRobot` equal to a description. Links are matched by name, and skipped where the old
 * and the new model share the object. `prepare` does the slow part out of sight, and `commit` shows it in one frame.
 */
export class LinkDiff<TNode> {
  readonly links = new Map<string, SceneLink<TNode>>();
  parentsFirst: readonly SceneLink<TNode>[] = [];
  /** The same links as engine nodes. */
  readonly nodes = new Map<string, TNode>();
  private shown: Draft<TNode> | undefined;
  private draft: Draft<TNode> | undefined;
  /** Nodes of deleted links, parents first. */
  private readonly trash: TNode[] = [];

  constructor(private readonly robot: LinkOwner<TNode>) {}

  *prepare(description: Description, baseUrl: string | undefined): Steps {
    const { shown } = this;
    const draft: Draft<TNode> = (this.draft = { description, baseUrl, links: [], added: new Map() });
    const sameSurroundings =
      shown !== undefined &&
      shown.baseUrl === baseUrl &&
      samePalette(shown.description.palette, description.palette);
    const { tree } = description;
    for (let index = 0; index < tree.length; index++) {
      const { link, joint } = tree[index];
      const atIndex = shown?.links[index];
      const known = atIndex?.link === link ? atIndex : this.links.get(link.name);
      const sceneLink = known ?? new SceneLink(this.robot, link);
      draft.links.push(sceneLink);
      if (!known) {
        draft.added.set(link.name, sceneLink);
        const parent = joint && draft.added.get(joint.parent);
        if (parent) sceneLink.attach(parent);
        sceneLink.setJoint(joint);
        sceneLink.setValue(sceneLink.value);
      }
      if (!known || !sameSurroundings || sceneLink.link !== link) {
        yield* sceneLink.shapeDiff.prepare(link, description, baseUrl);
        yield;
      } else if (timeToPause(draft.links.length)) yield;
    }
  }

  /** Shows the prepared edit, and returns the links whose joints changed and need their value again. */
  commit(log: ChangeLog): SceneLink<TNode>[] {
    const draft = this.draft!;
    const { tree, model } = draft.description;
    const before = this.shown?.description.model;
    const rejoined: SceneLink<TNode>[] = [];
    let jointReplaced = false;
    for (const [name, sceneLink] of draft.added) this.links.set(name, sceneLink);

    // From the root down, so that a link is never hung on what is still its own descendant.
    for (let index = 0; index < tree.length; index++) {
      const { link, joint } = tree[index];
      const sceneLink = draft.links[index];
      const isNew = draft.added.size > 0 && draft.added.has(link.name);
      const parent =
        joint &&
        (joint === sceneLink.joint && sceneLink.parent ? sceneLink.parent : this.links.get(joint.parent));
      const isMoved = parent !== sceneLink.parent;
      const touched = sceneLink.attach(parent);
      if (isNew || touched) this.nodes.set(link.name, sceneLink.node);
      if (isNew || (touched && !isMoved)) log.created.push(sceneLink.id);
      else if (isMoved) log.moved.push(sceneLink.id);
      if (link !== sceneLink.link && !sameButForShapes(link, sceneLink.link)) log.updated.push(sceneLink.id);
      sceneLink.link = link;
      if (joint && (isNew || joint !== sceneLink.joint)) logJoint(joint, before?.joints.get(joint.name), log);
      if (joint !== sceneLink.joint) {
        jointReplaced ||= joint?.name !== sceneLink.joint?.name;
        sceneLink.setJoint(joint);
        rejoined.push(sceneLink);
      }
      if (isNew) sceneLink.restyle();
      sceneLink.shapeDiff.commit(log);
    }

    const isGone = ({ name }: SceneLink<TNode>): boolean => !model.links.has(name);
    if (this.links.size > tree.length) this.retire(this.parentsFirst.filter(isGone), log);
    if (before && (jointReplaced || this.parentsFirst.length + draft.added.size > tree.length))
      this.logDeletedJoints((name) => !model.joints.has(name), log);
    this.parentsFirst = draft.links;
    this.shown = draft;
    draft.added.clear();
    this.draft = undefined;
    return rejoined;
  }

  /** Drops an edit that was prepared and not committed. */
  abandon(): void {
    const { draft } = this;
    if (!draft) return;
    this.draft = undefined;
    for (const sceneLink of draft.links) sceneLink.shapeDiff.abandon();
    this.retire([...draft.added.values()], new ChangeLog());
  }

  /** Stops drawing the robot, and leaves its link nodes and its roots to `emptyTrash`. */
  clear(log: ChangeLog, roots: readonly TNode[]): void {
    this.trash.push(...roots);
    this.retire(this.parentsFirst, log);
    this.abandon();
    this.logDeletedJoints(() => true, log);
    this.parentsFirst = [];
    this.shown = undefined;
  }

  /** Disposes the nodes of deleted links, which nothing shows any more. */
  *emptyTrash(): Steps {
    while (this.trash.length > 0) {
      this.robot.stage.nodes.dispose(this.trash.pop()!);
      if (this.trash.length % 16 === 15) yield;
    }
  }

  private retire(links: readonly SceneLink<TNode>[], log: ChangeLog): void {
    for (const sceneLink of links) {
      log.deleted.push(sceneLink.id);
      sceneLink.retire(log);
      this.links.delete(sceneLink.name);
      this.nodes.delete(sceneLink.name);
      this.trash.push(sceneLink.node);
    }
  }

  private logDeletedJoints(isGone: (name: string) => boolean, log: ChangeLog): void {
    for (const name of this.shown?.description.model.joints.keys() ?? []) {
      if (isGone(name)) log.deleted.push(generateNonReferenceId({ kind: 'joint', name }));
    }
  }
}

function logJoint(joint: Joint, before: Joint | undefined, log: ChangeLog): void {
  if (deepEqual(joint, before)) return;
  (before ? log.updated : log.created).push(generateNonReferenceId({ kind: 'joint', name: joint.name }));
}

function sameButForShapes(a: Link, b: Link): boolean {
  return deepEqual(a.inertial, b.inertial) && deepEqual(a.unknown, b.unknown);
}
