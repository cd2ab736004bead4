/* What a bridge knows of message types: how they are spelled, and which fields they have. */
import type { Version } from './options.js';

const XYZ = { x: 'float', y: 'float', z: 'float' };
const header = 'std_msgs/Header';

/** Types that are not listed pass unchecked. */
const DEFINITIONS: Record<string, Record<string, string>> = {
  'std_msgs/String': { data: 'string' },
  'std_msgs/Bool': { data: 'bool' },
  'std_msgs/Int32': { data: 'int' },
  'std_msgs/Float64': { data: 'float' },
  'std_msgs/Time': { data: 'time' },
  'builtin_interfaces/Time': { sec: 'int', nanosec: 'int' },
  'geometry_msgs/Vector3': XYZ,
  'geometry_msgs/Point': XYZ,
  'geometry_msgs/Quaternion': { ...XYZ, w: 'float' },
  'geometry_msgs/Twist': { linear: 'geometry_msgs/Vector3', angular: 'geometry_msgs/Vector3' },
  'geometry_msgs/TwistStamped': { header, twist: 'geometry_msgs/Twist' },
  'geometry_msgs/Pose': { position: 'geometry_msgs/Point', orientation: 'geometry_msgs/Quaternion' },
  'geometry_msgs/PoseStamped': { header, pose: 'geometry_msgs/Pose' },
  'geometry_msgs/Transform': { translation: 'geometry_msgs/Vector3', rotation: 'geometry_msgs/Quaternion' },
  'geometry_msgs/TransformStamped': {
    header,
    child_frame_id: 'string',
    transform: 'geometry_msgs/Transform',
  },
  'tf2_msgs/TFMessage': { transforms: 'geometry_msgs/TransformStamped[]' },
  'sensor_msgs/JointState': {
    header,
    name: 'string[]',
    position: 'float[]',
    velocity: 'float[]',
    effort: 'float[]',
  },
  'actionlib_msgs/GoalID': { stamp: 'time', id: 'string' },
  'actionlib_msgs/GoalStatusArray': { header, status_list: 'unchecked[]' },
};
const ZEROS: Record<string, unknown> = { float: 0, int: 0, string: '', bool: false };

function fieldsOf(version: Version, type: string): Record<string, string> | undefined {
  if (type === header)
    return { ...(version === 'ros1' && { seq: 'int' }), stamp: 'time', frame_id: 'string' };
  if (type.endsWith('ActionGoal')) return { header, goal_id: 'actionlib_msgs/GoalID', goal: 'unchecked' };
  if (type.endsWith('ActionResult')) return { header, status: 'unchecked', result: 'unchecked' };
  if (type.endsWith('ActionFeedback')) return { header, status: 'unchecked', feedback: 'unchecked' };
  return DEFINITIONS[type.replace('/msg/', '/')];
}

/** A type as this version's graph lists it. */
export const listedType = (version: Version, type: string) =>
  version === 'ros1' ? type.replace('/msg/', '/') : type.replace(/^(\w+)\/(\w+)$/, '$1/msg/$2');

/** The same for a type that a client names. Throws where the bridge could not import it. */
export function loadType(version: Version, type: string) {
  if (!(version === 'ros1' ? /^\w+\/\w+$/ : /^\w+\/(\w+\/)?\w+$/).test(type))
    throw new Error(`${type} is not a valid type string`);
  const listed = listedType(version, type);
  const missing =
    version === 'ros1'
      ? /^(builtin_interfaces|action_msgs)\//
      : /\/msg\/\w+_FeedbackMessage$|^std_msgs\/msg\/Time$/;
  if (missing.test(listed)) throw new Error(`Unable to import ${type}`);
  return listed;
}

const spellTime = (version: Version, whole: number, nanos: number) =>
  version === 'ros1' ? { secs: whole, nsecs: nanos } : { sec: whole, nanosec: nanos };

export function toStamp(version: Version, seconds: number): any {
  const micros = Math.round(seconds * 1e6);
  return spellTime(version, Math.floor(micros / 1e6), (micros % 1e6) * 1000);
}

/** A stamp of either spelling, in seconds. */
export const secondsOf = (stamp: any): number =>
  (stamp.secs ?? stamp.sec) + (stamp.nsecs ?? stamp.nanosec) / 1e9;

const isObject = (value: unknown) => typeof value === 'object' && value !== null && !Array.isArray(value);

/** A copy in which every time is spelled as this version does. */
export function respell(version: Version, value: any): any {
  if (Array.isArray(value)) return value.map((item) => respell(version, item));
  if (!isObject(value) || ArrayBuffer.isView(value)) return value;
  if (/^(secs,nsecs|sec,nanosec)$/.test(Object.keys(value).join()))
    return spellTime(version, value.secs ?? value.sec, value.nsecs ?? value.nanosec);
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, respell(version, item)]));
}

/**
 * A message with all its fields. A client's message is checked, and stamped as the bridge does it. A test's own is
 * taken on trust, and every header without a stamp gets `now`.
 */
export function complete(
  version: Version,
  rootType: string,
  message: any,
  now: number,
  from: 'client' | 'robot',
) {
  const isChecked = from === 'client';
  const fill = (type: string, value: any, path: string[]): any => {
    const mismatch = () => {
      if (!isChecked) return value;
      throw new Error(`${rootType} message requires a ${type} for field ${path.join('.')}`);
    };
    if (type.endsWith('[]')) {
      if (value === undefined) return [];
      return Array.isArray(value) ? value.map((item) => fill(type.slice(0, -2), item, path)) : mismatch();
    }
    if (type in ZEROS) {
      if (value === undefined) return ZEROS[type];
      const fits = type === 'int' ? Number.isInteger(value) : typeof value === typeof ZEROS[type];
      return fits ? value : mismatch();
    }
    if (type === 'time') {
      if (value === 'now') return toStamp(version, now);
      const { secs, nsecs, sec, nanosec } = value ?? {};
      const [whole, nanos] = version === 'ros1' ? [secs, nsecs] : [sec ?? secs, nanosec ?? nsecs];
      return spellTime(version, fill('int', whole, path), fill('int', nanos, path));
    }
    const fields = fieldsOf(version, type);
    if (!fields) return respell(version, value ?? {});
    if (value !== undefined && !isObject(value)) return mismatch();
    const given = { ...value };
    const unknown = Object.keys(given).find((name) => !(name in fields));
    if (unknown && isChecked)
      throw new Error(`Message type ${rootType} does not have a field ${[...path, unknown].join('.')}`);
    if (type === header) {
      // ROS 1 stamps any header that is given, and ROS 2 the message's own header, given or not.
      if (!isChecked || (version === 'ros1' ? value !== undefined : path.length === 1)) given.stamp ??= 'now';
      // ROS 1 skips the fields of a ROS 2 time, which leaves its own stamp in place.
      if (version === 'ros1' && isObject(given.stamp) && !('secs' in given.stamp)) given.stamp = 'now';
    }
    if (version !== 'ros1' && type.endsWith('/Quaternion') && given.w === undefined) given.w = 1;
    return Object.fromEntries(
      Object.entries(fields).map(([name, fieldType]) => [
        name,
        fill(fieldType, given[name], [...path, name]),
      ]),
    );
  };
  return fill(rootType, isChecked ? message : respell(version, message), []);
}
