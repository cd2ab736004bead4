import { randomBytes } from 'node:crypto';
import { createServer as createHttpServer } from 'node:http';
import { createServer as createHttpsServer } from 'node:https';
import { fileURLToPath } from 'node:url';
import open from 'open';
import { renderUnicodeCompact } from 'uqr';
import { ROUTES, type RosNames } from '../viewer/protocol.js';
import { AssetFinder } from './files/AssetFinder.js';
import { WatchedFiles } from './files/WatchedFiles.js';
import type { XacroArguments } from './files/XacroFile.js';
import { onEnter } from './onEnter.js';
import { BridgeProxy, type ProxyOptions } from './proxy/BridgeProxy.js';
import { stopOnSignals } from './proxy/stop/stopOnSignals.js';
import { isLoopback, listen, namesOf, originOf, reachableAt } from './server/addresses.js';
import { storedCredentials, readCredentials, type Credentials } from './server/certificate.js';
import { AccessControl } from './server/AccessControl.js';
import { PairingCode } from './server/PairingCode.js';
import { ViewerPage } from './server/ViewerPage.js';
import { ViewerRoutes } from './server/ViewerRoutes.js';
import { createNotices, say, UsageError, warn } from './terminal.js';

/** How a viewer is reached. */
export interface AccessOptions {
  readonly host: string;
  readonly port: number;
  readonly secure?: boolean;
  readonly cert?: string;
  readonly key?: string;
  readonly allowHost?: readonly string[];
  readonly open?: boolean;
}

export interface ServeOptions extends AccessOptions, RosNames {
  readonly rosbridge?: URL;
  readonly rosboard?: URL;
  readonly rest?: URL;
  readonly packages?: readonly string[];
  readonly xacroArguments?: XacroArguments;
  readonly allowControl?: boolean;
  readonly captionTopic?: string;
}

const MIN_TOKEN_LENGTH = 16;

/** Starts the viewer's server, and prints where it is. */
export async function serve(urdfs: readonly string[], options: ServeOptions): Promise<void> {
  const { host, rest, allowControl = false, allowHost = [] } = options;
  const proxying = { allowControl, notice: createNotices() };
  const bridge = createBridgeProxy(options, proxying);
  const token = options.secure || !isLoopback(host) ? chooseToken() : undefined;
  const finder = new AssetFinder(options.packages ?? []);
  const files = new WatchedFiles(finder, options.xacroArguments ?? {}, say);
  await files.start(urdfs);
  const credentials = await chooseCredentials(options, token !== undefined);
  const certificate = credentials?.certificate;
  const isOwnCertificate = options.cert !== undefined;
  const pairing = new PairingCode(say);

  const routes = new ViewerRoutes({
    page: new ViewerPage(fileURLToPath(new URL('../viewer', import.meta.url))),
    access: new AccessControl({
      host,
      allowedHosts: allowHost,
      token,
      pairing,
      certificate,
      trustsCertificateNames: isOwnCertificate,
      notice: createNotices(),
    }),
    finder,
    files,
    certificate,
    bridge,
    rest: rest && { target: rest, ...proxying },
    settings: () => ({
      hasRosbridge: bridge !== undefined,
      isRosboard: options.rosboard !== undefined,
      hasRest: rest !== undefined,
      hasFiles: urdfs.length > 0,
      hasCertificate: certificate !== undefined && !isOwnCertificate,
      allowsControl: allowControl,
      packages: finder.packageNames(),
      captionTopic: options.captionTopic,
      namespace: options.namespace,
      rosapi: options.rosapi,
      jointStates: options.jointStates,
      fixedFrame: options.fixedFrame,
      tfPrefix: options.tfPrefix,
      cmdVel: options.cmdVel,
      stamped: options.stamped,
      goalTopic: options.goalTopic,
    }),
  });
  const server = credentials ? createHttpsServer(credentials) : createHttpServer();
  server.on('request', routes.handleRequest).on('upgrade', routes.handleUpgrade);
  const port = await listen(server, host, options.port);
  if (bridge?.guard) stopOnSignals(bridge.guard);

  const origins = [...allowHost, ...reachableAt(host)].map((name) => originOf(!!credentials, name, port));
  const links = origins.map((origin) => `${origin}/${token ? `?token=${encodeURIComponent(token)}` : ''}`);
  if (token) printQrCode(links[0]);
  say(...links.map((link, index) => `${index === 0 ? 'Viewer:' : '    or:'} ${link}`));
  if (certificate && !isOwnCertificate)
    say(`Certificate: ${origins[0]}${ROUTES.certificate}`, `    SHA-256: ${certificate.fingerprint256}`);
  if (token) {
    pairing.renew(origins[0]);
    onEnter(() => pairing.renew(origins[0]));
  } else say('For a headset, add --host 0.0.0.0.');
  if (options.open)
    await open(links[0]).catch(() => warn('No browser could be opened. Open the link yourself.'));
}

function createBridgeProxy(
  { rosbridge, rosboard, cmdVel, rosapi }: ServeOptions,
  proxying: Omit<ProxyOptions, 'target'>,
): BridgeProxy | undefined {
  if (!rosboard) return rosbridge && new BridgeProxy({ target: rosbridge, cmdVel, rosapi, ...proxying });
  if (rosbridge)
    throw new UsageError('The viewer follows one server. Give --rosbridge or --rosboard, not both.');
  if (proxying.allowControl)
    throw new UsageError('rosboard takes no commands. Leave out --allow-control, or use --rosbridge.');
  return new BridgeProxy({ target: rosboard, isRosboard: true, ...proxying });
}

function chooseToken(): string {
  const given = process.env.URDF_SYNC_TOKEN;
  // Lower case and digits are the quickest to type in a headset.
  if (!given) return randomBytes(12).toString('hex');
  if (given.length >= MIN_TOKEN_LENGTH) return given;
  throw new UsageError(`URDF_SYNC_TOKEN is easy to guess. Give it ${MIN_TOKEN_LENGTH} characters or more.`);
}

async function chooseCredentials(
  { cert, key, host, allowHost = [] }: AccessOptions,
  isNeeded: boolean,
): Promise<Credentials | undefined> {
  if (cert !== undefined && key !== undefined) return readCredentials(cert, key);
  if (cert !== undefined || key !== undefined)
    throw new UsageError('Give both --cert and --key, or neither.');
  return isNeeded ? storedCredentials([...allowHost, ...namesOf(host)], say) : undefined;
}

function printQrCode(link: string): void {
  const lines = renderUnicodeCompact(link, { border: 2 }).split('\n');
  // White on black whatever the terminal's theme, since not every camera reads an inverted code.
  console.log(lines.map((line) => (process.stdout.isTTY ? `\x1b[97;40m${line}\x1b[0m` : line)).join('\n'));
}
