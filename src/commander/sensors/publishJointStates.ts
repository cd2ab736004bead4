import type { RosConnector } from '../../ros/RosConnector.js';
import type { InstanceId } from '../../sync/types.js';
import type { UrdfSyncher } from '../../sync/UrdfSyncher.js';
import { checkInstanceId } from '../checkInstanceId.js';
import { publishAtRate, type SceneTopicOptions } from './publishAtRate.js';

export interface PublishJointStatesOptions extends SceneTopicOptions {
  /** Default 20. */
  readonly rateHz?: number;
}

/**
 * Publishes the joint values that an instance shows as `sensor_msgs/JointState`, while there is such an instance.
 * Planar and floating joints are left out, as that message has one number for a joint.
 * @returns The function that stops.
 */
export function publishJointStates<TNode>(
  connector: RosConnector,
  syncher: UrdfSyncher<TNode>,
  id: InstanceId,
  options: PublishJointStatesOptions,
): () => void {
  checkInstanceId(id);
  return publishAtRate(connector, syncher, options, {
    type: 'sensor_msgs/JointState',
    defaultRateHz: 20,
    tick(publish) {
      const joints = [...(syncher.instances.get(id)?.jointValues ?? [])].filter(
        ([, value]) => typeof value === 'number',
      );
      if (joints.length === 0) return;
      publish({
        name: joints.map(([name]) => name),
        position: joints.map(([, value]) => value),
        velocity: [],
        effort: [],
      });
    },
  });
}
