/* What the command tells its viewer. */

export const ROUTES = {
  settings: '/viewer/settings',
  /** With `?after=TAG` it waits for the next change, for up to `MAX_WAIT_MS`. */
  files: '/viewer/files',
  /** With `?name=NAME`. */
  urdf: '/viewer/urdf',
  /** With `?name=NAME&line=N&column=N`, for where a place in a xacro's URDF is written. */
  source: '/viewer/source',
  /** A `PUT` with `?name=NAME&argument=ARGUMENT&value=VALUE`. With no value, the argument gets its start value. */
  argument: '/viewer/argument',
  /** With `?address=ADDRESS`, for what the files name. */
  asset: '/viewer/asset',
  packages: '/ros_pkgs',
  rosbridge: '/rosbridge',
  rest: '/manager',
  certificate: '/urdf-sync.cer',
} as const;

export const MAX_WAIT_MS = 15_000;

/** In `jointStates` and `tfPrefix`, `{id}` stands for the instance's id and `{namespace}` for its namespace. */
export interface RosNames {
  /** The robots' namespaces. Without them, the viewer shows every robot that it finds. */
  readonly namespace?: readonly string[];
  /** Where rosapi's services are, if the connector cannot find them. */
  readonly rosapi?: string;
  readonly jointStates?: string;
  readonly fixedFrame?: string;
  readonly tfPrefix?: string;
  readonly cmdVel?: string;
  /** Whether `cmdVel` is a `TwistStamped`. Without it, the topic's type decides. */
  readonly stamped?: boolean;
  readonly goalTopic?: string;
}

export interface ViewerSettings extends RosNames {
  readonly hasRosbridge: boolean;
  /** Whether the server at `ROUTES.rosbridge` is rosboard. */
  readonly isRosboard?: boolean;
  readonly hasRest: boolean;
  readonly hasFiles: boolean;
  readonly hasCertificate: boolean;
  readonly allowsControl: boolean;
  /** Those that the command serves. Others are asked of the robot's file server. */
  readonly packages: readonly string[];
  /** A topic of strings that say what is going on, as the demo has. */
  readonly captionTopic?: string;
}

/** A xacro's argument, as the viewer's field shows it. */
export interface ArgumentField {
  readonly name: string;
  /** Absent while the xacro misses it. */
  readonly value?: string;
  /** Whether the value was given in a viewer. */
  readonly isChanged: boolean;
}

export interface FileState {
  /** As on the command line. */
  readonly name: string;
  readonly baseUrl: string;
  /** Changes with the content. Empty for a xacro that has not yet given a URDF. */
  readonly version: string;
  /** Only for a xacro. Changes with each expansion, since its lines can move while the URDF stays the same. */
  readonly sources?: string;
  /** Why it cannot be read now. */
  readonly fault?: string;
  readonly arguments?: readonly ArgumentField[];
  /** Those of the xacro's expansion. */
  readonly warnings?: readonly { readonly place: string; readonly message: string }[];
}

export interface FileList {
  readonly tag: string;
  readonly files: readonly FileState[];
  /** The meshes and textures that have changed since they were first asked for. */
  readonly changedAssets: readonly (readonly [address: string, version: string])[];
}
