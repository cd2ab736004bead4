import { primitiveGeometry } from '../../assets/primitives.js';
import { matrixFromAxes } from '../../base/math/axes.js';
import { cross, minus, normalize, plus, type Vec3 } from '../../base/math/pose.js';
import { FLAT } from '../../sync/draw/looks.js';
import type { DisplayShape, SyncherPort } from '../../sync/SyncherPort.js';

const LOOK = { ...FLAT, color: [0.25, 0.67, 1, 1], shading: 'underlay' } as const;

/** The line from its `PanelView` to the anchor, with a dot there. The leaders of all panels take two draws together. */
export class Leader<TNode> {
  private readonly line: DisplayShape;
  private readonly dot: DisplayShape;

  constructor(port: SyncherPort<TNode>, anchor: { readonly node: TNode }) {
    this.line = port.createShape(primitiveGeometry('tube'), LOOK, anchor);
    this.dot = port.createShape(primitiveGeometry('sphere'), LOOK, anchor);
  }

  show(anchor: Vec3, end: Vec3, radius: number): void {
    const span = minus(end, anchor);
    const z = normalize(span) ?? [0, 0, 1];
    const x = normalize(cross(Math.abs(z[0]) < 0.9 ? [1, 0, 0] : [0, 1, 0], z))!;
    const y = cross(z, x);
    const length = Math.hypot(...span) + 1e-6;
    this.line.place(matrixFromAxes(x, y, z, [radius, radius, length], plus(anchor, span, 0.5)));
    this.dot.place(matrixFromAxes(x, y, z, [3.5 * radius, 3.5 * radius, 3.5 * radius], anchor));
  }

  hide(): void {
    for (const shape of [this.line, this.dot]) shape.place(undefined);
  }

  dispose(): void {
    for (const shape of [this.line, this.dot]) shape.dispose();
  }
}
