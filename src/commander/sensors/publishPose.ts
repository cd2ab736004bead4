import type { RosPose } from '../../ros/messages.js';
import type { RosConnector } from '../../ros/RosConnector.js';
import { spellType } from '../../ros/spelling.js';
import { checkNotNegative } from '../../base/checks.js';
import type { UrdfSyncher } from '../../sync/UrdfSyncher.js';
import { publishAtRate, type SceneTopicOptions } from './publishAtRate.js';
import { rosPoseOf, type SceneNode } from './scenePose.js';

export interface PublishPoseOptions extends SceneTopicOptions {
  /** Default: tf if there is a `childFrameId`, else `PoseStamped`. */
  readonly type?: 'geometry_msgs/PoseStamped' | 'geometry_msgs/Pose' | 'tf2_msgs/TFMessage';
  /** The node that the pose is measured from, which `frameId` names. Default: the scene's origin. */
  readonly relativeTo?: SceneNode;
  /** Default `world`. */
  readonly frameId?: string;
  /** The node's own name in tf. */
  readonly childFrameId?: string;
  /** How often the node is looked at. Default 20. */
  readonly rateHz?: number;
  /** Metres that it must have moved since the last message. Default 0.001. */
  readonly minDistance?: number;
  /** Or radians that it must have turned. Default 0.005. */
  readonly minAngle?: number;
  /** Or milliseconds that must have passed. `Infinity` is allowed. Default 1,000. */
  readonly maxPeriodMs?: number;
}

/**
 * Publishes a node's pose in ROS's axes: at the start of each connection, and then when it has moved.
 * @returns The function that stops.
 */
export function publishPose<TNode>(
  connector: RosConnector,
  syncher: UrdfSyncher<TNode>,
  node: SceneNode,
  options: PublishPoseOptions,
): () => void {
  const { relativeTo, frameId = 'world', childFrameId } = options;
  const type = spellType(options.type ?? (childFrameId ? 'tf2_msgs/TFMessage' : 'geometry_msgs/PoseStamped'));
  const minDistance = checkNotNegative('minDistance', options.minDistance ?? 0.001);
  const minAngle = checkNotNegative('minAngle', options.minAngle ?? 0.005);
  const maxPeriodMs = checkNotNegative('maxPeriodMs', options.maxPeriodMs ?? 1000);
  const toMessage = formOf(type, childFrameId);
  // What is no node is refused now, and not from a timer.
  rosPoseOf(syncher, node, relativeTo);

  let last: { readonly pose: RosPose; readonly atMs: number } | undefined;
  const isDue = (pose: RosPose): boolean =>
    !last ||
    performance.now() - last.atMs >= maxPeriodMs ||
    distanceBetween(pose, last.pose) > minDistance ||
    angleBetween(pose, last.pose) > minAngle;
  return publishAtRate(
    connector,
    syncher,
    { ...options, frameId },
    {
      type,
      defaultRateHz: 20,
      tick(publish) {
        const pose = rosPoseOf(syncher, node, relativeTo);
        if (pose && isDue(pose) && publish(toMessage(pose))) last = { pose, atMs: performance.now() };
      },
      reset: () => (last = undefined),
    },
  );
}

function formOf(type: string, childFrameId: string | undefined): (pose: RosPose) => object {
  if (type === 'geometry_msgs/Pose') return (pose) => pose;
  if (type === 'geometry_msgs/PoseStamped') return (pose) => ({ pose });
  if (type !== 'tf2_msgs/TFMessage' || !childFrameId) {
    throw new TypeError(
      'A pose goes as geometry_msgs/PoseStamped or geometry_msgs/Pose, or with a childFrameId as tf2_msgs/TFMessage.',
    );
  }
  return ({ position, orientation }) => ({
    transforms: [
      { child_frame_id: childFrameId, transform: { translation: position, rotation: orientation } },
    ],
  });
}

function distanceBetween({ position: a }: RosPose, { position: b }: RosPose): number {
  return Math.hypot(a.x - b.x, a.y - b.y, a.z - b.z);
}

/** From the chord, which is exactly 0 for a node at rest. A quaternion and its negative are one rotation. */
function angleBetween({ orientation: a }: RosPose, { orientation: b }: RosPose): number {
  const chord = (sign: number): number =>
    Math.hypot(a.x + sign * b.x, a.y + sign * b.y, a.z + sign * b.z, a.w + sign * b.w);
  return 4 * Math.asin(Math.min(chord(1), chord(-1)) / 2);
}
