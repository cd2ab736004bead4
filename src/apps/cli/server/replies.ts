import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { STATUS_CODES, type IncomingMessage, type ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { contentTypeOf } from '../files/fileKinds.js';

export type Refusal = readonly [status: number, reason: string];

export const NOT_FOUND: Refusal = [404, 'There is no such file, or it is of a kind that is not served.'];

/** A content security policy under which a file runs no script, even when it is opened as a page. */
export const SANDBOX_POLICY = "default-src 'none'; sandbox";

export function sendText(response: ServerResponse, [status, text]: Refusal): void {
  response.writeHead(status, { 'content-type': 'text/plain; charset=utf-8' }).end(text);
}

export function sendJson(response: ServerResponse, value: unknown): void {
  response
    .writeHead(200, { 'content-type': 'application/json', 'cache-control': 'no-store' })
    .end(JSON.stringify(value));
}

export function refuseUpgrade(socket: Duplex, [status, text]: Refusal): void {
  const head = `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nconnection: close\r\ncontent-type: text/plain`;
  socket.end(`${head}\r\ncontent-length: ${Buffer.byteLength(text)}\r\n\r\n${text}`, () => socket.destroy());
}

/** The browser revalidates by ETag, so an edited mesh shows after a reload and an unchanged one is not sent again. */
export async function sendAsset(
  request: IncomingMessage,
  response: ServerResponse,
  path: string | undefined,
): Promise<void> {
  if (path === undefined) return sendText(response, NOT_FOUND);
  const { size, mtimeMs } = await stat(path);
  const etag = `W/"${size}-${mtimeMs}"`;
  const headers = { etag, 'cache-control': 'no-cache', 'content-security-policy': SANDBOX_POLICY };
  if (request.headers['if-none-match'] === etag) return void response.writeHead(304, headers).end();
  response.writeHead(200, { ...headers, 'content-type': contentTypeOf(path), 'content-length': size });
  if (request.method === 'HEAD' || size === 0) response.end();
  else await pipeline(createReadStream(path, { end: size - 1 }), response);
}

/** The path as it was sent. `URL` would resolve a `..` before anyone saw it. */
export function splitTarget({ url = '' }: IncomingMessage): [path: string, query: URLSearchParams] {
  const at = url.indexOf('?');
  return at < 0 ? [url, new URLSearchParams()] : [url.slice(0, at), new URLSearchParams(url.slice(at))];
}

/** Makes a request listener that answers 500 when the route fails, so that the server keeps running. */
export function safeListener(
  route: (request: IncomingMessage, response: ServerResponse) => Promise<void>,
): (request: IncomingMessage, response: ServerResponse) => void {
  return (request, response) => {
    response.setHeader('x-content-type-options', 'nosniff');
    route(request, response).catch(() => {
      if (response.headersSent) response.destroy();
      else sendText(response, [500, 'The file could not be read.']);
    });
  };
}
