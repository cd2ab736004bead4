/* The commands' flags, and the readers of their values. */
import { InvalidArgumentError, Option } from 'commander';

export function listenOptions(defaultPort: number): Option[] {
  return [
    new Option('--host <address>', 'where to listen; 0.0.0.0 is every network')
      .default('127.0.0.1')
      .argParser(readHost),
    new Option('--port <number>', '0 picks a free one').default(defaultPort).argParser(readPort),
  ];
}

export function accessOptions(): Option[] {
  return [
    ...listenOptions(8080),
    new Option('--open', 'open the viewer in a browser'),
    new Option('--secure', 'use https and a token on loopback too'),
    new Option('--cert <file>', 'a PEM certificate, in place of the generated one'),
    new Option('--key <file>', 'its private key'),
    new Option('--allow-host <name>', 'another name that this machine is reached by (repeatable)').argParser(
      (name, names?: string[]) => [...(names ?? []), readHost(name)],
    ),
  ];
}

export function cellOptions(): Option[] {
  return [
    new Option('--rosbridge <url>', 'the bridge to follow, such as ws://localhost:9090').argParser(
      urlReader('ws', 9090),
    ),
    new Option('--rosboard <url>', 'a rosboard to follow instead, such as ws://localhost:8888').argParser(
      urlReader('ws', 8888, '/rosboard/v1'),
    ),
    new Option('--rest <url>', 'the instance manager, such as http://localhost:5000').argParser(
      urlReader('http', 5000),
    ),
    new Option('--allow-control', 'let viewers publish, call any service, and start and stop robots'),
    new Option(
      '--namespace <name>',
      "a robot's namespace (repeatable); default: every robot found",
    ).argParser((name, names?: string[]) => [...new Set([...(names ?? []), readNamespace(name)])]),
    new Option('--rosapi <name>', "where rosapi's services are, such as /robot/rosapi").argParser(
      readRosName,
    ),
    new Option('--joint-states <topic>', "default /joint_states; {id} stands for an instance's id"),
    new Option('--fixed-frame <frame>', 'place robots by tf, in this frame'),
    new Option('--tf-prefix <prefix>', 'what stands before link names in tf; may hold {id} or {namespace}'),
    new Option('--cmd-vel <topic>', 'what the joystick drives; default /cmd_vel'),
    new Option('--stamped', "drive with TwistStamped; default: by the topic's type"),
    new Option('--goal-topic <topic>', 'where the dragged goal goes; default /euclidean_goal_pose'),
  ];
}

export function packagesOption(): Option {
  return new Option(
    '--packages <dir>',
    'a package, or a folder of them, besides those of the ROS environment (repeatable)',
  ).argParser((folder, folders?: string[]) => [...(folders ?? []), folder]);
}

/** Reads an address with or without its scheme, such as `robot.local:9090`. */
function urlReader(scheme: 'ws' | 'http', port: number, path = '/'): (written: string) => URL {
  return (written) => {
    const hasScheme = written.includes('://');
    const text = hasScheme ? written.replace(/^(ws|http)/i, scheme) : `${scheme}://${written}`;
    const url = URL.canParse(text) ? new URL(text) : undefined;
    if (!url || ![`${scheme}:`, `${scheme}s:`].includes(url.protocol))
      throw new InvalidArgumentError(`Write it like ${scheme}://localhost:${port}.`);
    if (!hasScheme && !/:\d+(\/|$)/.test(written)) url.port = String(port);
    if (url.pathname === '/') url.pathname = path;
    url.hash = '';
    return url;
  };
}

/** Gives the name with a slash in front and none at the end. */
function readRosName(written: string): string {
  if (/^\/?[a-z_]\w*(\/\w+)*\/?$/i.test(written)) return written.replace(/^\/?(.*?)\/?$/, '/$1');
  throw new InvalidArgumentError(
    'Give a ROS name: letters, digits and underscores, with slashes between its parts.',
  );
}

function readNamespace(written: string): string {
  return written === '/' ? written : readRosName(written);
}

function readHost(written: string): string {
  const host = written.toLowerCase().replace(/^\[(.*)\]$/, '$1');
  // An empty host would mean every network.
  if (/^([\w.-]+|[\da-f.]*:[\da-f.]*:[\da-f:.]*)$/.test(host)) return host;
  throw new InvalidArgumentError('Give a name or an address, with no scheme or port.');
}

function readPort(written: string): number {
  if (/^\d+$/.test(written) && Number(written) <= 65535) return Number(written);
  throw new InvalidArgumentError('Give a whole number from 0 to 65535.');
}
