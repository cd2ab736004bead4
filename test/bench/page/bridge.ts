import { ARCommander } from 'urdf-sync/ros';
import type { Ours } from './sides.js';
import { fresh, pause } from './timing.js';

/** The text of a frame as rosbridge sends it. */
export const frameOf = (topic: string, msg: object) => fresh(JSON.stringify({ op: 'publish', topic, msg }));

/** Connects a commander to a stand-in for a socket, so that the handling of a frame can be timed. Gives its inlet. */
export async function connect({ syncher }: Ours, options = {}): Promise<(text: string) => void> {
  const sockets: any[] = [];
  (window as any).WebSocket = class {
    readonly OPEN = 1;
    readonly readyState = 1;
    constructor() {
      sockets.push(this);
    }
    onmessage?: (event: object) => void;
    /** The connector drops a link that does not answer it. */
    send(text: string) {
      const { op, id, service } = JSON.parse(text);
      const data = JSON.stringify({ op: 'service_response', id, service, result: true, values: {} });
      if (op === 'call_service') queueMicrotask(() => this.onmessage?.({ data }));
    }
    close() {}
  };
  const { connector } = new ARCommander(syncher, { rosbridge: '/rosbridge', ...options });
  while (!sockets[0]?.onopen) await pause();
  sockets[0].onopen({});
  while (connector.state !== 'connected') await pause();
  return (data) => sockets[0].onmessage({ data });
}
