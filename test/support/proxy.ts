/* The command's proxy in this process, and a page that is a raw WebSocket. */
import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { BridgeProxy, type BridgeProxyOptions } from '../../src/apps/cli/proxy/BridgeProxy.js';
import { serve, until } from './lab.js';

export async function startProxy(target: string, options: Partial<BridgeProxyOptions> = {}) {
  const notices: string[] = [];
  const notice = (line: string) => void notices.push(line);
  const proxy = new BridgeProxy({ target: new URL(target), allowControl: false, notice, ...options });
  const { url } = await serve(undefined, (request: any, socket: any, head: any) =>
    proxy.accept(
      request,
      socket.on('error', () => {}),
      head,
    ),
  );
  onTestFinished(async () => void (await proxy.guard?.close()));
  return { url, notices, guard: proxy.guard! };
}

/** `heard` has each packet with its time of arrival. Fragments are joined, and binary packets are left as they are. */
export async function openPage(url: string, headers = {}) {
  const socket = new WebSocket(url, { headers, rejectUnauthorized: false }).on('error', () => {});
  onTestFinished(() => socket.terminate());
  const heard: any[] = [];
  const fragments: any[] = [];
  socket.on('message', (data, isBinary) => {
    let packet = isBinary ? { binary: data } : JSON.parse(String(data));
    if (packet.op === 'fragment') {
      fragments.push(packet);
      if (packet.num < Math.floor(packet.total) - 1) return;
      const parts = fragments.filter(({ id }) => id === packet.id).slice(-packet.num - 1);
      packet = JSON.parse(parts.map((part) => part.data).join(''));
    }
    heard.push(Object.assign(packet, { atMs: performance.now() }));
  });
  await once(socket, 'open');
  const send = (...packets: unknown[]) => packets.forEach((packet) => socket.send(JSON.stringify(packet)));
  let calls = 0;
  return {
    ...{ socket, heard, fragments, send },
    on: (topic: string) => heard.filter((packet) => packet.topic === topic),
    /** Gives the reply, and how long it took. By then the bridge has handled all that was sent before. */
    async call(service = '/rosapi/get_time', more = {}) {
      const id = `call${calls++}`;
      const askedMs = performance.now();
      send({ op: 'call_service', id, service, args: {}, ...more });
      const reply: any = await until(() => heard.findLast((packet) => packet.id === id));
      return { ...reply, tookMs: reply.atMs - askedMs };
    },
  };
}

export type Page = Awaited<ReturnType<typeof openPage>>;

export const ZERO = { linear: { x: 0, y: 0, z: 0 }, angular: { x: 0, y: 0, z: 0 } };
export const advertiseTwist = (topic = '/cmd_vel', type = 'geometry_msgs/Twist') => ({
  op: 'advertise',
  id: 'a',
  topic,
  type,
});
export const move = (x: number, topic = '/cmd_vel') => ({
  op: 'publish',
  id: 'a',
  topic,
  msg: { linear: { x } },
});

/** Sends a packet 25 times a second, as a joystick does. Gives the way to stop. */
export function keepSending(page: Page, packet: object) {
  page.send(packet);
  const timer = setInterval(() => page.send(packet), 40);
  onTestFinished(() => clearInterval(timer));
  return () => clearInterval(timer);
}
