import { matrixFromAxes } from '../../base/math/axes.js';
import { plus } from '../../base/math/pose.js';
import type { CellPose } from './CellPose.js';
import { paintRing, RING_RADIUS } from './paintRing.js';
import type { Picture, SceneView } from '../SceneView.js';
import { distance, distanceToHeight, pointAlong, toward, turned, UP, type Ray } from '../space.js';

/** Metres to the edge of the picture. */
const REACH = { lifeSize: 1.1, tableTop: 0.55 };
/** How near to the ring a ray must come, as a share of the reach. */
const GRIP = 0.14;
/** Metres above the ground, which keep the ring from flickering against a robot's own floor plate. */
const LIFT = 0.002;

/** The mark on the ground that shows the cell's grip and front, and is the handle to turn it by. A `Room` owns it. */
export class Ring {
  private readonly picture: Picture;

  constructor(
    view: SceneView,
    private readonly pose: CellPose,
  ) {
    this.picture = view.createPicture(paintRing());
  }

  update(visible: boolean): void {
    const [position, { heading }] = [this.pose.gripInRoom, this.pose.current];
    const side = 2 * this.reach;
    const matrix = matrixFromAxes(
      turned([1, 0, 0], heading),
      toward(heading),
      UP,
      [side, side, 1],
      plus(position, UP, LIFT),
    );
    this.picture.place(visible ? matrix : undefined);
  }

  hit(ray: Ray): { readonly part: 'rim' | 'inside'; readonly distance: number } | undefined {
    const position = this.pose.gripInRoom;
    const length = distanceToHeight(ray, position[1]);
    const share = distance(pointAlong(ray, length), position) / this.reach;
    return share < RING_RADIUS + GRIP
      ? { part: share > RING_RADIUS - GRIP ? 'rim' : 'inside', distance: length }
      : undefined;
  }

  private get reach(): number {
    return this.pose.tableTop ? REACH.tableTop : REACH.lifeSize;
  }
}
