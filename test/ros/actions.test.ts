import { sendGoal } from 'urdf-sync/ros';
import { describe, expect, test, vi } from 'vitest';
import { clockedCell } from '../support/clockedCell.js';
import { barrier, clockedLink } from '../support/lab.js';

/** Never rejects, so that a test can let time pass before it looks. */
const outcomeOf = (goal: Promise<unknown>): Promise<any> => goal.catch((error) => error);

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
      expect((await goal).code).toBe(code);
      await run(100);
      const stopped = base(1);
      await run(500);
      expect(base(1)).toEqual(stopped);
      // Had it gone on, it would be at the wall.
      expect(Math.hypot(stopped.x, stopped.y)).toBeLessThan(1.37);
    });
  },
);

describe('on the wire', () => {
  test('ROS 2 is known by its clock, and only status 4 is success', async () => {
    const { connector, bridge, problems } = await clockedLink({
      '/rosapi/get_time': () => ({ time: { sec: 1, nanosec: 0 } }),
    });
    const onFeedback = () => JSON.parse('oops');
    const goals = [4, 5, 6, 0].map(() =>
      outcomeOf(sendGoal(connector, '/spin', 'nav2_msgs/Spin', { target_yaw: 1 }, { onFeedback })),
    );
    await barrier(connector);
    await barrier(connector);
    const sent = bridge.sent('send_action_goal');
    expect(sent[0]).toMatchObject({
      action: '/spin',
      action_type: 'nav2_msgs/action/Spin',
      args: { target_yaw: 1 },
      feedback: true,
    });
    bridge.send({ op: 'action_feedback', id: sent[0].id, action: '/spin', values: {} });
    [4, 5, 6, 0].forEach((status, i) =>
      bridge.send({
        op: 'action_result',
        id: sent[i].id,
        action: '/spin',
        status,
        result: status > 0,
        values: status ? { n: i } : 'No action server available',
      }),
    );
    expect(await Promise.all(goals)).toMatchObject([
      { n: 0 },
      { code: 'cancelled', result: { n: 1 } },
      { code: 'aborted', result: { n: 2 } },
      { code: 'refused', message: expect.stringContaining('No action server available') },
    ]);
    expect(problems).toMatchObject([{ code: 'callback-failed' }]);
  });

  test("ROS 1 waits for the server, repeats a goal that it missed, and cancels nobody else's", async () => {
    const { connector, bridge, advance } = await clockedLink({
      '/rosapi/get_time': () => ({ time: { secs: 1, nsecs: 0 } }),
    });
    const controller = new AbortController();
    const goal = outcomeOf(sendGoal(connector, '/move', 'nav/Move', { x: 1 }, { signal: controller.signal }));
    const say = async (topic: string, message: object) => {
      bridge.publish(`/move/${topic}`, message);
      await barrier(connector);
      await barrier(connector);
      return bridge.published('/move/goal');
    };
    await say('nothing', {});
    expect(bridge.sent('advertise').map(({ type }) => type)).toEqual([
      'nav/MoveActionGoal',
      'actionlib_msgs/GoalID',
    ]);
    expect(await say('result', { status: { goal_id: { id: 'theirs' }, status: 3 } })).toEqual([]);
    const [sent] = await say('status', { status_list: [] });
    expect(sent).toEqual({
      goal: { x: 1 },
      goal_id: { id: expect.stringMatching(/./), stamp: { secs: 0, nsecs: 0 } },
    });
    advance(600);
    expect(await say('status', { status_list: [null] })).toEqual([sent, sent]);
    await say('status', { status_list: [{ goal_id: sent.goal_id, status: 1 }] });
    expect(await say('status', { status_list: [] })).toHaveLength(2);
    controller.abort();
    await barrier(connector);
    expect([(await goal).code, bridge.published('/move/cancel'), vi.getTimerCount()]).toEqual([
      'cancelled',
      [sent.goal_id],
      0,
    ]);
  });

  test('a cancel that is lost with its link goes again, until it has arrived', async () => {
    const { connector, bridge, cut } = await clockedLink({ '/rosapi/get_time': () => ({}) });
    const controller = new AbortController();
    const goal = outcomeOf(sendGoal(connector, '/a', 'p/action/A', {}, { signal: controller.signal }));
    await barrier(connector);
    bridge.goSilent();
    controller.abort();
    expect((await goal).code).toBe('cancelled');
    for (let outage = 0; outage < 2; outage++) {
      await (
        await cut()
      )();
      await barrier(connector);
      expect(bridge.sent('cancel_action_goal')).toMatchObject([
        { id: bridge.sent('send_action_goal')[0].id },
      ]);
    }
  });

  test('a signal still cancels a ROS 1 goal whose link was lost, until the server has heard', async () => {
    const { connector, bridge, cut } = await clockedLink();
    const controller = new AbortController();
    const goal = outcomeOf(sendGoal(connector, '/a', 'p/AAction', {}, { signal: controller.signal }));
    const list = async (...status_list: object[]) => {
      bridge.publish('/a/status', { status_list });
      await barrier(connector);
      await barrier(connector);
    };
    await list();
    const [{ goal_id }] = bridge.published('/a/goal');
    const restore = await cut();
    expect((await goal).code).toBe('offline');
    controller.abort();
    await restore();
    // Active, then preempted.
    for (const status of [1, 2, 2]) await list({ goal_id, status });
    expect([bridge.published('/a/cancel'), vi.getTimerCount()]).toEqual([[goal_id, goal_id], 0]);
  });

  test('a goal ends with no server, no link or no connector, and is never sent later', async () => {
    const { connector, bridge, advance, cut } = await clockedLink();
    const send = (type: string, options = {}) => outcomeOf(sendGoal(connector, '/a', type, {}, options));
    const unserved = send('p/AAction');
    advance(5000);
    expect(await unserved).toMatchObject({
      code: 'refused',
      message: expect.stringContaining('No action server'),
    });
    const unknown = send('p/A');
    advance(10_000);
    expect((await unknown).message).toMatch(/which ROS it runs.*pkg\/action\/Name/);
    expect([await send('A'), await send('p/action/A', { signal: AbortSignal.abort() })]).toMatchObject([
      { name: 'TypeError' },
      { code: 'cancelled' },
    ]);
    const lost = send('p/action/A');
    await barrier(connector);
    const restore = await cut();
    expect([await lost, await send('p/action/A')]).toMatchObject([{ code: 'offline' }, { code: 'offline' }]);
    await restore();
    await barrier(connector);
    expect(bridge.sent('send_action_goal')).toHaveLength(1);
    const last = send('p/action/A');
    connector.dispose();
    vi.useRealTimers();
    expect((await last).code).toBe('cancelled');
    await vi.waitUntil(() => bridge.sent('cancel_action_goal').length === 1);
  });
});
