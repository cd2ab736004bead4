import { primitiveGeometry } from '../../assets/primitives.js';
import { identityMatrix } from '../../base/math/matrix.js';
import { cross, normalize, type Vec3 } from '../../base/math/pose.js';
import { BatchCopy } from '../../sync/draw/Batch.js';
import type { Batches } from '../../sync/draw/Batches.js';
import { FLAT } from '../../sync/draw/looks.js';
import { matrixOf, minus, plus } from './sight.js';

const LOOK = { ...FLAT, color: [0.25, 0.67, 1, 1], shading: 'underlay' } as const;
const ORIGIN = identityMatrix();

/** The line from a panel to its anchor, with a dot there. Those of all panels are two draws together. */
export class Leader<TNode> {
  private readonly line: BatchCopy<TNode>;
  private readonly dot: BatchCopy<TNode>;

  constructor(
    private readonly batches: Batches<TNode>,
    anchor: { readonly node: TNode },
  ) {
    this.line = new BatchCopy(anchor);
    this.dot = new BatchCopy(anchor);
    batches.assign(this.line, primitiveGeometry('tube'), LOOK, false);
    batches.assign(this.dot, primitiveGeometry('sphere'), LOOK, false);
  }

  show(anchor: Vec3, end: Vec3, radius: number): void {
    const span = minus(end, anchor);
    const z = normalize(span) ?? [0, 0, 1];
    const x = normalize(cross(Math.abs(z[0]) < 0.9 ? [1, 0, 0] : [0, 1, 0], z))!;
    const y = cross(z, x);
    this.line.matrix = matrixOf(
      x,
      y,
      z,
      [radius, radius, Math.hypot(...span) + 1e-6],
      plus(anchor, span, 0.5),
    );
    this.dot.matrix = matrixOf(x, y, z, [3.5 * radius, 3.5 * radius, 3.5 * radius], anchor);
    for (const copy of [this.line, this.dot]) {
      copy.batch?.setDrawn(copy, true);
      copy.batch?.place(copy, ORIGIN);
    }
  }

  hide(): void {
    for (const copy of [this.line, this.dot]) copy.batch?.setDrawn(copy, false);
  }

  dispose(): void {
    for (const copy of [this.line, this.dot]) this.batches.release(copy);
  }
}
