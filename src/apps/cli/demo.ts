import { randomUUID } from 'node:crypto';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { SimulatedCell } from '../cell/SimulatedCell.js';
import { STORY_TOPIC } from '../cell/story.js';
import { serve, type AccessOptions } from './serve.js';
import { listen } from './server/addresses.js';

/** Serves the viewer with the simulated cell behind the same proxy as a real one. */
export async function demo(options: AccessOptions): Promise<void> {
  const packages = fileURLToPath(new URL('../samples', import.meta.url));
  const cell = new SimulatedCell({ samples: join(packages, 'sample_robots'), story: true });
  // Only the proxy knows this path, so its checks cannot be bypassed through the cell's own port.
  const path = `/${randomUUID()}`;
  const server = createServer((request, response) => {
    if (!request.url?.startsWith(`${path}/`)) return void response.writeHead(404).end();
    cell.handleRequest(Object.assign(request, { url: request.url.slice(path.length) }), response);
  }).on('upgrade', (request, socket, head) => {
    if (request.url === path) cell.handleUpgrade(request, socket, head);
    else socket.destroy();
  });
  const address = `127.0.0.1:${await listen(server, '127.0.0.1', 0)}${path}`;
  await serve([], {
    ...options,
    rosbridge: new URL(`ws://${address}`),
    rest: new URL(`http://${address}`),
    packages: [packages],
    allowControl: true,
    captionTopic: STORY_TOPIC,
    jointStates: '/instance_{id}/joint_states',
    fixedFrame: 'world',
    tfPrefix: 'instance_{id}/',
  });
}
