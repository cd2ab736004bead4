/* The common messages, with the fields that ROS 1 and ROS 2 share. */
import type { Vector3Like } from '../base/math/pose.js';
import type { Stamp } from './spelling.js';

export type { Vector3Like };

/** Fits both engines' `Quaternion`. */
export interface QuaternionLike extends Vector3Like {
  readonly w: number;
}

/** A `std_msgs/Header`. `createPublisher` fills in what is left out. */
export interface Header {
  readonly stamp?: Stamp;
  readonly frame_id?: string;
}

/** A `geometry_msgs/Pose`. */
export interface RosPose {
  readonly position: Vector3Like;
  readonly orientation: QuaternionLike;
}

/** A `geometry_msgs/Twist`, in metres and radians a second. */
export interface Twist {
  readonly linear: Vector3Like;
  readonly angular: Vector3Like;
}

/** A `sensor_msgs/Joy`. Axes run from -1 to 1, with left and forward positive. A button is 0 or 1. */
export interface Joy {
  readonly header?: Header;
  readonly axes: ArrayLike<number>;
  readonly buttons: ArrayLike<number>;
}

/** The message of each type that `createPublisher` knows. */
export interface MessageTypes {
  'std_msgs/Bool': { readonly data: boolean };
  'std_msgs/Empty': Record<string, never>;
  'std_msgs/Float32': { readonly data: number };
  'std_msgs/Float64': { readonly data: number };
  'std_msgs/Float64MultiArray': { readonly data: ArrayLike<number> };
  'std_msgs/Int32': { readonly data: number };
  'std_msgs/String': { readonly data: string };
  'geometry_msgs/Point': Vector3Like;
  'geometry_msgs/PointStamped': { readonly header?: Header; readonly point: Vector3Like };
  'geometry_msgs/Pose': RosPose;
  'geometry_msgs/PoseStamped': { readonly header?: Header; readonly pose: RosPose };
  'geometry_msgs/Quaternion': QuaternionLike;
  'geometry_msgs/TransformStamped': {
    readonly header?: Header;
    readonly child_frame_id: string;
    readonly transform: { readonly translation: Vector3Like; readonly rotation: QuaternionLike };
  };
  'geometry_msgs/Twist': Twist;
  'geometry_msgs/TwistStamped': { readonly header?: Header; readonly twist: Twist };
  'geometry_msgs/Vector3': Vector3Like;
  'geometry_msgs/WrenchStamped': {
    readonly header?: Header;
    readonly wrench: { readonly force: Vector3Like; readonly torque: Vector3Like };
  };
  'sensor_msgs/CompressedImage': {
    readonly header?: Header;
    readonly format: string;
    readonly data: Uint8Array;
  };
  'sensor_msgs/JointState': {
    readonly header?: Header;
    readonly name: readonly string[];
    readonly position?: ArrayLike<number>;
    readonly velocity?: ArrayLike<number>;
    readonly effort?: ArrayLike<number>;
  };
  'sensor_msgs/Joy': Joy;
  'sensor_msgs/LaserScan': {
    readonly header?: Header;
    readonly angle_min: number;
    readonly angle_max: number;
    readonly angle_increment: number;
    readonly time_increment?: number;
    readonly scan_time?: number;
    readonly range_min: number;
    readonly range_max: number;
    readonly ranges: ArrayLike<number>;
    readonly intensities?: ArrayLike<number>;
  };
  'tf2_msgs/TFMessage': { readonly transforms: readonly MessageTypes['geometry_msgs/TransformStamped'][] };
}
