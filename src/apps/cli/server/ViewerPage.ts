import { readdirSync, readFileSync } from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { extname, join } from 'node:path';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { NOT_FOUND, sendText } from './replies.js';

const TYPES = new Map([
  ['.html', 'text/html; charset=utf-8'],
  ['.js', 'text/javascript'],
  ['.css', 'text/css'],
]);

/** Serves the built viewer for `ViewerRoutes`, from memory, so that an upgrade does not disturb a running server. */
export class ViewerPage {
  private readonly files = new Map<string, { readonly bytes: Buffer; zipped?: Promise<Buffer> }>();

  constructor(folder: string) {
    for (const name of readdirSync(folder, { recursive: true, encoding: 'utf8' })) {
      if (TYPES.has(extname(name)))
        this.files.set(`/${name.replaceAll('\\', '/')}`, { bytes: readFileSync(join(folder, name)) });
    }
  }

  async send(path: string, request: IncomingMessage, response: ServerResponse): Promise<void> {
    const name = path === '/' ? '/index.html' : path;
    const file = this.files.get(name);
    if (!file) return sendText(response, NOT_FOUND);
    const zips = /\bgzip\b/.test(request.headers['accept-encoding'] ?? '');
    const body = zips ? await (file.zipped ??= promisify(gzip)(file.bytes)) : file.bytes;
    response.writeHead(200, {
      'content-type': TYPES.get(extname(name)),
      'content-length': body.length,
      // The names under /assets hold a hash of the content.
      'cache-control': name.startsWith('/assets/') ? 'private, max-age=31536000' : 'no-cache',
      vary: 'accept-encoding',
      ...(zips && { 'content-encoding': 'gzip' }),
    });
    response.end(body);
  }
}
