import type { Wire } from './types.js';

/** What the library's own tools need of a connector beyond its public face. */
export interface Link {
  readonly wire: Wire;
  /** Runs when the connector is disposed, while it can still send. Returns the function that takes it back. */
  beforeDispose(listener: () => void): () => void;
}

const links = new WeakMap<object, Link>();

export function registerLink(connector: object, wire: Wire, lastWords: Set<() => void>): void {
  links.set(connector, {
    wire,
    beforeDispose(listener) {
      lastWords.add(listener);
      return () => void lastWords.delete(listener);
    },
  });
}

export function connectorPort(connector: object): Link {
  const link = links.get(connector);
  if (!link) throw new TypeError('Expected a RosConnector, such as commander.connector.');
  return link;
}
