import type { LoadedTexture } from '../../assets/AssetLibrary.js';
import { emptyBox, growBox, identityMatrix, multiplyMatrices, type Matrix } from '../../base/math/matrix.js';
import type { GeometryData, Look, SceneBatch } from '../SceneAdapter.js';

const product = identityMatrix();
const bounds = emptyBox();

/** One use of a geometry, owned by a shape or a display. Hidden, it keeps its batch, so showing it again is cheap. */
export class BatchCopy<TNode> {
  batch: Batch<TNode> | undefined;
  /** Its place among the batch's drawn copies, or -1. */
  index = -1;
  /** From the geometry to its link. */
  matrix: Readonly<Matrix> = product;
  /** The largest factor by which the matrix stretches the geometry. */
  scale = 0;

  /** @param link What a ray that hits the copy finds. Its node is replaced if the app disposes it. */
  constructor(readonly link: { readonly node: TNode }) {}
}

/** The copies of one geometry with one look, as a packed array of world matrices. `Batches` owns it. */
export class Batch<TNode> {
  readonly drawn: BatchCopy<TNode>[] = [];
  users = 0;
  inScene: SceneBatch<TNode> | undefined;
  /** Whether the engine refused it. It is then not tried again until the next sync. */
  failed = false;
  /** The geometry, or the level of it, that the engine has. */
  shown: GeometryData;
  /** The largest scale of its drawn copies, at the `TriangleBudget`'s last plan. */
  scale = 0;
  /** How many copies the engine has. */
  uploaded = 0;
  private matrices = new Float32Array(16);
  private changed = false;

  constructor(
    readonly key: string,
    readonly geometry: GeometryData,
    readonly look: Look<LoadedTexture>,
    /** Engines choose the front face once for a whole draw, so mirrored copies need a batch of their own. */
    readonly mirrored: boolean,
    private readonly toUpload: Batch<TNode>[],
  ) {
    this.shown = geometry;
  }

  /** The copy is not at its place until `place` is called. */
  setDrawn(copy: BatchCopy<TNode>, drawn: boolean): void {
    if (drawn === copy.index >= 0) return;
    this.touch();
    if (drawn) {
      copy.index = this.drawn.push(copy) - 1;
      if (16 * copy.index < this.matrices.length) return;
      const grown = new Float32Array(2 * this.matrices.length);
      grown.set(this.matrices);
      this.matrices = grown;
      return;
    }
    const last = this.drawn.pop()!;
    this.matrices.copyWithin(16 * copy.index, 16 * last.index, 16 * last.index + 16);
    if (last !== copy) this.drawn[(last.index = copy.index)] = last;
    copy.index = -1;
  }

  place(copy: BatchCopy<TNode>, linkToWorld: Readonly<Matrix>): void {
    if (copy.index < 0) return;
    multiplyMatrices(product, linkToWorld, copy.matrix);
    // The batch's own mirror in x is undone here, which leaves a matrix that does not mirror.
    if (this.mirrored) for (let i = 0; i < 16; i += 4) product[i] = -product[i];
    const { matrices } = this;
    for (let i = 0, at = 16 * copy.index; i < 16; i++) matrices[at + i] = product[i];
    this.touch();
  }

  touch(): void {
    if (!this.changed) this.toUpload.push(this);
    this.changed = true;
  }

  upload(): void {
    this.changed = false;
    this.uploaded = this.drawn.length;
    emptyBox(bounds);
    for (let i = 0; i < this.drawn.length; i++) growBox(bounds, this.geometry.bounds, this.matrices, 16 * i);
    if (!(bounds[0] <= bounds[3])) bounds.fill(0);
    this.inScene?.setCopies(this.matrices, this.drawn.length, bounds);
  }
}
