import { resolveAddress } from '../../assets/load/address.js';
import { quote } from '../../base/text/messages.js';
import type { Description } from '../../urdf/read/assemble.js';
import {
  emptyBox,
  growBox,
  identityMatrix,
  mirrors,
  multiplyMatrices,
  type Box,
  type Matrix,
} from '../../base/math/matrix.js';
import type { Material, Visual } from '../../urdf/model/model.js';
import type { Style } from './appearance.js';
import { BatchCopy } from './Batch.js';
import {
  hasEffect,
  ownLook,
  passCount,
  styledLook,
  textureOf,
  usesPaint,
  type Paint,
  type ShapeKind,
} from './looks.js';
import { axesParts, placeParts } from './placeParts.js';
import type { Problem } from '../types.js';
import { isAwaited, ShapeAssets, type AssetFailure } from './ShapeAssets.js';
import type { ReadyPart, Stage } from './Stage.js';

/** A link's style, with what its robot's root adds: it may be hidden or mirrored. */
export interface ShapeStyle extends Style {
  readonly mirrored: boolean;
}

/** A link, as its shapes see it. */
export interface ShapeOwner<TNode> {
  readonly name: string;
  readonly node: TNode;
  readonly style: ShapeStyle;
  readonly robot: { noteFailures(shape: SceneShape<TNode>): void };
  /** Asks for `place` to be called before the next draw. */
  markShapesChanged(): void;
}

/** What the description says of a shape. A link's axes have none. */
export interface ShapeSpec {
  readonly element: Visual;
  readonly material: Material | undefined;
  readonly baseUrl: string | undefined;
}

/** A robot may have hundreds of thousands of shapes, so all their empty lists are this one. */
const NONE: readonly never[] = [];
const toWorld = identityMatrix();

/** A visual, a collision or the axes of its `SceneLink`. It loads its files and keeps its copies in the right batches. */
export class SceneShape<TNode> {
  failures: readonly AssetFailure[] = NONE;
  readonly assets: ShapeAssets;
  private copies: readonly BatchCopy<TNode>[] = NONE;
  /** The last parts that were fully loaded. They stay on show while the next ones load. */
  private ready: readonly ReadyPart[] = NONE;
  private state: 'staged' | 'shown' | 'disposed' = 'staged';
  private active = false;

  /** It is not drawn until `reveal`, so that a robot can be built over several frames. */
  constructor(
    private readonly stage: Stage<TNode>,
    readonly owner: ShapeOwner<TNode>,
    readonly kind: ShapeKind,
    public spec?: ShapeSpec,
  ) {
    this.assets = new ShapeAssets(stage.assets, () => stage.refreshLater(this));
    if (this.isWanted()) this.refresh();
  }

  reveal(): void {
    this.state = 'shown';
    this.showCopies();
  }

  /** Brings the shape up to date with its spec and with what has loaded. */
  refresh(): void {
    this.active = this.isWanted();
    if (this.active) this.load();
    else {
      this.assets.release();
      this.ready = [];
    }
    const failures = this.assets.failures();
    const hadFailures = this.failures.length > 0;
    this.failures = failures.length > 0 ? failures : NONE;
    if (hadFailures || failures.length > 0) this.owner.robot.noteFailures(this);
    this.assignCopies();
  }

  /** Brings the shape up to date with its owner's style. */
  restyle(): void {
    if (this.active === this.isWanted()) this.assignCopies();
    else this.refresh();
  }

  place(linkToWorld: Readonly<Matrix>): void {
    for (const copy of this.copies) copy.batch?.place(copy, linkToWorld);
  }

  /** The parts that can be seen on the real robot, whatever the twin's appearance. */
  visibleParts(): ReadyPart[] {
    return this.kind === 'visual' ? this.ready.filter(({ look }) => look.color[3] > 0) : [];
  }

  /** Undefined if nothing is drawn. */
  bounds(linkToWorld: Readonly<Matrix>): Box | undefined {
    let box: Box | undefined;
    for (const { batch, index, matrix } of this.copies) {
      if (batch && index >= 0)
        growBox((box ??= emptyBox()), batch.geometry.bounds, multiplyMatrices(toWorld, linkToWorld, matrix));
    }
    return box && box[0] <= box[3] ? box : undefined;
  }

  problems({ outline, model }: Description): Problem[] {
    const { name } = this.owner;
    const geometry = this.spec?.element.geometry;
    const written = geometry?.type === 'mesh' ? geometry.filename : '<material';
    const position = outline.positionOf(model.links.get(name), written);
    return this.failures.map(({ kind, address, reason }) => ({
      code: kind === 'mesh' ? 'mesh-failed' : 'material-failed',
      severity: kind === 'mesh' ? 'error' : 'warning',
      message: `The ${kind} ${quote(address)} of link ${quote(name)} did not load. ${reason}`,
      ...position,
    }));
  }

  dispose(): void {
    this.state = 'disposed';
    this.refresh();
  }

  private isWanted(): boolean {
    return this.state !== 'disposed' && (this.kind !== 'collision' || this.owner.style.collisions);
  }

  private load(): void {
    const { element, material, baseUrl } = this.spec ?? {};
    const geometry = element?.geometry;
    const { partsCache } = this.stage;
    const cached = element && partsCache.get(element);
    const sameBase = cached !== undefined && cached.baseUrl === baseUrl;
    const address = sameBase
      ? cached.address
      : geometry?.type === 'mesh'
        ? resolveAddress(geometry.filename, baseUrl)
        : undefined;
    const mesh = this.assets.holdMesh(address);
    if (isAwaited(mesh)) return;
    if (sameBase && cached.material === material && cached.mesh === mesh?.value) {
      this.assets.holdTextures([]);
      this.ready = cached.parts;
      return;
    }

    const placed = element ? placeParts(element, mesh?.value?.parts ?? []) : axesParts();
    const paint: Paint | undefined = material && {
      color: material.color,
      texture: material.texture && resolveAddress(material.texture, baseUrl),
    };
    const painted = placed.map(({ part }) => usesPaint(part, paint, this.stage.preferUrdfMaterials));
    const textures = this.assets.holdTextures(
      this.kind === 'visual' ? placed.map(({ part }, i) => textureOf(part, paint, painted[i])) : [],
    );
    // With nothing to keep on show, a mesh without its textures is better than a gap.
    if (this.ready.length > 0 && textures.some(isAwaited)) return;
    this.ready = placed.map(({ part, matrix }, i) => {
      return { part, matrix, look: ownLook(part, paint, painted[i], textures.at(i)?.value) };
    });
    // Only parts with no texture are cached. A collision loads none, but may share its element with a visual.
    if (this.spec && !placed.some(({ part }, i) => textureOf(part, paint, painted[i])))
      partsCache.set(this.spec.element, { baseUrl, material, address, mesh: mesh?.value, parts: this.ready });
  }

  private assignCopies(): void {
    const { batches } = this.stage;
    const { owner, copies: before, ready } = this;
    const count = ready.length * passCount(this.kind, owner.style);
    for (let i = count; i < before.length; i++) batches.release(before[i]);
    // The array is made at its final size, since V8 reserves 16 more places in an array that is pushed to.
    if (before.length !== count)
      this.copies = (count > ready.length ? [...ready, ...ready] : ready).map(
        (_, i) => before.at(i) ?? new BatchCopy(owner),
      );
    for (let i = 0; i < count; i++) {
      const { part, matrix, look } = ready[i % ready.length];
      const pass = Math.floor(i / ready.length);
      const copy = this.copies[i];
      copy.matrix = matrix;
      const mirrored = owner.style.mirrored !== mirrors(matrix);
      batches.assign(copy, part.geometry, styledLook(this.kind, look, owner.style, pass), mirrored);
    }
    this.showCopies();
  }

  private showCopies(): void {
    const { owner } = this;
    const drawn = this.state === 'shown' && owner.style.visible;
    for (const copy of this.copies) copy.batch?.setDrawn(copy, drawn && hasEffect(copy.batch.look));
    if (drawn) owner.markShapesChanged();
  }
}
