import type { ConnectionOptions } from './Connection.js';
import { RosboardSocket } from './transports/RosboardSocket.js';
import { RosConnector } from './RosConnector.js';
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
  const withDialect: ConnectionOptions = {
    ...options,
    dialect: {
      server: 'rosboard',
      isReadOnly: true,
      wrap: (socket, observer) => new RosboardSocket(socket, observer),
    },
  };
  return new RosConnector(
    String(url).replace(/^(\w+:\/\/[^/?#]+)\/?(?=[?#]|$)/, '$1/rosboard/v1'),
    withDialect,
  );
}
