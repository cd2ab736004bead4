import { identityMatrix, transformPoint, type Matrix } from '../base/math/matrix.js';
import type { Vec3 } from '../base/math/pose.js';
import type { Ray as SceneRay } from '../sync/SceneAdapter.js';
import type { RobotInstance } from '../sync/types.js';
import type { UrdfSyncher } from '../sync/UrdfSyncher.js';
import type { EngineSession } from './EngineSession.js';
import {
  distance,
  meetsBox,
  placementOf,
  toVec3,
  toVector,
  untransformPoint,
  ZERO,
  type Ray,
  type Upright,
} from './space.js';

/** A canvas that is shown in the room. */
export interface Picture {
  refresh(): void;
  /** Sets its matrix in the room, or hides it. */
  place(matrix: Readonly<Matrix> | undefined): void;
}

/** The scene of its `Room`, seen in the room's axes. A left-handed scene has its z the other way, and only this class knows. */
export class SceneView {
  private readonly zSign: number;
  private readonly panels: { dispose(): void }[] = [];

  constructor(
    readonly syncher: UrdfSyncher<unknown>,
    readonly engine: EngineSession,
  ) {
    this.zSign = syncher.adapter.leftHanded ? -1 : 1;
  }

  sceneRay({ origin, direction }: Ray): SceneRay {
    return { origin: toVector(this.flip(origin)), direction: toVector(this.flip(direction)) };
  }

  sceneMatrix(matrix: Readonly<Matrix>): Matrix {
    return matrix.map((value, index) => (index % 4 === 2 ? this.zSign * value : value));
  }

  setCellPose({ position, heading }: Upright, scale: number): void {
    this.engine.setCellPose(
      placementOf({ position: this.flip(position), heading: this.zSign * heading }),
      scale,
    );
  }

  /** It lasts until the view is disposed. */
  createPicture(canvas: OffscreenCanvas): Picture {
    const panel = this.syncher.adapter.createPanel(canvas);
    this.panels.push(panel);
    panel.refresh();
    return {
      refresh: () => panel.refresh(),
      place: (matrix) => panel.place(matrix && this.sceneMatrix(matrix)),
    };
  }

  /** Where a point of a node is in the cell's own axes. */
  inCell(node: unknown, point: Vec3 = ZERO): Vec3 {
    const inScene = transformPoint(this.worldOf(node), point);
    return this.flip(untransformPoint(this.worldOf(this.engine.cell), inScene));
  }

  /** Where a robot stands in the cell, which for a mobile one may be far from the origin. */
  baseOf(robot: RobotInstance): Vec3 {
    return this.inCell(robot.links.get(robot.model.root) ?? robot.root);
  }

  /** The point of a twin that a ray hits, in its link's axes. */
  pick(ray: Ray): { robot: RobotInstance; link: string; point: Vec3 } | undefined {
    const hit = this.syncher.pick(this.sceneRay(ray));
    if (!hit) return undefined;
    const { instance: robot, link } = hit;
    return { robot, link, point: untransformPoint(this.worldOf(robot.links.get(link)), toVec3(hit.point)) };
  }

  /** Tests the robots' bounding boxes, which are easier to hit than an arm and far cheaper to test than its triangles. */
  distanceToRobot(ray: Ray): number | undefined {
    const distances = [...this.syncher.instances.values()].flatMap((instance) => {
      const bounds = instance.getBounds();
      if (!bounds) return [];
      const [a, b] = [bounds.min, bounds.max].map((corner) => this.flip(toVec3(corner)));
      const middle: Vec3 = [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2, (a[2] + b[2]) / 2];
      return meetsBox(ray, a, b) ? [distance(ray.origin, middle)] : [];
    });
    return distances.length > 0 ? Math.min(...distances) : undefined;
  }

  dispose(): void {
    for (const panel of this.panels.splice(0)) panel.dispose();
  }

  private flip([x, y, z]: Vec3): Vec3 {
    return [x, y, this.zSign * z];
  }

  private worldOf(node: unknown): Matrix {
    return Array.from(this.syncher.adapter.worldMatrixOf?.(node) ?? identityMatrix());
  }
}
