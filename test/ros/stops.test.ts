import fc from 'fast-check';
import { RosConnector, Teleop, type Joy } from 'urdf-sync/ros';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { clockedBridge } from '../support/clockedBridge.js';
import { connect, fakeClock, loopClock, pause, reaches, until } from '../support/lab.js';
import { startNetwork } from '../support/network.js';
import { BRIDGES, startBridge, type BridgeOptions } from '../support/rosbridge/index.js';

const { setTimeout: realSetTimeout } = globalThis;

describe.each(BRIDGES)('on %s', (version) => {
  async function driving(options: Partial<BridgeOptions> = {}, teleopOptions = {}) {
    const rig = await clockedBridge(version, options);
    const { messages } = rig.bridge.subscriber('/cmd_vel', 'geometry_msgs/Twist');
    // Topics flow throughout, so that silence gives no fault away.
    rig.bridge.publisher('/temperature', 'std_msgs/Float64').every(100, (data) => ({ data }));
    rig.connector.subscribe('/temperature', 'std_msgs/Float64', () => {});
    const teleop = new Teleop(rig.connector, { topic: '/cmd_vel', ...teleopOptions });
    await rig.run(1000);
    const push = (ms: number) => rig.run(ms, () => teleop.drive(1, 0));
    await push(300);
    const speed = () => messages.at(-1).linear.x;
    expect(speed()).toBe(0.5);
    return { ...rig, teleop, push, speed, messages };
  }

  test('the connector owes the zero of a Teleop that was disposed in an outage, until the robot has found it', async () => {
    const { teleop, bridge, cut, run, speed, messages } = await driving({ connectDelayMs: 800 });
    const restore = await cut();
    teleop.dispose();
    await restore();
    await run(2500);
    expect([speed(), bridge.sent('unadvertise').length]).toEqual([0, 1]);
    const count = messages.length;
    await (
      await cut()
    )();
    await run(2500, undefined, 500);
    expect(messages).toHaveLength(count);
  });

  test('the zeros that are owed give way to a new Teleop', async () => {
    const { teleop, connector, cut, run, messages } = await driving();
    const restore = await cut();
    teleop.dispose();
    await restore();
    const next = new Teleop(connector, { topic: 'cmd_vel' });
    await run(100);
    messages.length = 0;
    await run(1000, () => next.drive(1, 0));
    expect(new Set(messages.map(({ linear }) => linear.x))).toEqual(new Set([0.5]));
  });

  test('a zero that is lost with its connection is sent again, even with the lag check off', async () => {
    const { teleop, bridge, cut, speed } = await driving({}, { maxLagMs: Infinity });
    bridge.goSilent();
    teleop.stop();
    await (
      await cut()
    )();
    expect(speed()).toBe(0);
  });

  test('a connector that is disposed in an outage says that the base got no stop', async () => {
    const { connector, cut, problems } = await driving();
    await cut();
    connector.dispose();
    expect(problems.at(-1)).toMatchObject({
      severity: 'error',
      message: expect.stringContaining('got no stop'),
    });
  });

  test.each([{ readDelayMs: 100 }, { handleDelayMs: 100 }])(
    'disposing the connector gets the zero through a server that is busy (%o), and then closes',
    async (busy) => {
      const bridge = await startBridge(version);
      const { messages } = bridge.subscriber('/cmd_vel', 'geometry_msgs/Twist');
      const { connector } = await connect(bridge.url);
      const teleop = new Teleop(connector, { topic: '/cmd_vel' });
      await until(() => (teleop.drive(1, 0), messages.length > 0));
      Object.assign(bridge.options, busy);
      connector.dispose();
      expect([connector.state, teleop.drive(1, 0)]).toEqual(['disposed', false]);
      await until(() => !bridge.clients[0].isOpen);
      expect(messages.at(-1).linear.x).toBe(0);
    },
  );

  test('a rosapi that hangs holds no zero back, and every call names its time-out', async () => {
    const { teleop, bridge, push, run, speed } = await driving();
    bridge.options.rosapi = 'hung';
    await push(400);
    teleop.drive(0, 0);
    await run(200);
    expect(speed()).toBe(0);
    const timeouts = bridge.sent('call_service').map(({ timeout }) => timeout);
    expect(timeouts.filter((timeout) => !(timeout > 0 && timeout <= 1))).toEqual([]);
  });

  test('one lost reply does not stop or lock the driving', async () => {
    const { bridge, push, messages, problems } = await driving();
    const { outbox } = bridge.clients[0].session;
    const send = outbox.send.bind(outbox);
    let lost = 0;
    outbox.send = (packet: any, ...rest: any[]) =>
      packet.op === 'service_response' && lost++ === 0 ? undefined : send(packet, ...rest);
    await push(2000);
    expect([lost > 1, messages.filter(({ linear }) => linear.x === 0), problems]).toEqual([true, [], []]);
  });

  test('a bridge that reads no more requests is not healthy while its topics flow, and the zero takes a new connection', async () => {
    const { teleop, connector, bridge, push, run, reconnected, speed, problems } = await driving();
    // The request thread takes up a job that never ends.
    bridge.clients[0].session.thread.add((done) => void done);
    await push(800);
    expect([teleop.drive(1, 0), speed()]).toEqual([false, 0.5]);
    for (let ms = 0; connector.state === 'connected' && ms < 2000; ms += 100) await run(100);
    await reconnected();
    expect([speed(), bridge.clients.length]).toEqual([0, 2]);
    expect(problems.map(({ message }) => message)).toContainEqual(
      expect.stringContaining('stopped answering'),
    );
  });

  test('such a bridge gets no command while nobody drives either, and its connection is replaced', async () => {
    const { teleop, connector, bridge, run, reconnected } = await driving();
    teleop.stop();
    await run(100);
    const publisher = connector.advertise('/a', 'std_msgs/String');
    await run(100);
    bridge.clients[0].session.thread.add((done) => void done);
    await run(2600);
    expect([connector.state, publisher.publish({ data: '' })]).toEqual(['connected', false]);
    for (let ms = 0; connector.state === 'connected' && ms < 5000; ms += 100) await run(100);
    await reconnected();
    expect([publisher.publish({ data: '' }), bridge.clients.length]).toEqual([true, 2]);
  });

  test('a connection that is given up in a stall still brings its zero behind its moves', async () => {
    const { teleop, connector, bridge, advance, messages, speed } = await driving();
    const [old] = bridge.clients;
    const count = messages.length;
    // Nothing crosses the socket while this runs. The bridge then finds all of it at once.
    while (connector.state === 'connected') {
      teleop.drive(1, 0);
      advance(20);
    }
    while (old.isOpen) await bridge.settle();
    expect([messages.length > count + 5, speed(), bridge.clients.length]).toEqual([true, 0, 1]);
  });

  /** Drives into a stall that lasts until `end` is called. Connections that are made later are well. */
  async function drivingIntoStall() {
    loopClock();
    const bridge = await startBridge(version, { readDelayMs: 5 });
    const network = await startNetwork(bridge.url, { onTestClock: true });
    const { messages } = bridge.subscriber('/cmd_vel', 'geometry_msgs/Twist');
    const { connector } = await connect(network.url);
    const teleop = new Teleop(connector, { topic: '/cmd_vel' });
    const logged = vi.spyOn(console, 'error').mockImplementation(() => {});
    onTestFinished(() => logged.mockRestore());
    for (let ms = 0; ms < 1400; ms += 20) {
      if (ms === 1000) network.stallOld();
      teleop.drive(1, 0);
      await pause(20);
    }
    /** Gives the speeds that then reach the base. */
    const end = async () => {
      // A real bridge that finds a close behind the moves handles only some of them.
      expect(network.isClosedByClient(0)).toBe(false);
      messages.length = 0;
      network.resume();
      await pause(1000);
      expect(bridge.clients[0].isOpen).toBe(false);
      return messages.map(({ linear }) => linear.x).join(' ');
    };
    return { connector, logged, end };
  }

  test.each([false, true])(
    'moves that come 35 s late still end in their zero (disposed: %s)',
    async (isDisposed) => {
      const { connector, end } = await drivingIntoStall();
      await reaches(connector, 'connected');
      await pause(3000);
      if (isDisposed) connector.dispose();
      await pause(32_000);
      expect(await end()).toMatch(/^0\.5 .* 0$/);
    },
  );

  test('a connector that is disposed in a stall says that its stop is in doubt, and still brings it', async () => {
    const { connector, logged, end } = await drivingIntoStall();
    connector.dispose();
    await pause(4000);
    expect(logged.mock.calls).toEqual([[expect.stringMatching(/stop .*not been confirmed/)]]);
    expect(await end()).toMatch(/^0\.5 .* 0$/);
  });

  test('whenever input has ended and there is a connection, the last command is zero', async () => {
    const advance = fakeClock();
    const bridge = await startBridge(version, { connectDelayMs: 100 });
    const network = await startNetwork(bridge.url);
    const { messages } = bridge.subscriber('/cmd_vel', 'geometry_msgs/Twist');
    const connector = new RosConnector(network.url, { reconnectDelayMs: 50, maxReconnectDelayMs: 100 });
    connector.on('problem', () => {});
    onTestFinished(() => connector.dispose());
    const pass = async (ms: number) => {
      for (let at = 0; at < ms; at += 125) {
        await new Promise((resolve) => realSetTimeout(resolve, 1));
        advance(Math.min(125, ms - at));
      }
    };
    let teleop: Teleop;
    let stick: (joy: Joy) => void;
    const renew = () => {
      teleop?.dispose();
      teleop = new Teleop(connector, { topic: '/cmd_vel' });
      teleop.follow((listener) => ((stick = listener), () => {}));
    };
    const steps: Record<string, (amount: number) => unknown> = {
      drive: (amount) => teleop.drive(amount || 1, 0),
      push: (amount) => stick({ axes: [0, amount || 1], buttons: [1] }),
      release: () => stick({ axes: [0, 0], buttons: [0] }),
      rest: () => teleop.drive(0, 0),
      stop: () => teleop.stop(),
      dispose: () => teleop.dispose(),
      renew,
      stall: network.stall,
      cut: network.cut,
      resume: network.resume,
      wait: (amount) => pass(Math.abs(amount) * 800),
    };
    const names = [...Object.keys(steps), 'drive', 'drive', 'push', 'release', 'wait', 'resume'];
    const step = fc.tuple(fc.constantFrom(...names), fc.constantFrom(-1, -0.4, 0.05, 0.3, 1));
    let runsThatMoved = 0;
    const holds = async (script: (readonly [string, number])[]) => {
      renew();
      // The relay and the sockets run in real time, so the rig waits for the connection to be well.
      for (let tries = 0; tries < 400 && (messages.at(-1)?.linear.x ?? 0) === 0; tries++) {
        teleop.drive(0, 0);
        teleop.drive(1, 0);
        await pass(40);
      }
      runsThatMoved += Number(messages.at(-1)?.linear.x > 0);
      for (const [name, amount] of script) await steps[name](amount);
      network.resume();
      await pass(500);
      for (let tries = 0; tries < 400 && messages.at(-1).linear.x !== 0; tries++) await pass(125);
      await pass(1000);
      expect(messages.at(-1).linear.x).toBe(0);
    };
    await fc.assert(fc.asyncProperty(fc.array(step, { minLength: 3, maxLength: 14, size: 'max' }), holds), {
      ...{ seed: 14 + BRIDGES.indexOf(version), numRuns: 40, endOnFailure: true },
    });
    expect(runsThatMoved).toBe(40);
  });
});
