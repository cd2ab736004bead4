import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import { ROUTES } from '../../viewer/protocol.js';
import type { AssetFinder } from '../files/AssetFinder.js';
import { safeListener, NOT_FOUND, sendAsset, sendText, splitTarget } from './replies.js';

export const READ_METHODS = ['GET', 'HEAD'];

/** Answers `/healthz` and `/ros_pkgs/PKG/PATH`. Returns false for any other path. */
export async function routeAssets(
  finder: AssetFinder,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<boolean> {
  const [path] = splitTarget(request);
  if (path === '/healthz') sendText(response, [200, 'ok']);
  else if (!path.startsWith(`${ROUTES.packages}/`)) return false;
  else
    await sendAsset(request, response, await finder.find(`package:/${path.slice(ROUTES.packages.length)}`));
  return true;
}

/** The asset routes alone, open to pages of any origin. */
export function openAssetRoutes(finder: AssetFinder): RequestListener {
  const methods = [...READ_METHODS, 'OPTIONS'].join(', ');
  return safeListener(async (request, response) => {
    response.setHeader('access-control-allow-origin', '*');
    if (request.method === 'OPTIONS') {
      response.writeHead(204, {
        'access-control-allow-methods': methods,
        'access-control-allow-headers': '*',
      });
      response.end();
    } else if (!READ_METHODS.includes(request.method!))
      sendText(response.setHeader('allow', methods), [405, `Use ${methods}.`]);
    else if (!(await routeAssets(finder, request, response))) sendText(response, NOT_FOUND);
  });
}
