/** rosbridge 0.11.17 on ROS 1, 2.0.8 on Humble and 2.7.1 on Jazzy. */
export const BRIDGES = ['ros1', 'humble', 'jazzy'] as const;
export type Version = (typeof BRIDGES)[number];

/** What a bridge is launched with. A test may change `bridge.options` while the bridge runs. */
export interface BridgeOptions {
  /** ROS 2's launch option. Default false on Humble. ROS 1 always calls in a new thread. */
  callServicesInNewThread: boolean;
  /** ROS 2's launch option. Default false on Humble. */
  sendActionGoalsInNewThread: boolean;
  /** ROS 2's launch option, in seconds. Default 0 on Humble, which is for ever, and 5 on Jazzy. */
  defaultCallServiceTimeout: number;
  /** Longer packets leave in fragments. Default 10 MB on ROS 2, and no limit on ROS 1. */
  maxMessageSize: number;
  /** Such as `/x`. Relative names resolve in it. */
  namespace: string;
  /** Where rosapi's services are. Default `/rosapi`, which only Jazzy moves into the namespace. */
  rosapiName: string;
  /** A hung rosapi is listed, and never answers. */
  rosapi: 'running' | 'absent' | 'hung';
  topicsGlob?: string[];
  servicesGlob?: string[];
  paramsGlob?: string[];
  /** ROS 2: whether the bridge has `use_sim_time`. Its launch file does not set that, so the default is false. */
  useSimTime: boolean;
  /** How long a new publisher or subscriber of the bridge takes to connect to the robot's nodes. Default 0. */
  connectDelayMs: number;
  /** A busy server reads its socket this late, and loses what it has not read when a client terminates. */
  readDelayMs: number;
  /** The request thread takes up each packet this late. Any close, even a clean one, drops those that wait. */
  handleDelayMs: number;
  /** How ROS 2 writes infinity in a fixed array. An old ujson writes `Inf`. */
  infinity: 'Infinity' | 'Inf';
  /** As ROS 2 bridges before 2.0.5 and 2.5.0, never answer a goal that is rejected or has no server. */
  ignoresFailedGoals: boolean;
}

export const withDefaults = (version: Version, given: Partial<BridgeOptions>): BridgeOptions => ({
  callServicesInNewThread: version !== 'humble',
  sendActionGoalsInNewThread: version !== 'humble',
  defaultCallServiceTimeout: version === 'jazzy' ? 5 : 0,
  maxMessageSize: version === 'ros1' ? Infinity : 10_000_000,
  namespace: '',
  rosapiName: `${version === 'jazzy' ? (given.namespace ?? '') : ''}/rosapi`,
  rosapi: 'running',
  useSimTime: false,
  connectDelayMs: 0,
  readDelayMs: 0,
  handleDelayMs: 0,
  infinity: 'Infinity',
  ignoresFailedGoals: false,
  ...given,
});

/** As in Python's fnmatch, a star crosses slashes. Without globs every name passes. */
export const passes = (globs: string[] | undefined, name: string) =>
  !globs ||
  globs.some((glob) =>
    new RegExp(
      `^${glob
        .replace(/[.+^$(){}|\\]/g, '\\$&')
        .replaceAll('*', '.*')
        .replaceAll('?', '.')}$`,
    ).test(name),
  );
