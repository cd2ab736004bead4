import { cross, normalize, type Vec3 } from '../../base/math/pose.js';
import type { QuaternionLike, RosPose } from '../../ros/messages.js';
import type { UrdfSyncher } from '../../sync/UrdfSyncher.js';
import type { Handedness } from './axes.js';

/**
 * Any node or camera of Babylon or Three. It is read by its shape, because an adapter reads only what is drawn
 * below a parent, and a head or a hidden anchor is not.
 */
export type SceneNode =
  | { computeWorldMatrix(force?: boolean): { readonly m: ArrayLike<number> } }
  | {
      updateWorldMatrix(parents: boolean, children: boolean): void;
      readonly matrixWorld: { readonly elements: ArrayLike<number> };
    };

/** A frame as ROS means it, in the scene's world coordinates. Each axis is one of its metres long. */
export interface WorldFrame {
  readonly origin: Vec3;
  readonly forward: Vec3;
  readonly left: Vec3;
  readonly up: Vec3;
}

const WORLD = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1];

/**
 * A node's pose in ROS's axes. Undefined if it has none, as at a scale of 0.
 * @param relativeTo A node or link whose frame and scale the pose is in. Default: the scene's origin.
 */
export function rosPoseOf<TNode>(
  syncher: UrdfSyncher<TNode>,
  node: SceneNode,
  relativeTo?: SceneNode,
): RosPose | undefined {
  const reference = relativeTo ? frameOf(syncher, relativeTo) : sceneFrame(WORLD, syncher.adapter);
  const frame = frameOf(syncher, node);
  const [x, y, z] = seenFrom(reference, along(frame.origin, reference.origin, -1));
  const forward = normalize(seenFrom(reference, frame.forward));
  // Made square again, since a scale may have sheared or mirrored the axes.
  const left = forward && normalize(cross(seenFrom(reference, frame.up), forward));
  if (!forward || !left || !Number.isFinite(x + y + z + left[0])) return undefined;
  return {
    position: { x: x + 0, y: y + 0, z: z + 0 },
    orientation: rotationOf(forward, left, cross(forward, left)),
  };
}

export function frameOf<TNode>(syncher: UrdfSyncher<TNode>, node: SceneNode): WorldFrame {
  const matrix = worldMatrixOf(node);
  if (!hasRosAxes(syncher, node as TNode)) return sceneFrame(matrix, syncher.adapter);
  return {
    origin: column(matrix, 3),
    forward: column(matrix, 0),
    left: column(matrix, 1),
    up: column(matrix, 2),
  };
}

/** `start` plus `amount` times `direction`. */
export function along(start: Vec3, direction: Vec3, amount: number): Vec3 {
  return [
    start[0] + amount * direction[0],
    start[1] + amount * direction[1],
    start[2] + amount * direction[2],
  ];
}

function sceneFrame(matrix: ArrayLike<number>, { leftHanded }: Handedness): WorldFrame {
  const forward = column(matrix, 2, leftHanded ? 1 : -1);
  return { origin: column(matrix, 3), forward, left: column(matrix, 0, -1), up: column(matrix, 1) };
}

function column(matrix: ArrayLike<number>, index: number, sign = 1): Vec3 {
  return [sign * matrix[4 * index], sign * matrix[4 * index + 1], sign * matrix[4 * index + 2]];
}

function worldMatrixOf(node: SceneNode): ArrayLike<number> {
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

/** A world vector in a frame's own axes, by Cramer's rule. */
function seenFrom({ forward, left, up }: WorldFrame, vector: Vec3): Vec3 {
  const whole = volume(forward, left, up);
  return [
    volume(vector, left, up) / whole,
    volume(forward, vector, up) / whole,
    volume(forward, left, vector) / whole,
  ];
}

function volume(a: Vec3, b: Vec3, c: Vec3): number {
  const [x, y, z] = cross(b, c);
  return a[0] * x + a[1] * y + a[2] * z;
}

function rotationOf(x: Vec3, y: Vec3, z: Vec3): QuaternionLike {
  // Each row is the quaternion times four times one of its own parts. The longest is the least rounded.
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
