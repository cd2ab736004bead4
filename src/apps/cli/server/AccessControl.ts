import { createHash, timingSafeEqual, type X509Certificate } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { parseCookie, stringifySetCookie } from 'cookie';
import { hasTraversal } from '../files/fileKinds.js';
import { isLoopback, namesOf } from './addresses.js';
import type { PairingCode } from './PairingCode.js';
import { readTypedCode, sendPairingPage } from './pairingPage.js';
import { sendText, splitTarget, type Refusal } from './replies.js';

export interface AccessControlOptions {
  readonly host: string;
  readonly allowedHosts: readonly string[];
  /** Present only when the server uses https. */
  readonly certificate?: X509Certificate;
  /** Whether the user gave the certificate. If so, requests to the host names in it are accepted too. */
  readonly trustsCertificateNames?: boolean;
  readonly token?: string;
  /** What a browser can trade for the token. */
  readonly pairing: PairingCode;
  /** A browser does not tell a page why its connection was refused, so the terminal has to. */
  readonly notice: (line: string) => void;
}

const COOKIE_SECONDS = 30 * 24 * 3600;
const NO_TOKEN: Refusal = [
  401,
  'The token is missing or out of date. Open the whole link that urdf-sync printed.',
];

/** Decides who may talk to the viewer's server, and so to the robot. `ViewerRoutes` owns it and asks for each request. */
export class AccessControl {
  constructor(private readonly options: AccessControlOptions) {}

  /** Refuses requests that another site makes a browser send, and paths that could leave a served folder. */
  checkSource(request: IncomingMessage): Refusal | undefined {
    const { host = '', origin } = request.headers;
    // Against DNS rebinding: a site that points its own name at this machine would otherwise count as our origin.
    if (!this.isOurs(host))
      return [403, 'This server does not go by that name. Use the printed link, or add --allow-host NAME.'];
    const scheme = this.options.certificate ? 'https' : 'http';
    // A picture or script that another site embeds comes with no Origin.
    const isEmbedded =
      /^(cross|same)-site$/.test(String(request.headers['sec-fetch-site'])) &&
      request.headers['sec-fetch-mode'] !== 'navigate';
    if (
      isEmbedded ||
      (origin !== undefined && origin.toLowerCase() !== `${scheme}://${host.toLowerCase()}`)
    ) {
      if (origin)
        this.options.notice(
          `A page at ${origin.slice(0, 200)} was refused. An app of your own must come through a proxy on its origin.`,
        );
      return [403, 'Requests from another origin are refused. Open the viewer at the printed link.'];
    }
    const [path] = splitTarget(request);
    if (!path.startsWith('/') || hasTraversal(path)) return [404, 'A path may not hold "..".'];
    return undefined;
  }

  checkToken(request: IncomingMessage): Refusal | undefined {
    const { cookie = '', authorization = '' } = request.headers;
    const offered = [
      splitTarget(request)[1].get('token'),
      parseCookie(cookie)[cookieName(request)],
      /^Bearer (.*)/i.exec(authorization)?.[1],
    ];
    if (this.options.token === undefined || offered.some((token) => this.isToken(token))) return undefined;
    return NO_TOKEN;
  }

  /** If the request's URL holds the right token, gives the cookie that carries the token from then on. */
  cookieFor(request: IncomingMessage): string | undefined {
    const value = splitTarget(request)[1].get('token');
    return value && this.isToken(value) ? tokenCookie(request, value) : undefined;
  }

  /** Answers a request that a check refused. If it is for the front page and lacks only the token, it may pair. */
  async refuse(request: IncomingMessage, response: ServerResponse, refusal: Refusal): Promise<void> {
    const { token, pairing } = this.options;
    const mayPair = refusal === NO_TOKEN && splitTarget(request)[0] === '/';
    if (!mayPair || token === undefined) return sendText(response, refusal);
    if (request.method !== 'POST') return sendPairingPage(response, pairing.whyClosed());
    const fault = pairing.redeem(
      await readTypedCode(request),
      request.socket.remoteAddress ?? 'an unknown address',
    );
    if (fault) return sendPairingPage(response, fault);
    response.writeHead(303, { location: '/', 'set-cookie': tokenCookie(request, token) }).end();
  }

  private isToken(offered: string | null | undefined): boolean {
    const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
    const { token } = this.options;
    return !!offered && token !== undefined && timingSafeEqual(digest(offered), digest(token));
  }

  /** Whether a Host header names this server. Any port will do, since a tunnel or a container may change it. */
  private isOurs(header: string): boolean {
    const { host, allowedHosts, certificate, trustsCertificateNames } = this.options;
    const [, bracketed, plain] = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::\d+)?$/i.exec(header) ?? [];
    const name = (bracketed ?? plain)?.toLowerCase();
    if (!name) return false;
    if (isLoopback(name) || allowedHosts.includes(name) || namesOf(host).includes(name)) return true;
    return !!trustsCertificateNames && certificate?.checkHost(name) !== undefined;
  }
}

function tokenCookie(request: IncomingMessage, value: string): string {
  // Lax, since a strict cookie is not sent after the redirect when the link was in another page.
  const rules = { httpOnly: true, secure: true, sameSite: 'lax', path: '/' } as const;
  return stringifySetCookie({ name: cookieName(request), value, maxAge: COOKIE_SECONDS, ...rules });
}

/** Browsers share cookies between ports, and two servers on one machine have two tokens. */
function cookieName(request: IncomingMessage): string {
  return `__Host-urdf-sync-${request.socket.localPort}`;
}
