import { request as httpRequest, type IncomingMessage, type ServerResponse } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { pipeline } from 'node:stream';
import { READ_METHODS } from '../server/assetRoutes.js';
import { SANDBOX_POLICY, sendText, splitTarget } from '../server/replies.js';
import { messageOf } from '../terminal.js';
import type { ProxyOptions } from './BridgeProxy.js';

/** Starting a container can take long. */
const TIMEOUT_MS = 120_000;

/** Passes a request to the instance manager. Our cookie and token stay here, and no redirect is passed back. */
export function proxyRest(
  { target, allowControl, notice }: ProxyOptions,
  path: string,
  request: IncomingMessage,
  response: ServerResponse,
): void {
  const { method = 'GET' } = request;
  const isRead = READ_METHODS.includes(method);
  if (!isRead && !allowControl) {
    const reason = `A ${method} to the manager is refused. Start urdf-sync with --allow-control.`;
    notice(reason);
    return sendText(response, [403, reason]);
  }
  const [, query] = splitTarget(request);
  query.delete('token');
  const upstream = (target.protocol === 'https:' ? httpsRequest : httpRequest)(target, {
    method,
    path:
      (target.pathname.replace(/\/$/, '') + path).replace(/^\/*/, '/') +
      (query.size ? `?${query.toString()}` : ''),
    headers: pick(request, isRead ? [] : ['content-type', 'content-length', 'transfer-encoding']),
    timeout: TIMEOUT_MS,
    agent: false,
  });
  upstream.on('timeout', () => upstream.destroy(new Error('no answer')));
  upstream.on('error', (error: NodeJS.ErrnoException) => {
    if (response.headersSent || response.destroyed) return void response.destroy();
    const reason = `The manager at ${target.host} is not reached (${error.code ?? messageOf(error)}). Check that it runs.`;
    notice(reason);
    sendText(response, [502, reason]);
  });
  upstream.on('response', (reply) => {
    const status = reply.statusCode ?? 0;
    response.writeHead(status >= 200 && status < 600 ? status : 502, {
      ...pick(reply, ['content-length', 'content-encoding']),
      // The browser must never take the manager's reply for a page or a script of our origin.
      'content-type': /json/.test(reply.headers['content-type'] ?? '') ? 'application/json' : 'text/plain',
      'content-security-policy': SANDBOX_POLICY,
      'cache-control': 'no-store',
    });
    pipeline(reply, response, () => undefined);
  });
  response.on('close', () => upstream.destroy());
  if (isRead) upstream.end();
  else request.pipe(upstream);
}

function pick({ headers }: IncomingMessage, names: readonly string[]): IncomingMessage['headers'] {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => names.includes(name)));
}
