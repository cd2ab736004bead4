import type { LoadedTexture } from '../../assets/AssetLibrary.js';
import { largestScale } from '../../base/math/matrix.js';
import type { Steps } from '../../base/steps.js';
import { Batch, type BatchCopy } from './Batch.js';
import { Pool } from '../../base/Pool.js';
import { callbackFailed, internalError } from '../problems.js';
import type { GeometryData, Look, SceneAdapter, SceneGeometry, SceneTexture } from '../SceneAdapter.js';
import type { TriangleBudget } from './TriangleBudget.js';
import type { Problem } from '../types.js';

/** Sorts the copies of all robots on its `Stage` into batches, and keeps the engine's objects for those. */
export class Batches<TNode> {
  readonly geometries: Pool<GeometryData, SceneGeometry<TNode>>;
  readonly textures: Pool<LoadedTexture, SceneTexture>;
  readonly byMesh = new Map<TNode, Batch<TNode>>();
  private readonly byKey = new Map<string, Batch<TNode>>();
  private readonly unused = new Map<GeometryData, Set<Batch<TNode>>>();
  private readonly toUpload: Batch<TNode>[] = [];
  private readonly serials = new WeakMap<object, number>();
  private readonly lookKeys = new WeakMap<Look<LoadedTexture>, string>();
  private serialsGiven = 0;
  private rescaled = false;

  /** @param refineLater Has `refine` run from a coming frame. */
  constructor(
    private readonly adapter: SceneAdapter<TNode>,
    private readonly budget: TriangleBudget<TNode>,
    private readonly refineLater: () => void,
    private readonly report: (problem: Problem) => void,
  ) {
    this.geometries = new Pool((data) => adapter.createGeometry(data));
    this.textures = new Pool(({ image }) => adapter.createTexture(image));
  }

  get triangles(): number {
    let corners = 0;
    for (const { drawn, shown } of this.byMesh.values()) corners += drawn.length * shown.indices.length;
    return corners / 3;
  }

  /** Puts a copy into the batch that fits. It is hidden if that is another batch than before. */
  assign(copy: BatchCopy<TNode>, geometry: GeometryData, look: Look<LoadedTexture>, mirrored: boolean): void {
    const key = `${this.serialOf(geometry)} ${+mirrored} ${this.keyOf(look)}`;
    const previous = copy.batch;
    const batch = this.byKey.get(key) ?? new Batch(key, geometry, look, mirrored, this.toUpload);
    const scale = largestScale(copy.matrix);
    if (batch === previous && scale !== copy.scale) this.rescaled = true;
    copy.scale = scale;
    if (batch.drawn.length === 0) batch.scale = Math.max(batch.scale, scale);
    if (batch === previous) return;
    this.release(copy);
    this.byKey.set(key, batch);
    if (batch.users++ === 0) this.unused.get(geometry)?.delete(batch);
    copy.batch = batch;
    // New geometry is uploaded now, inside the frame budget. A mere change of look waits for `flush`,
    // when the copy's old batch may be unused, so that its engine mesh can be taken over.
    if (!batch.inScene) {
      batch.touch();
      if (previous?.geometry !== geometry) this.putInScene(batch);
    }
  }

  release(copy: BatchCopy<TNode>): void {
    const { batch } = copy;
    if (!batch) return;
    batch.setDrawn(copy, false);
    copy.batch = undefined;
    if (--batch.users > 0) return;
    this.unused.set(batch.geometry, (this.unused.get(batch.geometry) ?? new Set<Batch<TNode>>()).add(batch));
  }

  /** Hands all changes to the engine, and frees what is no longer used. */
  flush(): void {
    const recount = this.budget.limit < Infinity && (this.rescaled || this.toUpload.some(hasOtherCount));
    if (recount && this.coarsen()) this.refineLater();
    for (let batch = this.toUpload.pop(); batch; batch = this.toUpload.pop()) {
      // A batch with no users is about to be freed.
      if (batch.users === 0) continue;
      if (!batch.inScene) this.putInScene(batch);
      batch.upload();
    }
    if (this.unused.size === 0) return;
    for (const batches of this.unused.values()) {
      for (const batch of batches) {
        this.byKey.delete(batch.key);
        this.takeOutOfScene(batch);
      }
    }
    this.unused.clear();
  }

  /** Brings every batch to its level. More detail is never urgent, and is uploaded a batch at a time. */
  *refine(): Steps {
    this.coarsen();
    for (const batch of this.byKey.values()) {
      if (this.showLevel(batch, this.budget.geometryFor(batch))) yield;
    }
  }

  /** Has the next `flush` make again the batches that the app disposed or took out. */
  repair(): void {
    const renewed = this.textures.renew((texture) => !texture.isIntact());
    for (const batch of this.byKey.values()) {
      const { texture } = batch.look;
      if (batch.inScene?.isIntact() && !(texture && renewed.has(texture))) continue;
      this.takeOutOfScene(batch);
      batch.failed = false;
      batch.touch();
    }
  }

  /** Lowers detail at once until the triangle budget is met. Returns whether some batch could have more detail. */
  private coarsen(): boolean {
    this.rescaled = false;
    for (const batch of this.byKey.values()) {
      if (batch.drawn.length > 0)
        batch.scale = batch.drawn.reduce((most, { scale }) => Math.max(most, scale), 0);
    }
    this.budget.plan(this.byKey.values());
    let refinable = false;
    for (const batch of this.byKey.values()) {
      const level = this.budget.geometryFor(batch);
      if (level.indices.length < batch.shown.indices.length) this.showLevel(batch, level);
      else refinable ||= level !== batch.shown && batch.inScene !== undefined;
    }
    return refinable;
  }

  private showLevel(batch: Batch<TNode>, level: GeometryData): boolean {
    const { inScene, shown } = batch;
    if (!inScene || level === shown) return false;
    inScene.setGeometry(this.geometries.acquire(level));
    this.geometries.release(shown);
    batch.shown = level;
    batch.touch();
    return true;
  }

  private putInScene(batch: Batch<TNode>): void {
    const { texture } = batch.look;
    if (batch.failed) return;
    let pooled = false;
    try {
      batch.shown = this.budget.geometryFor(batch);
      const sceneGeometry = this.geometries.acquire(batch.shown);
      pooled = true;
      const look = { ...batch.look, texture: texture && this.textures.acquire(texture) };
      const spare = this.spareFor(batch);
      spare?.inScene?.setLook(look);
      if (spare?.shown !== batch.shown) spare?.inScene?.setGeometry(sceneGeometry);
      batch.inScene = spare?.inScene ?? sceneGeometry.createBatch(look, batch.mirrored);
      this.byMesh.set(batch.inScene.mesh, batch);
      if (!spare) return look.shading === 'lit' ? this.showToApp(batch.inScene.mesh) : undefined;
      spare.inScene = undefined;
      this.releasePooled(spare);
    } catch (error) {
      if (pooled) this.releasePooled(batch);
      batch.failed = true;
      this.report(internalError(error));
    }
  }

  private showToApp(mesh: TNode): void {
    try {
      this.adapter.onMesh?.(mesh);
    } catch (error) {
      this.report(callbackFailed('The "onMesh" option', error));
    }
  }

  private spareFor({ geometry, mirrored, look }: Batch<TNode>): Batch<TNode> | undefined {
    const unused = this.unused.get(geometry) ?? new Set<Batch<TNode>>();
    for (const spare of unused) {
      const isSameKind = spare.look.shading === look.shading && spare.look.pass === look.pass;
      if (spare.mirrored !== mirrored || !isSameKind || !spare.inScene?.isIntact()) continue;
      unused.delete(spare);
      this.byKey.delete(spare.key);
      return spare;
    }
    return undefined;
  }

  private takeOutOfScene(batch: Batch<TNode>): void {
    const { inScene } = batch;
    if (!inScene) return;
    batch.inScene = undefined;
    this.byMesh.delete(inScene.mesh);
    inScene.dispose();
    this.releasePooled(batch);
  }

  private releasePooled({ shown, look }: Batch<TNode>): void {
    this.geometries.release(shown);
    if (look.texture) this.textures.release(look.texture);
  }

  private keyOf(look: Look<LoadedTexture>): string {
    let key = this.lookKeys.get(look);
    if (key !== undefined) return key;
    const flags = +look.vertexColors + 2 * +look.doubleSided + 4 * +look.cutout;
    key = [this.serialOf(look.texture), flags, look.shading, look.pass, ...look.color].join();
    this.lookKeys.set(look, key);
    return key;
  }

  private serialOf(object: object | undefined): number {
    if (!object) return 0;
    if (!this.serials.has(object)) this.serials.set(object, ++this.serialsGiven);
    return this.serials.get(object)!;
  }
}

function hasOtherCount<TNode>({ drawn, uploaded }: Batch<TNode>): boolean {
  return drawn.length !== uploaded;
}
