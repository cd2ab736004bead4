import type { Ray } from '@babylonjs/core/Culling/ray.js';
import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { matrixFromAxes } from '../../../base/math/axes.js';
import { paintRing, RING_RADIUS } from '../../../xr/paintRing.js';
import type { SceneAdapter, ScenePanel } from '../../../sync/SceneAdapter.js';
import type { CellPose } from './CellPose.js';
import { distanceToHeight, pointAlong, toward } from './space.js';

/** Metres to the edge of the picture. */
const REACH = { lifeSize: 1.1, tableTop: 0.55 };
/** How near to the ring a ray must come, as a share of the reach. */
const GRIP = 0.14;
/** Metres above the ground, which keep the ring from flickering against a robot's own floor plate. */
const LIFT = 0.002;

/** The mark on the ground that shows the cell's origin and front, and is the handle to turn it by. A `Room` owns it. */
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
    const { x, z } = toward(heading);
    const side = 2 * this.reach;
    const centre = [position.x, position.y + LIFT, position.z] as const;
    const matrix = matrixFromAxes([z, 0, -x], [x, 0, z], [0, 1, 0], [side, side, 1], centre);
    this.panel.place(visible ? matrix : undefined);
  }

  hit(ray: Ray): { readonly part: 'rim' | 'inside'; readonly distance: number } | undefined {
    const { position } = this.pose;
    const distance = distanceToHeight(ray, position.y);
    const share = Vector3.Distance(pointAlong(ray, distance), position) / this.reach;
    return share < RING_RADIUS + GRIP
      ? { part: share > RING_RADIUS - GRIP ? 'rim' : 'inside', distance }
      : undefined;
  }

  dispose(): void {
    this.panel.dispose();
  }

  private get reach(): number {
    return this.pose.tableTop ? REACH.tableTop : REACH.lifeSize;
  }
}
