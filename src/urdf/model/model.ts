import type { Vec3 } from '../../base/math/pose.js';
import type { XmlElement } from '../../base/text/xml.js';
import type { UrdfWarning } from './UrdfError.js';

/** Red, green, blue in sRGB, and alpha; each from 0 to 1. */
export type Rgba = readonly [number, number, number, number];

/** A position and rotation relative to the parent. */
export interface Origin {
  /** Metres. */
  readonly xyz: Vec3;
  /** Radians about the fixed x, y and z axes. A `quat_xyzw` in the file is converted to this. */
  readonly rpy: Vec3;
}

/** Sizes are in metres. Cylinders and capsules lie along z; a capsule's length leaves out its caps. */
export type Geometry =
  | { readonly type: 'box'; readonly size: Vec3 }
  | { readonly type: 'sphere'; readonly radius: number }
  | { readonly type: 'cylinder' | 'capsule'; readonly radius: number; readonly length: number }
  | { readonly type: 'mesh'; readonly filename: string; readonly scale: Vec3 };

/** An element that can hold more than URDF defines. */
export interface Extensible {
  /** The element's XML less all that the model has a field for. `serializeUrdf` writes it back. */
  readonly unknown?: XmlElement;
}

/** A material as written. With only a name, it refers to a definition elsewhere in the file. */
export interface Material extends Extensible {
  readonly name: string;
  readonly color?: Rgba;
  /** The address of an image. */
  readonly texture?: string;
}

export interface Collision extends Extensible {
  readonly name?: string;
  readonly origin: Origin;
  readonly geometry: Geometry;
}

export interface Visual extends Collision {
  readonly material?: Material;
}

export interface Inertial {
  readonly origin: Origin;
  /** Kilograms. */
  readonly mass: number;
  /** Kilogram square metres. */
  readonly inertia: Readonly<Record<'ixx' | 'ixy' | 'ixz' | 'iyy' | 'iyz' | 'izz', number>>;
}

export interface Link extends Extensible {
  readonly name: string;
  readonly visuals: readonly Visual[];
  readonly collisions: readonly Collision[];
  readonly inertial?: Inertial;
}

export type JointType = 'fixed' | 'revolute' | 'continuous' | 'prismatic' | 'planar' | 'floating';

export const JOINT_TYPES = ['fixed', 'revolute', 'continuous', 'prismatic', 'planar', 'floating'] as const;
export const DEFAULT_AXIS: Vec3 = [1, 0, 0];

export interface Joint extends Extensible {
  readonly name: string;
  readonly type: JointType;
  /** The parent link's name. */
  readonly parent: string;
  /** The child link's name. */
  readonly child: string;
  readonly origin: Origin;
  /** A unit vector, relative to the joint's origin. */
  readonly axis: Vec3;
  /** Radians or metres. Limits are for sliders and planners: a live value is never clamped. */
  readonly limit?: Readonly<Record<'lower' | 'upper' | 'effort' | 'velocity', number>>;
  /** This joint's value is `multiplier` times that of `joint`, plus `offset`. */
  readonly mimic?: { readonly joint: string; readonly multiplier: number; readonly offset: number };
  readonly dynamics?: Readonly<Record<'damping' | 'friction', number>>;
  readonly calibration?: Readonly<Partial<Record<'rising' | 'falling', number>>>;
  readonly safetyController?: Readonly<
    Partial<Record<'soft_lower_limit' | 'soft_upper_limit' | 'k_position' | 'k_velocity', number>>
  >;
}

/** What a description says, without what follows from it. This is the part that `editUrdf` can change. */
export interface UrdfContent {
  readonly name: string;
  /** The other attributes of `<robot>`, such as `version` and namespaces. */
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly links: ReadonlyMap<string, Link>;
  readonly joints: ReadonlyMap<string, Joint>;
  /** The materials defined directly under `<robot>`. */
  readonly materials: ReadonlyMap<string, Material>;
  /** All other children of `<robot>`: `tooltip`, `transmission`, `gazebo`, an app's own tags. */
  readonly extensions: readonly XmlElement[];
}

/** A checked robot description. It is frozen throughout, so it can be shared freely. */
export interface UrdfModel extends UrdfContent {
  /** The name of the one link with no parent. */
  readonly root: string;
  readonly warnings: readonly UrdfWarning[];
}
