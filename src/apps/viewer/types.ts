import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import type { RobotInstance, UrdfSyncher } from 'urdf-sync';

export type Syncher = UrdfSyncher<TransformNode>;
export type Robot = RobotInstance<TransformNode>;

export interface RobotLink {
  readonly robot: Robot;
  readonly link: string;
}
