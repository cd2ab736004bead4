import { setImmediate as nextTurn } from 'node:timers/promises';
import { RosConnector, sendGoal } from 'urdf-sync/ros';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { clockedCell } from '../support/clockedCell.js';
import { capture, DATA } from '../support/data.js';
import { barrier, clockedLink, fakeClock, QUICK, reaches } from '../support/lab.js';
import { startNetwork } from '../support/network.js';
import { BRIDGES, startBridge, type BridgeOptions, type Version } from '../support/rosbridge/index.js';

const { setTimeout: realSetTimeout } = globalThis;
const THREADED = { sendActionGoalsInNewThread: true, callServicesInNewThread: true };
const MAY_RUN = /may still be running/;
const HUMBLE_CURE = /may still be running.*send_action_goals_in_new_thread:=true/;
const saying = (words: RegExp, code?: string) => ({
  message: expect.stringMatching(words),
  ...(code && { code }),
});

/** Never rejects, so that a test can let time pass before it looks. */
const outcomeOf = (goal: Promise<unknown>): Promise<any> => goal.catch((error) => error);

/** A bridge with the action `/move`, behind a network that can stall, on a clock that the test moves. */
async function robot(version: Version, options: Partial<BridgeOptions> = {}) {
  const advance = fakeClock();
  const bridge = await startBridge(version, options);
  const server = bridge.actionServer('/move', 'nav/Move');
  const network = await startNetwork(bridge.url);
  const problems: any[] = [];
  const join = async (url: string) => {
    const joined = new RosConnector(url, QUICK);
    onTestFinished(() => joined.dispose());
    await reaches(joined, 'connected');
    return joined;
  };
  const connector = await join(network.url);
  connector.on('problem', (problem) => problems.push(problem));
  await connector.ping();
  let isStalled = false;
  const run = async (ms: number) => {
    const stepMs = ms >= 5000 ? 1000 : 250;
    for (let at = 0; at <= ms; at += stepMs) {
      if (at > 0) advance(stepMs);
      await (isStalled ? nextTurn() : bridge.settle());
    }
  };
  const fullType = version === 'ros1' ? 'nav/MoveAction' : 'nav/action/Move';
  /** `outcome` is undefined for as long as the promise is open. */
  const start = ({ action = '/move', type = fullType, from = connector, ...given }: any = {}) => {
    const controller = new AbortController();
    const goal = { outcome: undefined as any, cancel: () => controller.abort() };
    const sent = sendGoal(from, action, type, { x: 1 }, { signal: controller.signal, ...given });
    void outcomeOf(sent).then((outcome) => (goal.outcome = outcome));
    return goal;
  };
  const stall = () => {
    isStalled = true;
    network.stall();
  };
  return {
    ...{ bridge, server, connector, problems, run, start, stall },
    otherClient: () => join(bridge.url),
    async send(given?: object) {
      const goal = start(given);
      await run(250);
      return goal;
    },
    /** Stalls the network in the instant in which the goal is written. */
    stallAtGoal() {
      const write = connector.ros.callOnConnection.bind(connector.ros);
      vi.spyOn(connector.ros, 'callOnConnection').mockImplementation((packet: any) => {
        if (packet.op === 'send_action_goal' || packet.msg?.goal) stall();
        write(packet);
      });
      return async () => {
        while (!isStalled) await new Promise((resolve) => realSetTimeout(resolve, 2));
      };
    },
    async cut() {
      isStalled = true;
      await Promise.all([reaches(connector, 'reconnecting'), network.cut()]);
    },
    async resume() {
      isStalled = false;
      network.resume();
      for (; connector.state !== 'connected'; advance(20))
        await new Promise((resolve) => realSetTimeout(resolve, 3));
      await bridge.settle();
    },
    /** What was reported about goals, as opposed to the connection. */
    warnings: () => problems.filter(({ code }) => !code.startsWith('connection-')),
  };
}

describe.each(BRIDGES)('a goal through %s', (version) => {
  test('gives its feedback and its result, and the bridge tells which ROS it runs', async () => {
    const { server, send, run, problems } = await robot(version);
    const heard: unknown[] = [];
    const onFeedback = (feedback: any) => heard.push(feedback) > 1 && JSON.parse('oops');
    const goal = await send({ type: 'nav/Move', onFeedback });
    expect(server.goals).toMatchObject([{ args: { x: 1 } }]);
    for (const left of [2, 1]) server.goals[0].feedback({ left });
    await run(0);
    server.goals[0].end('succeeded', { at: 1 });
    await run(0);
    expect([goal.outcome, heard]).toEqual([{ at: 1 }, [{ left: 2 }, { left: 1 }]]);
    expect(problems).toMatchObject([{ code: 'callback-failed' }]);
  });

  test('tells aborted, cancelled at the server, rejected and no server apart', async () => {
    const { server, send, run } = await robot(version);
    for (const code of ['aborted', 'cancelled'] as const) {
      const goal = await send();
      server.goals.at(-1)!.end(code, { at: 2 });
      await run(0);
      expect(goal.outcome).toMatchObject({ name: 'RosError', code, result: { at: 2 } });
    }
    server.options.rejects = true;
    expect((await send()).outcome).toMatchObject({ code: 'refused' });
    const unserved = await send({ action: '/absent' });
    await run(5000);
    expect(unserved.outcome).toMatchObject(saying(/No action server/, 'refused'));
  });

  test('may run for long with no feedback, over the same connection', async () => {
    const { bridge, server, send, run, problems } = await robot(version);
    const goal = await send();
    await run(20_000);
    expect([goal.outcome, bridge.clients.length]).toEqual([undefined, 1]);
    server.goals[0].end('succeeded', { at: 1 });
    await run(0);
    await send();
    expect([goal.outcome, server.goals.length, problems]).toEqual([{ at: 1 }, 2, []]);
  });

  test('is refused in a stall, whether or not that has been noticed, and never arrives', async () => {
    const { server, start, run, stall, resume } = await robot(version);
    stall();
    const unnoticed = start();
    await run(3000);
    const noticed = start();
    await run(0);
    expect(noticed.outcome).toMatchObject(saying(/was not sent/, 'offline'));
    expect(unnoticed.outcome).toMatchObject(saying(/was not sent/, 'offline'));
    await resume();
    await run(1000);
    expect(server.goals).toEqual([]);
  });

  test('that a stall catches on its way has a cancel behind it, and the caller is told', async () => {
    const { server, start, run, stallAtGoal, resume, warnings } = await robot(version, THREADED);
    const caught = stallAtGoal();
    const goal = start();
    await caught();
    await run(1750);
    expect(goal.outcome).toMatchObject(saying(/cancel is sent behind it.*may still be running/, 'offline'));
    await resume();
    await run(7000);
    expect([server.goals.map(({ state }) => state), warnings()]).toEqual([['cancelled'], []]);
  });

  test('whose connection is lost before it is confirmed is cancelled over the next, and not sent again', async () => {
    const { bridge, server, start, run, stallAtGoal, cut, resume } = await robot(version);
    const caught = stallAtGoal();
    const goal = start();
    await caught();
    await cut();
    await run(0);
    expect(goal.outcome).toMatchObject(saying(/may still be running.*cancel is sent/, 'offline'));
    const next = start();
    await run(0);
    expect(next.outcome).toMatchObject(saying(/was not sent/, 'offline'));
    await resume();
    await run(1000);
    const cancels = bridge.packets.filter(
      ({ op, topic }) => op === 'cancel_action_goal' || (op === 'publish' && topic === '/move/cancel'),
    );
    expect([cancels.length, server.goals]).toEqual([1, []]);
  });

  test.each(['succeeded', 'aborted'] as const)(
    'ends as %s by its status when its result is lost',
    async (state) => {
      const { server, send, run, problems } = await robot(version, THREADED);
      const goal = await send();
      server.goals[0].end(state, { at: 1 }, { loseResult: true });
      await run(1250);
      if (state === 'aborted') expect(goal.outcome).toMatchObject({ code: 'aborted' });
      else expect([goal.outcome, problems]).toMatchObject([{}, [saying(/result was lost/)]]);
      expect([goal.outcome instanceof Error, server.goals[0].cancels]).toEqual([state === 'aborted', 0]);
    },
  );

  test("is cancelled once its server says so, and another client's goal goes on", async () => {
    const { server, send, run, otherClient, problems } = await robot(version, THREADED);
    await send({ from: await otherClient() });
    server.options.ignoresCancel = true;
    const goal = await send();
    goal.cancel();
    await run(1000);
    expect([goal.outcome, server.goals.map(({ cancels }) => cancels)]).toEqual([undefined, [0, 1]]);
    server.goals[1].end('cancelled');
    await run(0);
    expect([goal.outcome.code, server.goals[0].state, problems]).toEqual(['cancelled', 'active', []]);
  });

  test('that is cancelled before it is sent never arrives', async () => {
    const { server, start, run, connector } = await robot(version);
    const goals = [start(), start({ signal: AbortSignal.abort() })];
    goals[0].cancel();
    await run(500);
    goals.push(start());
    connector.dispose();
    await run(500);
    expect([goals.map(({ outcome }) => outcome.code), server.goals]).toEqual([
      Array(3).fill('cancelled'),
      [],
    ]);
  });

  test('whose server ignores the cancel is not called cancelled, by a signal or by a time-out', async () => {
    const { server, send, run } = await robot(version, THREADED);
    const obeyed = await send({ timeoutMs: 1000 });
    await run(1000);
    expect(obeyed.outcome).toMatchObject(saying(/no result in 1000 ms.*server has cancelled it/, 'timeout'));
    server.options.ignoresCancel = true;
    const goals = [await send(), await send({ timeoutMs: 500 })];
    goals[0].cancel();
    await run(3500);
    for (const { outcome } of goals) {
      expect(outcome).toMatchObject(saying(/may still be running.*not confirmed/, 'timeout'));
      expect(outcome.message).not.toMatch(/cancelled/);
    }
  });

  test('gets its cancel through a stall', async () => {
    const { server, send, run, stall, resume } = await robot(version, THREADED);
    const goal = await send();
    stall();
    await run(3000);
    goal.cancel();
    await resume();
    await run(0);
    expect([goal.outcome.code, server.goals[0].state]).toEqual(['cancelled', 'cancelled']);
  });

  test.each(['before', 'after'])(
    'is cancelled %s a cut where that can work, and else it is a problem',
    async (when) => {
      const { server, send, run, stall, cut, resume, warnings } = await robot(version, THREADED);
      const goal = await send();
      stall();
      if (when === 'before') goal.cancel();
      await cut();
      await run(0);
      expect(goal.outcome).toMatchObject(saying(MAY_RUN, 'offline'));
      await resume();
      goal.cancel();
      await run(3500);
      expect([server.goals[0].state, warnings()]).toMatchObject(
        version === 'ros1'
          ? ['cancelled', []]
          : ['active', [saying(/may still be running.*earlier connection/)]],
      );
    },
  );

  test('is asked to stop when its connector is disposed, which nobody can then confirm', async () => {
    const { server, send, run, connector, bridge } = await robot(version, THREADED);
    const goal = await send();
    bridge.options.handleDelayMs = 20;
    connector.dispose();
    await run(500);
    expect(goal.outcome).toMatchObject(saying(/may still be running.*disposed/, 'offline'));
    expect(server.goals[0].state).toBe('cancelled');
  });
});

describe("on Humble's defaults", () => {
  test.each(['signal', 'time-out', 'disposal'])(
    'a cancel by %s cannot work, and the cure is named',
    async (how) => {
      const { server, send, run, connector } = await robot('humble');
      const goal = await send(how === 'time-out' ? { timeoutMs: 8000 } : {});
      if (how === 'signal') goal.cancel();
      if (how === 'disposal') connector.dispose();
      await run(how === 'time-out' ? 11_000 : 3000);
      expect(goal.outcome).toMatchObject(saying(HUMBLE_CURE, how === 'disposal' ? 'offline' : 'timeout'));
      expect(server.goals[0].state).toBe('active');
    },
  );

  test('a goal that arrives late cannot be cancelled, which is a problem', async () => {
    const { server, start, run, stallAtGoal, resume, warnings } = await robot('humble');
    const caught = stallAtGoal();
    start();
    await caught();
    await run(1750);
    await resume();
    await run(3000);
    expect([server.goals[0].state, warnings()]).toMatchObject(['active', [saying(HUMBLE_CURE)]]);
  });

  test('a second goal is refused, and does not start when the first has ended', async () => {
    const { server, send, run } = await robot('humble');
    await send();
    const second = await send();
    await run(1500);
    expect(second.outcome).toMatchObject(saying(/not sent.*send_action_goals_in_new_thread/, 'offline'));
    server.goals[0].end('succeeded');
    await run(500);
    expect(server.goals).toHaveLength(1);
  });

  test('a connection that dies under a goal with feedback is still noticed', async () => {
    const { server, send, run, stall } = await robot('humble');
    const goal = await send();
    server.goals[0].feedback({});
    await run(0);
    stall();
    await run(7000);
    expect(goal.outcome).toMatchObject(saying(MAY_RUN, 'offline'));
  });
});

describe.each(['humble', 'jazzy'] as const)('ROS 2, as %s', (version) => {
  test.each(['/move', '/absent'])(
    'a goal for %s that an old bridge never answers ends by a timer',
    async (action) => {
      const { server, send, run, resume } = await robot(version, { ignoresFailedGoals: true });
      server.options.rejects = true;
      const goal = await send({ action });
      await run(10_000);
      expect(goal.outcome).toMatchObject(saying(/nothing is heard of it/, 'timeout'));
      await run(1000);
      await resume();
      server.options.rejects = false;
      await send();
      expect(server.goals.at(-1)!.state).toBe('active');
    },
  );

  test('with a time-out, a goal whose status is hidden may run for long', async () => {
    const { server, send, run } = await robot(version, { topicsGlob: ['/tf'] });
    const goal = await send({ timeoutMs: 60_000 });
    await run(12_000);
    server.goals[0].end('succeeded', { at: 1 });
    await run(0);
    expect(goal.outcome).toEqual({ at: 1 });
  });

  test("another client's status is never taken for ours", async () => {
    const { server, send, run, otherClient } = await robot(version, THREADED);
    const from = await otherClient();
    await send({ from });
    const goal = await send();
    await send({ from });
    for (const index of [0, 2]) server.goals[index].end('succeeded');
    await run(3000);
    expect(goal.outcome).toBeUndefined();
    server.goals[1].end('aborted', {}, { loseResult: true });
    await run(1250);
    expect(goal.outcome).toMatchObject(saying(/does not show how it ended/, 'timeout'));
  });
});

describe('ROS 1', () => {
  test('repeats a goal that a new topic lost, and keeps the results coming for the next', async () => {
    const { bridge, server, send, run } = await robot('ros1', { connectDelayMs: 400 });
    server.options.onGoal = (goal) => goal.end('succeeded', { at: server.goals.length });
    const first = await send();
    await run(2500);
    const second = await send();
    await run(500);
    expect([first.outcome, second.outcome, server.goals.length]).toEqual([{ at: 1 }, { at: 2 }, 2]);
    expect(bridge.sent('unsubscribe').filter(({ topic }) => topic === '/move/result')).toEqual([]);
  });

  test('a server that dies is given up, and a wrong type is named', async () => {
    const { server, send, run } = await robot('ros1');
    const wrong = await send({ type: 'nav/OtherAction' });
    await run(1000);
    expect(wrong.outcome).toMatchObject(saying(/another type/, 'refused'));
    const goal = await send();
    server.stop();
    await run(5000);
    expect(goal.outcome).toMatchObject(saying(MAY_RUN, 'timeout'));
  });

  test('a bridge that answers no probe still carries a goal, but cannot tell its version', async () => {
    const advance = fakeClock();
    const bridge = await startBridge('ros1', { rosapi: 'hung' });
    bridge.actionServer('/move', 'nav/Move', { onGoal: (goal) => goal.end('succeeded', { at: 1 }) });
    const connector = new RosConnector(bridge.url);
    onTestFinished(() => connector.dispose());
    const goals = ['nav/MoveAction', 'nav/Move', 'Move'].map((type) =>
      outcomeOf(sendGoal(connector, '/move', type)),
    );
    await reaches(connector, 'connected');
    for (let step = 0; step < 10; step++) await bridge.settle().then(() => advance(200));
    expect(await Promise.all(goals)).toMatchObject([
      { at: 1 },
      saying(/which ROS it runs.*pkg\/action\/Name/),
      { name: 'TypeError' },
    ]);
  });

  test.skipIf(!DATA)('a recorded goal whose result never came ends by its status', async () => {
    const { connector, bridge, advance } = await clockedLink({ '/rosapi/get_time': () => ({}) });
    const packets = capture('action-result-lost.jsonl').flatMap(({ text }) => (text ? [text] : []));
    const recordedId = JSON.parse(packets.find((text) => text.includes('"goal":{'))).msg.goal_id.id;
    const goal = outcomeOf(sendGoal(connector, '/w0', 'demo_msgs/WaitAction'));
    for (const text of packets.filter((one) => one.includes('status_list'))) {
      await barrier(connector);
      bridge.send(text.replaceAll(recordedId, bridge.published('/w0/goal')[0]?.goal_id.id));
      for (let trip = 0; trip < 3; trip++) await barrier(connector);
      advance(200);
    }
    expect(await goal).toEqual({});
  });
});

describe.each(['sample_robots/DriveDistanceAction', 'sample_robots/action/DriveDistance'])(
  "the cell's action as %s",
  (type) => {
    async function cellWithRover() {
      const cell = await clockedCell();
      cell.manager.start('Rover');
      const drive = (distance: unknown, options = {}) =>
        outcomeOf(sendGoal(cell.connector, '/drive_distance', type, { distance }, options));
      return { ...cell, drive };
    }

    test('gives feedback and a result, and the base has moved that far', async () => {
      const { drive, run, base, bridge } = await cellWithRover();
      const stopped = drive(0);
      await run(300);
      await stopped;
      const [start, subscribed] = [base(1), bridge.subscriptions()];
      const remaining: number[] = [];
      const goal = drive(0.2, { onFeedback: (feedback: any) => remaining.push(feedback.remaining) });
      await run(700);
      expect(await goal).toEqual({ travelled: expect.closeTo(0.2) });
      expect(remaining).toEqual([0.15, 0.1, 0.05].map((metres) => expect.closeTo(metres)));
      expect(Math.hypot(base(1).x - start.x, base(1).y - start.y)).toBeCloseTo(0.2);
      expect(bridge.subscriptions()).toEqual(subscribed);
    });

    test('tells aborted, cancelled by another goal, and refused apart', async () => {
      const { drive, run } = await cellWithRover();
      const first = drive(5);
      await run(200);
      const [second, nonsense] = [drive(5), drive('far')];
      await run(1000);
      expect([await first, await second, await nonsense]).toMatchObject([
        { name: 'RosError', code: 'cancelled' },
        { code: 'aborted', result: { travelled: expect.any(Number) } },
        { code: 'refused' },
      ]);
    });

    test.each(['cancelled', 'timeout'])('stops the base when it ends as %s', async (code) => {
      const { drive, run, base } = await cellWithRover();
      const controller = new AbortController();
      const goal = drive(5, code === 'timeout' ? { timeoutMs: 200 } : { signal: controller.signal });
      await run(200);
      controller.abort();
      await run(200);
      expect((await goal).code).toBe(code);
      const stopped = base(1);
      await run(500);
      expect(base(1)).toEqual(stopped);
      // Had it gone on, it would be at the wall.
      expect(Math.hypot(stopped.x, stopped.y)).toBeLessThan(1.37);
    });
  },
);
