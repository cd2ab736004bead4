import { createHash, type X509Certificate } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import { MAX_WAIT_MS, ROUTES, type FileList, type ViewerSettings } from '../../viewer/protocol.js';
import type { AssetFinder } from '../files/AssetFinder.js';
import type { WatchedFiles } from '../files/WatchedFiles.js';
import type { BridgeProxy, ProxyOptions } from '../proxy/BridgeProxy.js';
import { proxyRest } from '../proxy/proxyRest.js';
import { UsageError } from '../terminal.js';
import { READ_METHODS, routeAssets } from './assetRoutes.js';
import type { AccessControl } from './AccessControl.js';
import type { ViewerPage } from './ViewerPage.js';
import {
  safeListener,
  NOT_FOUND,
  refuseUpgrade,
  sendAsset,
  sendJson,
  sendText,
  splitTarget,
} from './replies.js';

export interface ViewerParts {
  readonly page: ViewerPage;
  readonly access: AccessControl;
  readonly finder: AssetFinder;
  readonly files: WatchedFiles;
  readonly bridge: BridgeProxy | undefined;
  readonly rest: ProxyOptions | undefined;
  readonly certificate: X509Certificate | undefined;
  readonly settings: () => ViewerSettings;
}

/** The content security policy: no eval, no request to another origin, and no embedding in another page. */
const POLICY = [
  "default-src 'self'",
  "script-src 'self' 'wasm-unsafe-eval'",
  "img-src 'self' data: blob:",
  "connect-src 'self' data: blob:",
  "object-src 'none'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

/** Routes the viewer's one origin: its page, the robots' files, the bridge and the manager. `serve` owns it. */
export class ViewerRoutes {
  constructor(private readonly parts: ViewerParts) {}

  readonly handleRequest = safeListener(async (request, response) => {
    const { access, finder, rest, certificate } = this.parts;
    const [path] = splitTarget(request);
    response.setHeader('content-security-policy', POLICY).setHeader('referrer-policy', 'same-origin');
    // The certificate needs no token: every TLS handshake reveals it, and its address stays short enough to type.
    const isPublic = path === ROUTES.certificate;
    const refusal = access.checkSource(request) ?? (isPublic ? undefined : access.checkToken(request));
    if (refusal) return access.refuse(request, response, refusal);

    if (rest && `${path}/`.startsWith(`${ROUTES.rest}/`))
      return proxyRest(rest, path.slice(ROUTES.rest.length), request, response);
    if (path === ROUTES.argument && request.method === 'PUT') return this.setArgument(request, response);
    if (!READ_METHODS.includes(request.method!))
      return sendText(response.setHeader('allow', READ_METHODS.join(', ')), [405, 'Use GET.']);
    const cookie = path === '/' && access.cookieFor(request);
    // The redirect takes the token out of the address bar.
    if (cookie) return void response.writeHead(303, { location: '/', 'set-cookie': cookie }).end();
    if (isPublic && certificate) {
      const headers = { 'content-type': 'application/pkix-cert', 'content-disposition': 'attachment' };
      return void response.writeHead(200, headers).end(certificate.raw);
    }
    if (!(await routeAssets(finder, request, response))) await this.routeViewer(request, response);
  });

  readonly handleUpgrade = (request: IncomingMessage, socket: Duplex, head: Buffer): void => {
    const { access, bridge } = this.parts;
    socket.on('error', () => socket.destroy());
    const refusal = access.checkSource(request) ?? access.checkToken(request);
    if (refusal) refuseUpgrade(socket, refusal);
    else if (bridge && splitTarget(request)[0] === ROUTES.rosbridge) bridge.accept(request, socket, head);
    else
      refuseUpgrade(socket, [
        404,
        `The bridge is at ${ROUTES.rosbridge}, if --rosbridge or --rosboard is given.`,
      ]);
  };

  private async routeViewer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { finder, files, settings } = this.parts;
    const [path, query] = splitTarget(request);
    switch (path) {
      case ROUTES.settings:
        return sendJson(response, settings());
      case ROUTES.files:
        return this.sendFileList(response, query.get('after'));
      case ROUTES.asset: {
        const address = query.get('address') ?? '';
        const found = await files.assets.find(address);
        return found
          ? sendAsset(request, response, found)
          : sendText(response, [404, finder.explainMiss(address)]);
      }
      case ROUTES.urdf: {
        const bytes = files.bytesOf(query.get('name') ?? '');
        if (!bytes) return sendText(response, NOT_FOUND);
        const headers = { 'content-type': 'application/octet-stream', 'cache-control': 'no-store' };
        return void response.writeHead(200, headers).end(bytes);
      }
      case ROUTES.source: {
        const [line, column] = ['line', 'column'].map((key) => Number(query.get(key)) || 1);
        const place = files.sourceOf(query.get('name') ?? '', line, column);
        return sendText(response, place ? [200, place] : NOT_FOUND);
      }
      default:
        return this.parts.page.send(path, request, response);
    }
  }

  private setArgument(request: IncomingMessage, response: ServerResponse): void {
    const [, query] = splitTarget(request);
    const [name, argument] = ['name', 'argument'].map((key) => query.get(key) ?? '');
    try {
      this.parts.files.setArgument(name, argument, query.get('value') ?? undefined);
      response.writeHead(204).end();
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      sendText(response, [400, error.message]);
    }
  }

  /** Long polling: nothing piles up for a slow client, and a dead connection shows as a time-out. */
  private sendFileList(response: ServerResponse, knownTag: string | null): void {
    const { files } = this.parts;
    const list = (): FileList => {
      const content = { files: files.states, changedAssets: [...files.assets.changes] };
      return { ...content, tag: createHash('sha256').update(JSON.stringify(content)).digest('base64url') };
    };
    if (list().tag !== knownTag) return sendJson(response, list());
    const stop = (): void => {
      clearTimeout(timer);
      files.off('change', send);
    };
    const send = (): void => {
      stop();
      sendJson(response, list());
    };
    const timer = setTimeout(send, MAX_WAIT_MS);
    files.on('change', send);
    response.on('close', stop);
  }
}
