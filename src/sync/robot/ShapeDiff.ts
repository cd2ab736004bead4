import type { Description } from '../../urdf/read/assemble.js';
import { generateNonReferenceId } from '../../urdf/model/ids.js';
import { deepEqual } from '../../urdf/model/immutable.js';
import type { Link, Visual } from '../../urdf/model/model.js';
import { looksAlike, materialOf } from '../../urdf/read/palette.js';
import type { Steps } from '../../base/steps.js';
import type { ChangeLog } from './ChangeLog.js';
import { matchSiblings } from './matchSiblings.js';
import { SceneShape, type ShapeOwner, type ShapeSpec } from '../draw/SceneShape.js';
import type { Stage } from '../draw/Stage.js';

interface Sibling<TNode> {
  readonly id: string;
  readonly shape: SceneShape<TNode>;
  readonly spec: ShapeSpec;
}

/** Keeps the visuals and collisions of its `SceneLink` equal to the link's description, changing only what differs. */
export class ShapeDiff<TNode> {
  /** What is on show. */
  shapes: readonly SceneShape<TNode>[] = [];
  private current: readonly Sibling<TNode>[] = [];
  private next: Sibling<TNode>[] | undefined;

  constructor(
    private readonly stage: Stage<TNode>,
    private readonly owner: ShapeOwner<TNode>,
  ) {}

  /** Matches the link's shapes to the present ones and makes the new ones, with no visible effect. */
  *prepare(link: Link, { palette }: Description, baseUrl: string | undefined): Steps {
    const next: Sibling<TNode>[] = (this.next = []);
    for (const kind of ['visual', 'collision'] as const) {
      const elements: readonly Visual[] = kind === 'visual' ? link.visuals : link.collisions;
      if (elements.length === 0) continue;
      const before = this.current.filter(({ shape }) => shape.kind === kind);
      const isNew = before.length === 0;
      const elementsBefore = isNew ? undefined : before.map(({ spec }) => spec.element);
      const matches = elementsBefore ? matchSiblings(elementsBefore, elements) : [];
      // Ids that are about to go are not handed on, so that no id is both deleted and created.
      const takenIds = isNew ? undefined : new Set(before.map(({ id }) => id));
      const ordinals = elements.length > 1 ? new Map<string | undefined, number>() : undefined;
      for (let index = 0; index < elements.length; index++) {
        const element = elements[index];
        const spec = { element, material: materialOf(element, palette), baseUrl };
        if (!isNew && matches[index] >= 0) {
          next.push({ ...before[matches[index]], spec });
          continue;
        }
        const { name } = element;
        let ordinal = ordinals?.get(name) ?? 0;
        let id: string;
        do id = generateNonReferenceId({ kind, link: link.name, name, ordinal: ordinal++ });
        while (takenIds?.has(id));
        ordinals?.set(name, ordinal);
        next.push({ id, spec, shape: new SceneShape(this.stage, this.owner, kind, spec) });
        // No pause follows the last shape, since `LinkDiff` pauses after each link.
        if (index < elements.length - 1) yield;
      }
    }
  }

  /** Shows what `prepare` made ready, if it ran. */
  commit(log: ChangeLog): void {
    const { next } = this;
    if (!next) return;
    const gone =
      this.current.length > 0 ? new Map(this.current.map(({ id, shape }) => [id, shape])) : undefined;
    for (const { id, shape, spec } of next) {
      if (!gone?.delete(id)) {
        shape.reveal();
        log.created.push(id);
      } else if (!sameSpec(shape.spec, spec)) {
        shape.spec = spec;
        shape.refresh();
        log.updated.push(id);
      }
    }
    gone?.forEach((shape, id) => {
      shape.dispose();
      log.deleted.push(id);
    });
    this.current = next;
    this.shapes = next.map(({ shape }) => shape);
    this.next = undefined;
  }

  /** Drops what `prepare` made. */
  abandon(): void {
    if (!this.next) return;
    const shown = new Set(this.shapes);
    for (const { shape } of this.next) if (!shown.has(shape)) shape.dispose();
    this.next = undefined;
  }

  /** Includes the shapes that are prepared and not yet shown. */
  restyle(): void {
    for (const shape of this.shapes) shape.restyle();
    for (const { shape } of this.next ?? []) shape.restyle();
  }

  dispose(log: ChangeLog): void {
    this.abandon();
    this.next = [];
    this.commit(log);
  }
}

function sameSpec(a: ShapeSpec | undefined, b: ShapeSpec): boolean {
  return a?.baseUrl === b.baseUrl && looksAlike(a?.material, b.material) && deepEqual(a?.element, b.element);
}
