import type { AssetLibrary } from '../../assets/AssetLibrary.js';
import type { Batch } from './Batch.js';
import type { ProblemList } from '../problems.js';
import type { GeometryData } from '../SceneAdapter.js';

/**
 * Detail comes back only once less than the first share of the budget is used, and only up to the second. So a
 * small part that comes and goes does not switch the others back and forth.
 */
const [REFINE_BELOW, REFINE_UP_TO] = [0.75, 0.97];
/** A share of the budget that is too small to bring detail back when it is freed. */
const MADE_UP_FOR = 0.2;
/** Below every level's error, even that of one which lost nothing. */
const FULL_DETAIL = -1;

/**
 * Chooses a level for each batch. One tolerance holds for all: each takes its coarsest level that strays no
 * further than that, so the triangles go where they show.
 */
export class TriangleBudget<TNode> {
  private most = Infinity;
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
    return this.most;
  }

  set limit(triangles: number) {
    if (typeof triangles !== 'number' || !(triangles > 0))
      throw new RangeError(
        'triangleBudget must be a number of triangles above 0, or Infinity for no budget.',
      );
    if (triangles === this.most) return;
    this.most = triangles;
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
    // Even while all fits: the levels must be there in the frame that the next robot comes or is shown.
    if (limit < Infinity) for (const batch of batches) this.hasLevels(batch);
    this.limitChanged = false;
    const present = this.count(drawn, this.tolerance);
    const mayStay = !limitChanged && present <= limit;
    if (mayStay && (this.tolerance === FULL_DETAIL || present >= REFINE_BELOW * limit))
      return this.problems.replace([]);
    // The others make up for only a little whose levels are yet to come. For more they would have to change back.
    const awaiting = drawn.filter((batch) => limit < Infinity && !this.hasLevels(batch));
    const countsAll =
      this.count(drawn, FULL_DETAIL) <= limit || this.count(awaiting, FULL_DETAIL) <= MADE_UP_FOR * limit;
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

  /** Asks for them if not. */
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

  /** The coarsest, if none fits. */
  private finestThatFits(batches: readonly Batch<TNode>[], most: number): number {
    const errors = batches.flatMap(({ geometry, scale }) =>
      (this.assets.levels.of(geometry) ?? []).map(({ error }) => error * scale),
    );
    const tolerances = Float64Array.from([FULL_DETAIL, ...errors]).sort();
    let low = 0;
    for (let high = tolerances.length - 1; low < high;) {
      const middle = (low + high) >> 1;
      if (this.count(batches, tolerances[middle]) <= most) high = middle;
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
