/* A stand-in for the real rosbridge servers, with their faults, and a robot behind it that the test drives. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { WebSocketServer, type WebSocket } from 'ws';
import { serve } from '../lab.js';
import { ActionServer, type ActionOptions } from './ActionServer.js';
import { addFileServer, type FileServerOptions } from './fileServer.js';
import { Graph } from './Graph.js';
import { toStamp } from './messages.js';
import { withDefaults, type BridgeOptions, type Version } from './options.js';
import { rosapiServices } from './rosapi.js';
import { Session, type BridgeNode } from './Session.js';
import { SharedTopics } from './SharedTopics.js';

export type { ActionServer, Goal } from './ActionServer.js';
export { secondsOf } from './messages.js';
export { BRIDGES, type BridgeOptions, type Version } from './options.js';
export type Bridge = Awaited<ReturnType<typeof startBridge>>;

const MAX_ROS2_INCOMING_BYTES = 10 * 1024 * 1024;
/** Topics that flow in real time may never leave the connections quiet. */
const MAX_SETTLE_ROUNDS = 30;
const ENDED_WITHOUT_CLOSE = 1006;

/** Starts a bridge on loopback, which ends with the test. It runs on the real clock or on `fakeClock()`. */
export async function startBridge(version: Version, given: Partial<BridgeOptions> = {}) {
  const options = withDefaults(version, given);
  const graph = new Graph(version, options);
  const { timers } = graph;
  const rosapi = rosapiServices(graph);
  const actions = new Map<string, ActionServer>();
  const log: string[] = [];
  const packets: any[] = [];
  const clients: ReturnType<typeof accept>[] = [];
  let isForgotten = false;

  const launch = (): BridgeNode => ({
    ...{ graph, actions, topics: new SharedTopics(graph), fragments: new Map() },
    log: (line) => void log.push(line),
    findService(name) {
      const prefix = `${options.rosapiName}/`;
      const isRosapi = options.rosapi !== 'absent' && !isForgotten && name.startsWith(prefix);
      return graph.services.get(name) ?? (isRosapi ? rosapi.get(name.slice(prefix.length)) : undefined);
    },
  });
  let node = launch();

  function accept(socket: WebSocket) {
    const session = new Session(node, socket);
    const own: any[] = [];
    let isLost = false;
    socket.on('error', (error) => log.push(error.message));
    socket.on('message', (data) => {
      const text = String(data);
      const packet = parse(text);
      own.push(packet);
      packets.push(packet);
      timers.after(options.readDelayMs, () => isLost || session.receive(text));
    });
    socket.on('close', (code) => {
      isLost = code === ENDED_WITHOUT_CLOSE;
      timers.after(isLost ? 0 : options.readDelayMs && options.readDelayMs + 1, () => session.close(!isLost));
    });
    return {
      ...{ socket, session },
      /** All that this client has sent. */
      packets: own,
      get bytesSent() {
        return session.outbox.bytesSent;
      },
      get isOpen() {
        return socket.readyState === socket.OPEN;
      },
      /** Whether a call or a goal holds the thread that reads this client's requests. */
      get isBlocked() {
        return this.isOpen && session.thread.isBlocked;
      },
      /** Ends this one connection, with no closing handshake. */
      cut: () => socket.terminate(),
    };
  }

  const sockets = new WebSocketServer({
    noServer: true,
    maxPayload: version === 'ros1' ? 0 : MAX_ROS2_INCOMING_BYTES,
  });
  const server = await serve(
    (_: unknown, response: any) => response.writeHead(400).end(),
    (request: any, socket: any, head: any) =>
      sockets.handleUpgrade(request, socket, head, (accepted) => clients.push(accept(accepted))),
  );
  const endSessions = () => {
    for (const { session } of clients) session.close();
    node.topics.dispose();
  };
  onTestFinished(() => {
    options.readDelayMs = 0;
    endSessions();
    timers.dispose();
  });

  return {
    ...{ version, options, url: server.url, clock: graph.clock, params: graph.params },
    /** What the bridge refused or dropped, which it tells no client. */
    log,
    /** Every connection so far, oldest first. */
    clients,
    /** Every packet that has reached the bridge's socket, handled or not. */
    packets,
    sent: (op: string) => packets.filter((packet) => packet?.op === op),

    publisher: graph.publisher.bind(graph),
    subscriber: graph.subscriber.bind(graph),
    /** The clients' messages that have reached the robot on a topic. */
    received: (topic: string) => graph.arrivalsOn(topic).map(({ msg }) => msg),
    /** The same with the time of arrival. The test may empty the list. */
    arrivals: (topic: string) => graph.arrivalsOn(topic),
    /** ROS time, or that many seconds before it, as this version spells it. */
    stamp: (agoSeconds = 0) => toStamp(version, graph.clock.now() - agoSeconds),

    /** Adds a service, or overrides one of rosapi's. An answer of `undefined` is never sent, and a throw is a failure. */
    service(name: string, answer: (args: any) => any = () => undefined, { delayMs = 0 } = {}) {
      const calls: any[] = [];
      graph.services.set(name, (args, reply, fail) => {
        calls.push(args);
        timers.after(delayMs, () => {
          try {
            const values = answer(args);
            if (values instanceof Promise) values.then(reply, fail);
            else if (values) reply(values);
          } catch (error: any) {
            fail(error);
          }
        });
      });
      return { calls, stop: () => void graph.services.delete(name) };
    },
    fileServer: (files?: Record<string, string | Uint8Array>, quirks?: FileServerOptions) =>
      addFileServer(graph, files, quirks),
    /** @param type `pkg/Name`, or either version's full spelling. */
    actionServer(name: string, type: string, behaviour: ActionOptions = {}) {
      actions.set(name, new ActionServer(graph, name, type, behaviour));
      return actions.get(name)!;
    },

    /** The bridge dies. The robot goes on, with its goals and latched topics. */
    async kill() {
      const closed = server.kill();
      endSessions();
      await closed;
    },
    async restart() {
      node = launch();
      isForgotten = false;
      await server.restart();
    },
    /** Open connections stay so, and carry nothing more either way. */
    goSilent: server.goSilent,
    /** ROS 1: the master and the robot's nodes start again, while the bridge and rosapi stay as they were. */
    restartMaster() {
      if (version !== 'ros1') throw new Error('Only ROS 1 has a master.');
      graph.restartMaster();
      isForgotten = true;
    },

    /**
     * Resolves when all that either side has sent has arrived, and so have the answers that take no time. It uses
     * WebSocket pings, which need neither the request thread nor a timer. It waits for as long as a connection is stalled.
     * It gives up on traffic that goes on, such as a long backlog behind a slow network: wait for that with `until`.
     */
    async settle() {
      timers.now();
      const traffic = () => clients.reduce((sum, { bytesSent }) => sum + bytesSent, packets.length);
      for (let round = 0, quiet = 0; quiet < 2 && round < MAX_SETTLE_ROUNDS; round++) {
        const before = traffic();
        await Promise.all(clients.map(({ socket }) => roundTrip(socket)));
        await nextTurn();
        quiet = traffic() === before ? quiet + 1 : 0;
      }
    },
  };
}

function parse(text: string) {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

let pings = 0;

function roundTrip(socket: WebSocket) {
  return new Promise<void>((resolve) => {
    if (socket.readyState === socket.CLOSED) return resolve();
    const mark = String(pings++);
    const finish = () => {
      socket.off('pong', onPong).off('close', finish);
      resolve();
    };
    const onPong = (data: Buffer) => String(data) === mark && finish();
    socket.on('pong', onPong).on('close', finish).ping(mark);
  });
}
