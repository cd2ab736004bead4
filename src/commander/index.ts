/**
 * Feeding twins from ROS, and talking back to the robot.
 * @module urdf-sync/ros
 */
export { ARCommander, type ARCommanderOptions } from './ARCommander.js';
export { ARStateSubscriber, type ARStateSubscriberOptions } from './ARStateSubscriber.js';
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

export { Mux } from '../streams/Mux.js';
export { delay, drop, relay, throttle, transform, type ThrottleOptions } from '../streams/operators.js';
export { latest, poll, type Latest } from '../streams/pull.js';
export type { Source } from '../streams/Source.js';

export { connectRosboard } from '../ros/connectRosboard.js';
export { nextMessage } from '../ros/nextMessage.js';
export { sendGoal, type GoalOptions } from '../ros/sendGoal.js';
export { createPublisher, type PublisherOptions } from '../ros/createPublisher.js';
export type {
  Header,
  Joy,
  MessageTypes,
  QuaternionLike,
  RosPose,
  Twist,
  Vector3Like,
} from '../ros/messages.js';

export {
  fromRosQuaternion,
  fromRosVector,
  toRosQuaternion,
  toRosVector,
  type Handedness,
} from '../control/axes.js';
export { gamepadSource, xrSource, type XRSessionLike } from '../control/joySources.js';
export { jogJoints, type JogControl, type JogOptions } from '../control/jogJoints.js';
export type { SceneTopicOptions } from '../control/publishAtRate.js';
export { publishJointStates, type PublishJointStatesOptions } from '../control/publishJointStates.js';
export { publishLaserScan, type PublishLaserScanOptions } from '../control/publishLaserScan.js';
export { publishPose, type PublishPoseOptions } from '../control/publishPose.js';
export { rosPoseOf, type SceneNode } from '../control/scenePose.js';
export { Teleop, type StickOptions, type TeleopOptions } from '../control/Teleop.js';
export { uploadUrdf, type UploadOptions, type UploadResult } from '../control/uploadUrdf.js';
