import type { Ray } from '@babylonjs/core/Culling/ray.js';
import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { COLORS } from '../../../displays/plots/theme.js';
import type { SceneAdapter, ScenePanel } from '../../../sync/SceneAdapter.js';
import type { CellPose } from './CellPose.js';
import { distanceToHeight, pointAlong, toward } from './space.js';

const PIXELS = 1024;
/** Metres to the edge of the picture. */
const REACH = { lifeSize: 1.1, tableTop: 0.55 };
/** As shares of that: where the ring is drawn, and how near a ray must come. */
const RADIUS = 0.88;
const GRIP = 0.14;
/** Keeps it from flickering against a robot's own floor plate. */
const LIFT = 0.002;

/** The mark on the ground under the cell, which shows its origin and front, and is the handle to turn it by. */
export class Ring {
  private readonly panel: ScenePanel;

  constructor(
    adapter: SceneAdapter<unknown>,
    private readonly pose: CellPose,
  ) {
    this.panel = adapter.createPanel(paintRing());
    this.panel.refresh();
  }

  update(visible: boolean): void {
    const { position, heading } = this.pose;
    const front = toward(heading).scaleInPlace(2 * this.reach);
    this.panel.place(
      visible
        ? [
            front.z,
            0,
            -front.x,
            0,
            front.x,
            0,
            front.z,
            0,
            0,
            1,
            0,
            0,
            position.x,
            position.y + LIFT,
            position.z,
            1,
          ]
        : undefined,
    );
  }

  hit(ray: Ray): { readonly part: 'rim' | 'inside'; readonly distance: number } | undefined {
    const { position } = this.pose;
    const distance = distanceToHeight(ray, position.y);
    const share = Vector3.Distance(pointAlong(ray, distance), position) / this.reach;
    return share < RADIUS + GRIP ? { part: share > RADIUS - GRIP ? 'rim' : 'inside', distance } : undefined;
  }

  dispose(): void {
    this.panel.dispose();
  }

  private get reach(): number {
    return this.pose.tableTop ? REACH.tableTop : REACH.lifeSize;
  }
}

function paintRing(): OffscreenCanvas {
  const canvas = new OffscreenCanvas(PIXELS, PIXELS);
  const pen = canvas.getContext('2d')!;
  pen.setTransform(PIXELS / 2, 0, 0, -PIXELS / 2, PIXELS / 2, PIXELS / 2);
  pen.strokeStyle = pen.fillStyle = COLORS.border;
  const circle = (radius: number, width: number, dashes: number[] = []): void => {
    pen.lineWidth = width;
    pen.setLineDash(dashes);
    pen.beginPath();
    pen.arc(0, 0, radius, 0, 2 * Math.PI);
    pen.stroke();
  };
  circle(0.03, 0.012);
  circle(RADIUS, 0.014);
  circle(RADIUS - 0.04, 0.035, [0.006, ((RADIUS - 0.04) * Math.PI) / 18 - 0.006]);
  pen.fill(new Path2D(`M -0.07 ${RADIUS} L 0 0.99 L 0.07 ${RADIUS} Z`));
  return canvas;
}
