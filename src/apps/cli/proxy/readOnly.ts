/* What may go to rosbridge without --allow-control. */
import { climbs, contentTypeOf } from '../files/fileKinds.js';

type Frame = Readonly<Record<string, unknown>>;

export type Verdict = { readonly pass: string } | { readonly reason: string; readonly reply: string };

const LOG = { topic: '/log/unity_debug', types: ['std_msgs/String', 'std_msgs/msg/String'] };
const GET_FILE = '/file_server/get_file';
/** Not all of rosapi: it also sets and deletes parameters. */
const LOOK_UPS = new Set(
  [
    'topics topic_type topics_for_type topics_and_raw_types publishers subscribers message_details',
    'services service_type services_for_type service_node service_host service_providers',
    'service_request_details service_response_details nodes node_details interfaces',
    'action_servers action_type action_goal_details action_result_details action_feedback_details',
    'get_param get_param_names has_param search_param get_time get_ros_version',
  ].flatMap((names) => names.split(' ').map((name) => `/rosapi/${name}`)),
);

const SENDING = ['compression', 'fragment_size'];
/** The fields that are passed on. A frame is written anew from these, so that the bridge reads what we read. */
const FIELDS = new Map([
  ['subscribe', ['topic', 'type', 'throttle_rate', 'queue_length', 'qos', ...SENDING]],
  ['unsubscribe', ['topic']],
  ['call_service', ['service', 'args', 'timeout', ...SENDING]],
  ['advertise', ['topic', 'type']],
  ['unadvertise', ['topic']],
  ['publish', ['topic', 'msg']],
  ['set_level', ['level']],
]);

/** Anything that is not plainly a read is refused, so nothing can hide in fragments or in a binary frame. */
export function judge(data: Buffer, isBinary: boolean): Verdict {
  const frame = isBinary ? undefined : parseFrame(data.toString());
  const what = frame ? whatIsRefused(frame) : 'A frame that is not a JSON object';
  if (!frame || what) return refuse(frame, `${what} is refused. Start urdf-sync with --allow-control.`);
  const fields = ['op', 'id', ...FIELDS.get(frame.op as string)!];
  return { pass: JSON.stringify(Object.fromEntries(fields.map((field) => [field, frame[field]]))) };
}

function whatIsRefused({ op, topic, type, service, args }: Frame): string | undefined {
  if (typeof op !== 'string' || !FIELDS.has(op)) return `The operation ${show(op)}`;
  if (op === 'call_service') {
    const name = typeof service === 'string' ? service.replace(/^\/?/, '/') : '';
    if (name !== GET_FILE) return LOOK_UPS.has(name) ? undefined : `A call of ${show(service)}`;
    const file = (args as Frame | null | undefined)?.name;
    return isRobotFile(file) ? undefined : `Reading the file ${show(file)}`;
  }
  if (!/^(advertise|unadvertise|publish)$/.test(op)) return undefined;
  const isLog = topic === LOG.topic && (op !== 'advertise' || LOG.types.includes(type as string));
  return isLog ? undefined : `Publishing on ${show(topic)}`;
}

/** The file server uses a path as it is given, and would hand out any file of the robot's. */
function isRobotFile(name: unknown): boolean {
  return (
    typeof name === 'string' &&
    /^package:\/\/[^/\\]+\/[^/\\]/.test(name) &&
    !climbs(name) &&
    contentTypeOf(name) !== undefined
  );
}

/** A caller gets a failed reply, and so does not wait for its time-out. */
function refuse(frame: Frame | undefined, reason: string): Verdict {
  const id = frame?.id;
  const reply =
    frame?.op === 'call_service'
      ? { op: 'service_response', id, service: frame.service, result: false, values: reason }
      : { op: 'status', id, level: 'error', msg: reason };
  return { reason, reply: JSON.stringify(reply) };
}

function parseFrame(text: string): Frame | undefined {
  try {
    const value: unknown = JSON.parse(text);
    // What is nested too deep to be written again throws here.
    JSON.stringify(value);
    return typeof value === 'object' && value !== null && !Array.isArray(value)
      ? (value as Frame)
      : undefined;
  } catch {
    return undefined;
  }
}

function show(value: unknown): string {
  return (JSON.stringify(value) ?? 'with no name').slice(0, 200);
}
