import type { AssetLibrary } from '../../assets/AssetLibrary.js';
import type { Batch } from './Batch.js';
import type { ProblemList } from '../problems.js';
import type { GeometryData } from '../SceneAdapter.js';

/**
 * Detail comes back only once less than the first share of the budget is used, and only up to the second. So a
 * small part that comes and goes does not switch the others back and forth.
 */
const [REFINE_BELOW, REFINE_UP_TO] = [0.75, 0.97];
/** Below this share of the budget, triangles that are freed do not bring detail back. */
const SMALL_SHARE = 0.2;
/** A tolerance below every level's error, even an error of 0. */
const FULL_DETAIL = -1;

/**
 * Chooses a level of detail for each batch, and is owned by the `FrameRunner`. Each batch takes its coarsest level
 * whose error is within one common tolerance, so the triangles are spent where they can be seen.
 */
export class TriangleBudget<TNode> {
  private maxTriangles = Infinity;
  /** In metres. */
  private tolerance = FULL_DETAIL;
  private limitChanged = false;
  private readonly awaited = new Set<GeometryData>();

  /**
   * @param planLater Has `plan` called from a coming frame.
   * @param otherTriangles What is drawn outside the batches.
   */
  constructor(
    private readonly assets: AssetLibrary,
    readonly problems: ProblemList,
    private readonly planLater: () => void,
    private readonly otherTriangles: () => number,
  ) {}

  get limit(): number {
    return this.maxTriangles;
  }

  set limit(triangles: number) {
    if (typeof triangles !== 'number' || !(triangles > 0))
      throw new RangeError(
        'triangleBudget must be a number of triangles above 0, or Infinity for no budget.',
      );
    if (triangles === this.maxTriangles) return;
    this.maxTriangles = triangles;
    this.assets.levels.wanted = triangles < Infinity;
    this.limitChanged = true;
    this.planLater();
  }

  /** What the batch should draw by the last plan. */
  geometryFor(batch: Batch<TNode>, tolerance = this.tolerance): GeometryData {
    let { geometry } = batch;
    if (tolerance === FULL_DETAIL || batch.look.shading !== 'lit') return geometry;
    for (const level of this.assets.levels.of(geometry) ?? []) {
      if (level.error * batch.scale <= tolerance) geometry = level.geometry;
    }
    return geometry;
  }

  plan(all: Iterable<Batch<TNode>>): void {
    const batches = [...all];
    const drawn = batches.filter((batch) => batch.drawn.length > 0);
    const { limit, limitChanged } = this;
    // Levels are made even while all fits, so that they are ready in the frame in which another robot appears.
    if (limit < Infinity) for (const batch of batches) this.hasLevels(batch);
    this.limitChanged = false;
    const present = this.count(drawn, this.tolerance);
    const mayStay = !limitChanged && present <= limit;
    if (mayStay && (this.tolerance === FULL_DETAIL || present >= REFINE_BELOW * limit))
      return this.problems.replace([]);
    // Batches whose levels are still being made draw at full detail. If they are small, the rest get coarser to
    // make room. If they are large they are not counted, or the rest would get coarser only to change back soon.
    const awaiting = drawn.filter((batch) => limit < Infinity && !this.hasLevels(batch));
    const countsAll =
      this.count(drawn, FULL_DETAIL) <= limit || this.count(awaiting, FULL_DETAIL) <= SMALL_SHARE * limit;
    const counted = countsAll ? drawn : drawn.filter((batch) => this.hasLevels(batch));
    this.tolerance = mayStay
      ? Math.min(this.tolerance, this.finestThatFits(counted, REFINE_UP_TO * limit))
      : this.finestThatFits(counted, limit);
    if (this.count(counted, this.tolerance) <= limit) return this.problems.replace([]);
    const { failure } = this.assets.levels;
    const cause = failure
      ? `Meshes could not be simplified, which needs WebAssembly ('wasm-unsafe-eval' in a content security policy). ${failure}`
      : 'Every mesh is at its coarsest. Show fewer robots, or raise triangleBudget.';
    const message = `More than the budget of ${limit} triangles are drawn. ${cause}`;
    this.problems.replace([{ code: 'over-budget', severity: 'warning', message }]);
  }

  /** Whether the batch's levels are made. If they are not, this starts making them. */
  private hasLevels({ geometry, look }: Batch<TNode>): boolean {
    const { levels, meter } = this.assets;
    if (look.shading !== 'lit' || levels.of(geometry)) return true;
    if (this.awaited.has(geometry)) return false;
    this.awaited.add(geometry);
    const ended = meter.started(true);
    void levels.make(geometry).then(() => {
      this.awaited.delete(geometry);
      this.planLater();
      ended('loaded');
    });
    return false;
  }

  /** The smallest tolerance at which the batches fit, or the largest if they never do. */
  private finestThatFits(batches: readonly Batch<TNode>[], limit: number): number {
    const errors = batches.flatMap(({ geometry, scale }) =>
      (this.assets.levels.of(geometry) ?? []).map(({ error }) => error * scale),
    );
    const tolerances = Float64Array.from([FULL_DETAIL, ...errors]).sort();
    let low = 0;
    for (let high = tolerances.length - 1; low < high;) {
      const middle = (low + high) >> 1;
      if (this.count(batches, tolerances[middle]) <= limit) high = middle;
      else low = middle + 1;
    }
    return tolerances[low];
  }

  private count(batches: readonly Batch<TNode>[], tolerance: number): number {
    let triangles = this.otherTriangles();
    for (const batch of batches)
      triangles += (batch.drawn.length * this.geometryFor(batch, tolerance).indices.length) / 3;
    return triangles;
  }
}
