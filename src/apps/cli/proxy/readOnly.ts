/* What may go to rosbridge without --allow-control. */
import { hasTraversal, contentTypeOf } from '../files/fileKinds.js';
import { isObject, readJson, show, withSlash, writeJson, type Packet } from './packets.js';

export type Verdict = { readonly pass: Packet } | { readonly reason: string; readonly reply: string };

const LOG = { topic: '/log/unity_debug', types: ['std_msgs/String', 'std_msgs/msg/String'] };
const GET_FILE = '/file_server/get_file';
/** The rosapi services that only read. The others set and delete parameters. */
const LOOK_UPS = new Set(
  [
    'topics topic_type topics_for_type topics_and_raw_types publishers subscribers message_details',
    'services service_type services_for_type service_node service_host service_providers',
    'service_request_details service_response_details nodes node_details interfaces',
    'action_servers action_type action_goal_details action_result_details action_feedback_details',
    'get_param get_param_names has_param search_param get_time get_ros_version',
  ].flatMap((names) => names.split(' ')),
);

const ENCODING_FIELDS = ['compression', 'fragment_size'];
/** The fields that are passed on. Each packet is rebuilt from these, so the bridge sees exactly what was checked. */
const FIELDS = new Map([
  ['subscribe', ['topic', 'type', 'throttle_rate', 'queue_length', 'qos', ...ENCODING_FIELDS]],
  ['unsubscribe', ['topic']],
  ['call_service', ['service', 'args', 'timeout', ...ENCODING_FIELDS]],
  ['advertise', ['topic', 'type']],
  ['unadvertise', ['topic']],
  ['publish', ['topic', 'msg']],
  ['set_level', ['level']],
]);

/** Passes a packet only if it plainly reads, so that no command can hide in fragments or in a binary packet. */
export function filterPacket(data: Buffer, isBinary: boolean, rosapi = '/rosapi'): Verdict {
  const packet = isBinary ? undefined : parsePacket(data.toString());
  const what = packet ? whatIsRefused(packet, rosapi) : 'A packet that is not a JSON object';
  if (!packet || what) return refuse(packet, `${what} is refused. Start urdf-sync with --allow-control.`);
  const fields = ['op', 'id', ...FIELDS.get(packet.op as string)!];
  return { pass: Object.fromEntries(fields.map((field) => [field, packet[field]])) };
}

function whatIsRefused({ op, topic, type, service, args }: Packet, rosapi: string): string | undefined {
  if (typeof op !== 'string' || !FIELDS.has(op)) return `The operation ${show(op)}`;
  if (op === 'call_service') {
    const name = typeof service === 'string' ? withSlash(service) : '';
    if (name !== GET_FILE) return isLookUp(name, rosapi) ? undefined : `A call of ${show(service)}`;
    const file = (args as Packet | null | undefined)?.name;
    return isRobotFile(file) ? undefined : `Reading the file ${show(file)}`;
  }
  if (!/^(advertise|unadvertise|publish)$/.test(op)) return undefined;
  const isLog = topic === LOG.topic && (op !== 'advertise' || LOG.types.includes(type as string));
  return isLog ? undefined : `Publishing on ${show(topic)}`;
}

/** The relative `rosapi/…` counts as `/rosapi/…`. The bridge resolves it in its own namespace. */
function isLookUp(service: string, rosapi: string): boolean {
  const at = service.lastIndexOf('/');
  return ['/rosapi', withSlash(rosapi)].includes(service.slice(0, at)) && LOOK_UPS.has(service.slice(at + 1));
}

/** The file server uses a path as it is given, and would hand out any file of the robot's. */
function isRobotFile(name: unknown): boolean {
  return (
    typeof name === 'string' &&
    /^package:\/\/[^/\\]+\/[^/\\]/.test(name) &&
    !hasTraversal(name) &&
    contentTypeOf(name) !== undefined
  );
}

/** A caller gets a failed reply, and so does not wait for its time-out. */
function refuse(packet: Packet | undefined, reason: string): Verdict {
  const id = packet?.id;
  const reply =
    packet?.op === 'call_service'
      ? { op: 'service_response', id, service: packet.service, result: false, values: reason }
      : { op: 'status', id, level: 'error', msg: reason };
  return { reason, reply: JSON.stringify(reply) };
}

function parsePacket(text: string): Packet | undefined {
  const value = readJson(text);
  return isObject(value) && writeJson(value) !== undefined ? value : undefined;
}
