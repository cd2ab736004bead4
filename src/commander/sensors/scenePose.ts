import { column } from '../../base/math/axes.js';
import { identityMatrix } from '../../base/math/matrix.js';
import { cross, dot, minus, normalize, type Vec3 } from '../../base/math/pose.js';
import type { QuaternionLike, RosPose } from '../../ros/messages.js';
import type { UrdfSyncher } from '../../sync/UrdfSyncher.js';
import type { Handedness } from './axes.js';

/** Any node or camera of Babylon or Three. */
export type SceneNode =
  | { computeWorldMatrix(force?: boolean): { readonly m: ArrayLike<number> } }
  | {
      updateWorldMatrix(parents: boolean, children: boolean): void;
      readonly matrixWorld: { readonly elements: ArrayLike<number> };
    };

/** A node's origin and ROS axes in the scene's world coordinates. Each axis is a metre long at the node's scale. */
export interface WorldAxes {
  readonly origin: Vec3;
  readonly forward: Vec3;
  readonly left: Vec3;
  readonly up: Vec3;
}

const WORLD = identityMatrix();

/**
 * A node's pose in ROS's axes. Undefined if it has none, as at a scale of 0.
 * @param relativeTo A node or link whose axes and scale the pose is in. Default: the scene's origin.
 */
export function rosPoseOf<TNode>(
  syncher: UrdfSyncher<TNode>,
  node: SceneNode,
  relativeTo?: SceneNode,
): RosPose | undefined {
  const reference = relativeTo ? worldAxesOf(syncher, relativeTo) : sceneAxes(WORLD, syncher.adapter);
  const axes = worldAxesOf(syncher, node);
  const [x, y, z] = seenFrom(reference, minus(axes.origin, reference.origin));
  const forward = normalize(seenFrom(reference, axes.forward));
  // Made square again, since a scale may have sheared or mirrored the axes.
  const left = forward && normalize(cross(seenFrom(reference, axes.up), forward));
  if (!forward || !left || !Number.isFinite(x + y + z + left[0])) return undefined;
  return {
    position: { x: x + 0, y: y + 0, z: z + 0 },
    orientation: rotationOf(forward, left, cross(forward, left)),
  };
}

export function worldAxesOf<TNode>(syncher: UrdfSyncher<TNode>, node: SceneNode): WorldAxes {
  const matrix = syncher.adapter.worldMatrixOf?.(node) ?? worldMatrixByShape(node);
  if (!hasRosAxes(syncher, node as TNode)) return sceneAxes(matrix, syncher.adapter);
  const [forward, left, up, origin] = [0, 1, 2, 3].map((index) => column(matrix, index));
  return { origin, forward, left, up };
}

function sceneAxes(matrix: ArrayLike<number>, { leftHanded }: Handedness): WorldAxes {
  const forward = column(matrix, 2, leftHanded ? 1 : -1);
  return { origin: column(matrix, 3), forward, left: column(matrix, 0, -1), up: column(matrix, 1) };
}

/** The fallback for an app's own adapter, which may lack `worldMatrixOf`. */
function worldMatrixByShape(node: SceneNode): ArrayLike<number> {
  if (typeof node === 'object' && node !== null) {
    if ('computeWorldMatrix' in node) return node.computeWorldMatrix(true).m;
    if ('updateWorldMatrix' in node) {
      node.updateWorldMatrix(true, false);
      return node.matrixWorld.elements;
    }
  }
  throw new TypeError('Expected a node or a camera of Babylon or Three, such as instance.links.get(name).');
}

/** Links keep the URDF's axes, and so does what hangs on them, down to the root of a robot mounted there. */
function hasRosAxes<TNode>(syncher: UrdfSyncher<TNode>, node: TNode): boolean {
  const owner = syncher.identify(node);
  if (!owner) return false;
  const link = owner.instance.links.get(owner.link);
  for (let at: TNode | undefined = node; at && at !== link; at = syncher.adapter.parentOf(at)) {
    for (const { root } of syncher.instances.values()) if (root === at) return false;
  }
  return true;
}

/** A world vector in the given axes, by Cramer's rule. */
function seenFrom({ forward, left, up }: WorldAxes, vector: Vec3): Vec3 {
  const volume = (a: Vec3, b: Vec3, c: Vec3): number => dot(a, cross(b, c));
  const whole = volume(forward, left, up);
  return [
    volume(vector, left, up) / whole,
    volume(forward, vector, up) / whole,
    volume(forward, left, vector) / whole,
  ];
}

function rotationOf(x: Vec3, y: Vec3, z: Vec3): QuaternionLike {
  // Each row is the quaternion times four times one of its own parts. The longest row has the least rounding error.
  const rows = [
    [1 + x[0] - y[1] - z[2], x[1] + y[0], z[0] + x[2], y[2] - z[1]],
    [x[1] + y[0], 1 - x[0] + y[1] - z[2], y[2] + z[1], z[0] - x[2]],
    [z[0] + x[2], y[2] + z[1], 1 - x[0] - y[1] + z[2], x[1] - y[0]],
    [y[2] - z[1], z[0] - x[2], x[1] - y[0], 1 + x[0] + y[1] + z[2]],
  ];
  const row = rows.reduce((best, next) => (Math.hypot(...next) > Math.hypot(...best) ? next : best));
  const length = Math.hypot(...row) * (row[3] < 0 ? -1 : 1);
  const [qx, qy, qz, qw] = row.map((part) => part / length + 0);
  return { x: qx, y: qy, z: qz, w: qw };
}
