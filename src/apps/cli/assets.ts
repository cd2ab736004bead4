import { createServer } from 'node:http';
import { ROUTES } from '../viewer/protocol.js';
import { AssetFinder } from './files/AssetFinder.js';
import { listen, originOf, reachableAt } from './server/addresses.js';
import { openAssetRoutes } from './server/assetRoutes.js';
import { say, tally, warn } from './terminal.js';

export interface AssetsOptions {
  readonly host: string;
  readonly port: number;
  readonly packages?: readonly string[];
}

export async function assets({ host, port, packages = [] }: AssetsOptions): Promise<void> {
  const finder = new AssetFinder(packages);
  const count = finder.packageNames().length;
  const bound = await listen(createServer(openAssetRoutes(finder)), host, port);
  if (count === 0) warn('No package was found. Source your ROS workspace, or give --packages DIR.');
  const origin = originOf(false, reachableAt(host)[0], bound);
  say(`Serving ${tally(count, 'package')} at ${origin}${ROUTES.packages}/`);
}
