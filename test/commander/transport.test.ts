import { ARCommander, RosConnector } from 'urdf-sync/ros';
import { expect, onTestFinished, test } from 'vitest';
import type { Transport, TransportHost } from '../../src/ros/transports/Transport.js';
import {
  barrier,
  connect,
  fakeClock,
  jointState,
  pause,
  scriptedBridge,
  stateOf,
  until,
} from '../support/lab.js';
import { createWorld } from '../support/worlds.js';

const ARM = `<robot name="arm"><link name="base"/><link name="tool"/>
  <joint name="turn" type="continuous"><parent link="base"/><child link="tool"/></joint></robot>`;

test("a transport needs only topics and a probe, and its data ages by the transport's own clock", async () => {
  let nowMs = 0;
  const listeners = new Map<string, (message: unknown) => void>();
  const createTransport = (host: TransportHost): Transport => ({
    ...{ server: 'a recording', isOpen: false, clock: { now: () => nowMs } },
    open: async () => host.opened(),
    subscribe: (topic, _, listener) => ({ request: () => listeners.set(topic, listener), dispose() {} }),
    ...{ listTopics: () => () => {}, probe: () => () => {}, close() {}, dispose() {} },
  });
  const connector = new RosConnector('ws://127.0.0.1', { createTransport } as any);
  onTestFinished(() => connector.dispose());
  const world = createWorld();
  new ARCommander(world.syncher, { rosbridge: connector, robotDescription: true, staleAfterMs: 20 });
  await until(() => listeners.size === 2);
  listeners.get('/robot_description')!({ data: ARM });
  listeners.get('/joint_states')!(jointState({ turn: 0.5 }));
  world.syncher.flush();
  await pause(60);
  const robot = world.instance('/robot_description');
  expect([robot.jointValues.get('turn'), robot.stale]).toEqual([0.5, false]);
  nowMs = 21;
  expect(robot.stale).toBe(true);
});

test('with preferState, a description shows only while no manager has spoken, whose first state counts', async () => {
  const bridge = await scriptedBridge();
  const { connector } = await connect(bridge.url, { silenceTimeoutMs: Infinity });
  const advance = fakeClock();
  const world = createWorld();
  new ARCommander(world.syncher, {
    rosbridge: connector,
    robotDescription: true,
    preferState: true,
    jointStates: false,
  });
  const shownAfter = async (topic: string, message: object) => {
    bridge.publish(topic, message);
    await barrier(connector);
    world.syncher.flush();
    return [...world.syncher.instances.keys()];
  };
  advance(1499);
  expect(await shownAfter('/robot_description', { data: ARM })).toEqual([]);
  advance(1);
  expect(await shownAfter('/robot_description', { data: ARM })).toEqual(['/robot_description']);
  advance(10_000);
  expect(await shownAfter('/ar_state', stateOf({ 7: ARM }))).toEqual([7]);
  expect([await shownAfter('/robot_description', { data: ARM }), world.problems]).toEqual([[7], []]);
});
