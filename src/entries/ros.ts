/**
 * Feeding twins from ROS, and talking back to the robot.
 * @module urdf-sync/ros
 */
export { ARCommander, type ARCommanderOptions } from '../commander/ARCommander.js';
export { ARStateSubscriber, type ARStateSubscriberOptions } from '../commander/manager/ARStateSubscriber.js';
export { RestCommunicator, type Component, type RestOptions } from '../commander/manager/RestCommunicator.js';

export { DebugPublisher, type DebugOptions, type LogType } from '../ros/topics/DebugPublisher.js';
export { readJointState, type JointState } from '../ros/topics/jointState.js';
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

export { Mux } from '../base/streams/Mux.js';
export { delay, drop, relay, throttle, transform, type ThrottleOptions } from '../base/streams/operators.js';
export { latest, poll, type Latest } from '../base/streams/pull.js';
export type { Source } from '../base/streams/Source.js';

export { connectRosboard } from '../ros/connectRosboard.js';
export { nextMessage } from '../ros/topics/nextMessage.js';
export { sendGoal, type GoalOptions } from '../ros/actions/sendGoal.js';
export { createPublisher, type PublisherOptions } from '../ros/topics/createPublisher.js';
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
} from '../commander/sensors/axes.js';
export { gamepadSource, xrSource, type XRSessionLike } from '../ros/drive/joySources.js';
export { jogJoints, type JogControl, type JogOptions } from '../commander/jogJoints.js';
export type { SceneTopicOptions } from '../commander/sensors/publishAtRate.js';
export {
  publishJointStates,
  type PublishJointStatesOptions,
} from '../commander/sensors/publishJointStates.js';
export { publishLaserScan, type PublishLaserScanOptions } from '../commander/sensors/publishLaserScan.js';
export { publishPose, type PublishPoseOptions } from '../commander/sensors/publishPose.js';
export { rosPoseOf, type SceneNode } from '../commander/sensors/scenePose.js';
export { Teleop, type StickOptions, type TeleopOptions } from '../ros/drive/Teleop.js';
export { uploadUrdf, type UploadOptions, type UploadResult } from '../commander/upload/uploadUrdf.js';
