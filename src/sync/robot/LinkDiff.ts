import type { Description } from '../../urdf/read/assemble.js';
import { generateNonReferenceId } from '../../urdf/model/ids.js';
import { deepEqual } from '../../urdf/model/immutable.js';
import type { Joint, Link } from '../../urdf/model/model.js';
import { samePalette } from '../../urdf/read/palette.js';
import { timeToPause, type Steps } from '../../base/steps.js';
import { ChangeLog } from './ChangeLog.js';
import { SceneLink } from './SceneLink.js';
import type { SceneRobot } from './SceneRobot.js';

/** An edit that is ready to be shown. */
interface Draft<TNode> {
  readonly description: Description;
  readonly baseUrl: string | undefined;
  /** In the order of the description's tree. */
  readonly links: SceneLink<TNode>[];
  readonly added: Map<string, SceneLink<TNode>>;
}

/**
 * Makes a robot equal a description. Links are matched by name through a flat map, and skipped by reference
 * where the model shares them. The slow part is done out of sight in `prepare`, so that `commit` can show
 * the whole edit in one frame.
 */
export class LinkDiff<TNode> {
  readonly links = new Map<string, SceneLink<TNode>>();
  /** The same links as engine nodes. */
  readonly nodes = new Map<string, TNode>();
  private shown: Draft<TNode> | undefined;
  private draft: Draft<TNode> | undefined;
  /** Nodes of deleted links, parents first. */
  private readonly trash: TNode[] = [];

  constructor(private readonly robot: SceneRobot<TNode>) {}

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
      const live = known ?? new SceneLink(this.robot, link);
      draft.links.push(live);
      if (!known) {
        draft.added.set(link.name, live);
        const parent = joint && draft.added.get(joint.parent);
        if (parent) live.attach(parent);
        live.setJoint(joint);
        live.setValue(live.value);
      }
      if (!known || !sameSurroundings || live.link !== link) {
        yield* live.content.prepare(link, description, baseUrl);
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
    this.robot.attach();
    for (const [name, live] of draft.added) this.links.set(name, live);

    // From the root down, so that a link is never hung on what is still its own descendant.
    for (let index = 0; index < tree.length; index++) {
      const { link, joint } = tree[index];
      const live = draft.links[index];
      const isNew = draft.added.size > 0 && draft.added.has(link.name);
      const parent =
        joint && (joint === live.joint && live.parent ? live.parent : this.links.get(joint.parent));
      const isMoved = parent !== live.parent;
      const touched = live.attach(parent);
      if (isNew || touched) this.nodes.set(link.name, live.node);
      if (isNew || (touched && !isMoved)) log.created.push(live.id);
      else if (isMoved) log.moved.push(live.id);
      if (link !== live.link && !sameButForShapes(link, live.link)) log.updated.push(live.id);
      live.link = link;
      if (joint && (isNew || joint !== live.joint)) logJoint(joint, before?.joints.get(joint.name), log);
      if (joint !== live.joint) {
        jointReplaced ||= joint?.name !== live.joint?.name;
        live.setJoint(joint);
        rejoined.push(live);
      }
      if (isNew) live.restyle();
      live.content.commit(log);
    }

    if (this.links.size > tree.length)
      this.retire(
        this.robot.links.filter(({ name }) => !model.links.has(name)),
        log,
      );
    if (before && (jointReplaced || this.robot.links.length + draft.added.size > tree.length))
      this.logDeletedJoints((name) => !model.joints.has(name), log);
    this.robot.links = draft.links;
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
    for (const live of draft.links) live.content.abandon();
    this.retire([...draft.added.values()], new ChangeLog());
  }

  /** Stops drawing the robot, and leaves all its nodes to `emptyTrash`. */
  clear(log: ChangeLog): void {
    this.trash.push(this.robot.root, this.robot.axes);
    this.retire(this.robot.links, log);
    this.abandon();
    this.logDeletedJoints(() => true, log);
    this.robot.links = [];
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
    for (const live of links) {
      log.deleted.push(live.id);
      live.retire(log);
      this.links.delete(live.name);
      this.nodes.delete(live.name);
      this.trash.push(live.node);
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
