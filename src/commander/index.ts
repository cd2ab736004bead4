/**
 * Feeding twins from ROS.
 * @module urdf-sync/ros
 */
export { ARCommander, type ARCommanderOptions } from './ARCommander.js';
export { ARStateSubscriber, type StateOptions } from './ARStateSubscriber.js';
export { RestCommunicator, type Component, type RestOptions } from './RestCommunicator.js';

export { DebugPublisher, type DebugOptions, type LogType } from '../ros/DebugPublisher.js';
export { readJointState, type JointState } from '../ros/jointState.js';
export { RosConnector } from '../ros/RosConnector.js';
export { RosError, type RosErrorCode } from '../ros/RosError.js';
export { readStamp, type Stamp } from '../ros/spelling.js';
export type {
  AdvertiseOptions,
  CallOptions,
  ConnectionState,
  Publisher,
  Qos,
  RosConnectorEvents,
  RosConnectorOptions,
  RosProblem,
  SubscribeOptions,
} from '../ros/types.js';

export type { Source } from '../streams/Source.js';

export { createPublisher, type PublisherOptions } from '../ros/createPublisher.js';
export type { Header, Joy, MessageTypes, Quaternion, RosPose, Twist, Vector3 } from '../ros/messages.js';

export {
  fromRosQuaternion,
  fromRosVector,
  toRosQuaternion,
  toRosVector,
  type Handedness,
} from '../control/axes.js';
export { gamepadSource, xrSource, type GamepadLike, type XRSessionLike } from '../control/joySources.js';
export { publishPose, type PoseOptions } from '../control/publishPose.js';
export { rosPoseOf, type SceneNode } from '../control/scenePose.js';
export { Teleop, type StickOptions, type TeleopOptions } from '../control/Teleop.js';
export type { SceneTopicOptions } from '../control/publishAtRate.js';
