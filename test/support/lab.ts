/* Bridges on loopback sockets, and the means to break them. */
import { createServer } from 'node:http';
import { RosConnector, type RosConnectorOptions } from 'urdf-sync/ros';
import { onTestFinished, vi } from 'vitest';
import { WebSocketServer, type WebSocket } from 'ws';
import { SimulatedCell } from '../../src/apps/cell/SimulatedCell.js';

const { setInterval: nodeSetInterval, clearInterval: nodeClearInterval } = globalThis;

export const SAMPLES = 'samples/public/sample_robots';
export const QUICK = { reconnectDelayMs: 2, maxReconnectDelayMs: 20 };

export const until = (condition: () => unknown) => vi.waitUntil(condition, { timeout: 20_000, interval: 2 });
export const pause = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));

/** An HTTP server that can die and come back on the same port. */
export async function serve(onRequest: any, onUpgrade?: any) {
  const sockets = new Set<any>();
  const server = createServer(onRequest).on('connection', (socket) => sockets.add(socket));
  if (onUpgrade) server.on('upgrade', onUpgrade);
  const listen = (port: number) => new Promise<void>((resolve) => server.listen(port, '127.0.0.1', resolve));
  await listen(0);
  const { port } = server.address() as any;
  const kill = () => {
    for (const socket of sockets) socket.destroy();
    sockets.clear();
    return new Promise((resolve) => server.close(resolve));
  };
  onTestFinished(async () => void (await kill()));
  return {
    url: `ws://127.0.0.1:${port}`,
    http: `http://127.0.0.1:${port}`,
    kill,
    restart: () => listen(port),
    /** The sockets that are open stay so, and carry nothing more either way. */
    goSilent() {
      for (const socket of sockets)
        Object.assign(socket.pause(), { resume: () => socket, write: () => true });
    },
  };
}

export async function startCell() {
  const cell = new SimulatedCell({ samples: SAMPLES });
  onTestFinished(() => cell.dispose());
  return {
    ...(await serve(cell.handleRequest, cell.handleUpgrade)),
    bridge: cell.bridge,
    manager: cell.manager,
  };
}

/** A bridge that says only what the test makes it say. `services` answer calls; other calls get no reply. */
export async function scriptedBridge(services: Record<string, (args: any) => any> = {}) {
  const sockets = new WebSocketServer({ noServer: true });
  const received: any[] = [];
  const paths: string[] = [];
  let client: WebSocket | undefined;
  const send = (frame: any) =>
    client!.send(typeof frame === 'string' || frame instanceof Uint8Array ? frame : JSON.stringify(frame));
  const answers = { '/barrier': () => ({}), ...services } as typeof services;
  const server = await serve(undefined, (request: any, socket: any, head: any) =>
    sockets.handleUpgrade(request, socket, head, (accepted) => {
      paths.push(request.url);
      client = accepted.on('error', () => {});
      accepted.on('message', (data) => {
        const frame = JSON.parse(String(data));
        const { op, id, service, args } = frame;
        if (service !== '/barrier') received.push(frame);
        if (op === 'call_service' && answers[service])
          send({ op: 'service_response', id, result: true, values: answers[service](args) });
      });
    }),
  );
  return {
    ...server,
    ...{ received, paths, send },
    publish: (topic: string, msg: any) => send({ op: 'publish', topic, msg }),
    /** The messages that the client has published on a topic. */
    published: (topic: string) =>
      received.filter((frame) => frame.op === 'publish' && frame.topic === topic).map(({ msg }) => msg),
    sent: (op: string) => received.filter((frame) => frame.op === op),
  };
}

/** Resolves when all that either side sent before has been handled by the other. */
export const barrier = (connector: RosConnector) => connector.callService('/barrier');

export async function connect(target: any, options?: RosConnectorOptions) {
  const connector = new RosConnector(target, { ...QUICK, ...options });
  const problems: any[] = [];
  const states: string[] = [];
  connector.on('problem', (problem) => problems.push(problem));
  connector.on('state', (state) => states.push(state));
  onTestFinished(() => connector.dispose());
  await until(() => connector.state === 'connected');
  return { connector, problems, states };
}

/** Stops the timers and both clocks until the test ends. Sockets stay real, so `barrier` works and `until` does not. */
export function fakeClock() {
  vi.useFakeTimers({
    toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'performance', 'Date'],
  });
  onTestFinished(() => void vi.useRealTimers());
  return (ms: number) => void vi.advanceTimersByTime(ms);
}

/**
 * Makes time pass by turns of the event loop until the test ends. A packet on loopback arrives in the next turn, so what
 * a test then measures does not depend on the machine's speed or load.
 */
export function loopClock() {
  const advance = fakeClock();
  let turns = 0;
  const turn = () => {
    if (++turns % 4 === 0) advance(1);
    next = setImmediate(turn);
  };
  let next = setImmediate(turn);
  onTestFinished(() => clearImmediate(next));
}

/** Resolves when a connector is next in this state. */
export const reaches = (connector: RosConnector, wanted: string) =>
  new Promise<void>((resolve) => {
    const stop = connector.on('state', (state) => state === wanted && (stop(), resolve()));
  });

/** A connector to a scripted bridge, on a clock that the test moves. */
export async function clockedLink(services = {}, options?: RosConnectorOptions) {
  const bridge = await scriptedBridge(services);
  const { connector, problems } = await connect(bridge.url, { silenceTimeoutMs: Infinity, ...options });
  const advance = fakeClock();
  return {
    ...{ bridge, connector, problems, advance },
    /** The messages on a topic since the last call, once all that was sent has arrived. */
    async take(topic: string) {
      await barrier(connector);
      const messages = bridge.published(topic);
      bridge.received.length = 0;
      return messages;
    },
    /** Cuts the link, and gives the function that brings it back. */
    async cut() {
      await Promise.all([reaches(connector, 'reconnecting'), bridge.kill()]);
      return async () => {
        await bridge.restart();
        const back = reaches(connector, 'connected');
        const retrying = nodeSetInterval(() => connector.state === 'connected' || advance(20), 5);
        await back;
        nodeClearInterval(retrying);
      };
    },
  };
}

/** Gives a count of the timers that the library, as opposed to the simulated cell or the test, has running. */
export function watchTimers() {
  const timers: any[] = [];
  for (const name of ['setTimeout', 'setInterval'] as const) {
    const original: any = globalThis[name];
    const spy = vi.spyOn(globalThis, name).mockImplementation(((...args: any[]) => {
      const timer = original(...args);
      if (
        /src[\\/](base|ros|commander|sync|assets)[\\/]/.test(
          new Error().stack!.split('\n').slice(2, 5).join(),
        )
      )
        timers.push(timer);
      return timer;
    }) as any);
    onTestFinished(() => spy.mockRestore());
  }
  return () => timers.filter((timer) => !timer._destroyed).length;
}

export const stateOf = (robots: Record<number, string>, name = 'Arm') => ({
  data: JSON.stringify({
    data: Object.entries(robots).map(([id, urdf]) => ({
      inst: { inst_id: +id, urdf_dyn: urdf },
      comp: { pretty_name: name },
    })),
  }),
});

export const jointState = (positions: Record<string, number | null>) => ({
  name: Object.keys(positions),
  position: Object.values(positions),
});

export const transform = (parent: string, child: string, [x, y, z]: any[], turn = 0) => ({
  header: { frame_id: parent },
  child_frame_id: child,
  transform: {
    translation: { x, y, z },
    rotation: { x: 0, y: 0, z: Math.sin(turn / 2), w: Math.cos(turn / 2) },
  },
});
