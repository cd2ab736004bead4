import { RosConnector, type TransportOptions } from './RosConnector.js';
import { RosboardTransport } from './transports/rosboard/RosboardTransport.js';
import type { RosConnectorOptions } from './types.js';

/**
 * A read-only connector to rosboard, which `ARCommander` takes as its `rosbridge`. It has topics, but no
 * publishing, services or actions.
 * @param url Such as `ws://robot.local:8888`. With no path, it gets `/rosboard/v1`.
 */
export function connectRosboard(
  url: string | URL,
  options: Omit<RosConnectorOptions, 'url'> = {},
): RosConnector {
  if (typeof url !== 'string' && !(url instanceof URL))
    throw new TypeError('connectRosboard needs an address such as "ws://localhost:8888".');
  const rosboard: TransportOptions = { ...options, createTransport: (host) => new RosboardTransport(host) };
  return new RosConnector(String(url).replace(/^(\w+:\/\/[^/?#]+)\/?(?=[?#]|$)/, '$1/rosboard/v1'), rosboard);
}
