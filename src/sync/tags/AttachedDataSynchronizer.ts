import { poseFromXyzRpy } from '../../base/math/pose.js';
import { quote } from '../../base/text/messages.js';
import type { XmlElement } from '../../base/text/xml.js';
import type { Description } from '../../urdf/read/assemble.js';
import { ElementError } from '../../urdf/read/AttributeReader.js';
import { generateNonReferenceId } from '../../urdf/model/ids.js';
import { deepEqual } from '../../urdf/model/immutable.js';
import { readTag, type TagPlace } from '../../urdf/read/readTag.js';
import type { ChangeLog } from '../robot/ChangeLog.js';
import type { LinkOwner, SceneLink } from '../robot/SceneLink.js';
import type { Appearances } from '../draw/appearance.js';
import { HookRunner, type TagRegistry } from './tagHooks.js';
import type { AttachedData, Problem, ProblemCode } from '../types.js';

/** For one robot. Each tag takes a node, and often a panel. */
const MAX_TAGS = 10_000;

interface WantedTag<TNode> {
  readonly element: XmlElement;
  readonly place: TagPlace;
  readonly parent: SceneLink<TNode>;
}

interface Anchor<TNode> {
  readonly data: { -readonly [Field in keyof AttachedData<TNode>]: AttachedData<TNode>[Field] };
  readonly hooks: HookRunner<TNode>;
  wanted: WantedTag<TNode>;
  visible: boolean;
}

/** Keeps an anchor node for each `<tooltip>`, `<align_point>` and registered tag of its `SceneRobot`, and runs their hooks. */
export class AttachedDataSynchronizer<TNode> {
  readonly data = new Map<string, AttachedData<TNode>>();
  private readonly anchors = new Map<string, Anchor<TNode>>();
  private readonly places = new WeakMap<XmlElement, TagPlace>();
  private faults: Problem[] = [];
  private tagless: { readonly extensions: readonly XmlElement[]; readonly version: number } | undefined;

  constructor(
    private readonly robot: LinkOwner<TNode> & { readonly appearances: Appearances },
    private readonly registry: TagRegistry<TNode>,
    private readonly report: (problem: Problem) => void,
  ) {}

  sync(description: Description, links: ReadonlyMap<string, SceneLink<TNode>>, log: ChangeLog): void {
    // Most robots have dozens of extensions and no tag among them, so the same list is not searched twice.
    const { extensions } = description.model;
    const { version } = this.registry;
    if (extensions === this.tagless?.extensions && version === this.tagless.version) return;
    const wanted = this.findTags(description, links);
    for (const [name, { data }] of this.anchors) {
      const lasts = wanted.get(name)?.element.tag === data.element.tag;
      if (!lasts || this.robot.stage.adapter.stateOf(data.node) === 'disposed') this.remove(name, log);
    }
    for (const [name, tag] of wanted) {
      const anchor = this.anchors.get(name);
      if (anchor) this.update(anchor, tag, log);
      else this.create(tag, log);
    }
    this.restyle();
    this.tagless = wanted.size + this.faults.length === 0 ? { extensions, version } : undefined;
  }

  /** An anchor hides with its link, and takes along what was hung on it. */
  restyle(): void {
    for (const anchor of this.anchors.values()) {
      const { visible } = this.robot.appearances.styleOf(anchor.data.link);
      if (visible !== anchor.visible) this.robot.stage.adapter.setVisible(anchor.data.node, visible);
      anchor.visible = visible;
    }
  }

  problems(): Problem[] {
    return [...this.faults, ...[...this.anchors.values()].flatMap(({ hooks }) => hooks.problems())];
  }

  clear(log: ChangeLog): void {
    for (const name of this.anchors.keys()) this.remove(name, log);
    this.faults = [];
    this.tagless = undefined;
  }

  private findTags(
    { model, outline }: Description,
    links: ReadonlyMap<string, SceneLink<TNode>>,
  ): Map<string, WantedTag<TNode>> {
    const wanted = new Map<string, WantedTag<TNode>>();
    this.faults = [];
    for (const element of model.extensions) {
      if (!this.registry.tracks(element.tag)) continue;
      const warn = (code: ProblemCode, message: string): void => {
        this.faults.push({ code, severity: 'warning', message, ...outline.positionOf(element) });
      };
      if (wanted.size + this.faults.length === MAX_TAGS) {
        warn('invalid-tag', `Tags after the first ${MAX_TAGS} of a robot are left out. Remove some.`);
        break;
      }
      try {
        const place = this.places.get(element) ?? readTag(element);
        this.places.set(element, place);
        const parent = links.get(place.parent) ?? links.get(model.joints.get(place.parent)?.child ?? '');
        const name = `<${element.tag}> ${quote(place.name)}`;
        if (wanted.has(place.name))
          warn('invalid-tag', `${name} is left out: an earlier tag has its name. Rename it.`);
        else if (parent) wanted.set(place.name, { element, place, parent });
        else
          warn(
            'missing-parent',
            `${name} will appear once there is a link or joint named ${quote(place.parent)}.`,
          );
      } catch (error) {
        if (!(error instanceof ElementError)) throw error;
        warn('invalid-tag', `${error.message} The tag is left out.`);
      }
    }
    return wanted;
  }

  private create(wanted: WantedTag<TNode>, log: ChangeLog): void {
    const { element, place, parent } = wanted;
    const { name } = place;
    const node = this.robot.stage.nodes.create(name);
    const data = { name, topic: element.attributes.topic, link: parent.name, node, element };
    const hooks = new HookRunner(this.registry, data, this.robot.instance, this.report);
    this.robot.stage.adapter.setParent(node, parent.node);
    this.pose(node, place);
    this.anchors.set(name, { data, hooks, wanted, visible: true });
    this.data.set(name, data);
    log.created.push(idOf(name));
    hooks.sync();
  }

  private update(anchor: Anchor<TNode>, wanted: WantedTag<TNode>, log: ChangeLog): void {
    const { adapter, nodes } = this.robot.stage;
    const { data, wanted: before } = anchor;
    const { element, place, parent } = wanted;
    const moved = parent !== before.parent;
    const edited = !deepEqual(element, before.element);
    const astray = !nodes.hangsOn(data.node, parent.node);
    if (astray) adapter.setParent(data.node, parent.node);
    if ((astray && !moved) || !deepEqual(place.origin, before.place.origin)) this.pose(data.node, place);
    anchor.wanted = wanted;
    Object.assign(data, { topic: element.attributes.topic, link: parent.name, element });
    if (moved) log.moved.push(idOf(data.name));
    if (edited && !deepEqual(withoutParent(element), withoutParent(before.element)))
      log.updated.push(idOf(data.name));
    anchor.hooks.sync(moved || edited ? before.element : undefined);
  }

  private remove(name: string, log: ChangeLog): void {
    const { data, hooks } = this.anchors.get(name)!;
    hooks.removeAll();
    this.anchors.delete(name);
    this.data.delete(name);
    this.robot.stage.nodes.dispose(data.node);
    log.deleted.push(idOf(name));
  }

  private pose(node: TNode, { origin }: TagPlace): void {
    this.robot.stage.adapter.setPose(node, poseFromXyzRpy(origin.xyz, origin.rpy));
  }
}

function idOf(name: string): string {
  return generateNonReferenceId({ kind: 'tag', name });
}

function withoutParent(element: XmlElement): XmlElement {
  return { ...element, children: element.children.filter(({ tag }) => tag !== 'parent') };
}
