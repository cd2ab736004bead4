import { gamepadSource, Teleop, xrSource, type Joy } from 'urdf-sync/ros';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { clockedBridge } from '../support/clockedBridge.js';
import { BRIDGES } from '../support/rosbridge/index.js';

const ZERO = [0, 0];

/** Node has no page, so these are its event targets. A real one is in control.package.test.ts. */
function stubPage() {
  const page = {
    window: new EventTarget(),
    document: Object.assign(new EventTarget(), { visibilityState: 'visible' }),
  };
  vi.stubGlobal('window', page.window).stubGlobal('document', page.document);
  onTestFinished(() => void vi.unstubAllGlobals());
  return {
    fire: (type: string) => void page.window.dispatchEvent(new Event(type)),
    show(visibilityState: string) {
      Object.assign(page.document, { visibilityState }).dispatchEvent(new Event('visibilitychange'));
    },
  };
}

describe.each(BRIDGES)('on %s', (version) => {
  async function driving() {
    const rig = await clockedBridge(version);
    const { bridge, connector, run, take } = rig;
    const page = stubPage();
    bridge.subscriber('/cmd_vel', 'geometry_msgs/Twist');
    const idleTimers = vi.getTimerCount();
    const teleop = new Teleop(connector, { topic: '/cmd_vel', maxLinear: 2, maxAngular: 4 });
    await bridge.settle();
    return {
      ...{ ...rig, page, teleop },
      /** Linear and angular speed of each message since the last call. */
      speeds: async () => (await take('/cmd_vel')).map(({ linear, angular }) => [linear.x, angular.z]),
      /** Pushes forward ten times a second. */
      push: (ms: number) => run(ms, () => teleop.drive(1, 0)),
      /** The bridge keeps a publisher for ten seconds, by a timer of its own. */
      timers: async () => (await run(11_000, undefined, 1000), vi.getTimerCount() - idleTimers),
    };
  }

  test('sends scaled and clamped input at once, then at 25 Hz however often it comes', async () => {
    const { teleop, bridge, speeds, push, advance, timers } = await driving();
    expect(bridge.sent('advertise')).toMatchObject([
      { topic: '/cmd_vel', type: 'geometry_msgs/Twist', latch: false },
    ]);
    teleop.drive(0.5, -7);
    await bridge.settle();
    expect(bridge.received('/cmd_vel')).toEqual([
      { linear: { x: 1, y: 0, z: 0 }, angular: { x: 0, y: 0, z: -4 } },
    ]);
    await speeds();
    await push(1000);
    expect(await speeds()).toEqual(Array(25).fill([2, 0]));
    teleop.drive(0, 0);
    for (let i = 0; i < 10; i++) teleop.drive(0, 0);
    advance(1000);
    expect([await speeds(), await timers()]).toEqual([[ZERO], 0]);
  });

  test('sends zero after 300 ms without input, and no old input after a stall', async () => {
    const { teleop, speeds, advance } = await driving();
    teleop.drive(1, 0);
    advance(299);
    expect(await speeds()).toEqual(Array(8).fill([2, 0]));
    advance(1);
    expect(await speeds()).toEqual([ZERO]);
    teleop.drive(1, 0);
    const late = vi.spyOn(performance, 'now').mockReturnValue(performance.now() + 2000);
    advance(40);
    late.mockRestore();
    expect(await speeds()).toEqual([[2, 0], ZERO]);
  });

  test.each<[string, (rig: Awaited<ReturnType<typeof driving>>) => unknown]>([
    ['stop()', ({ teleop }) => teleop.stop()],
    ['dispose()', ({ teleop }) => teleop.dispose()],
    ['NaN', ({ teleop }) => teleop.drive(NaN, 0)],
    ['an infinity', ({ teleop }) => teleop.drive(1, Infinity)],
    ['a text', ({ teleop }) => teleop.drive('1' as any, 0)],
    ['a hidden page', ({ page }) => page.show('hidden')],
    ['a loss of focus', ({ page }) => page.fire('blur')],
    ['leaving the page', ({ page }) => page.fire('pagehide')],
  ])('%s sends one zero at once, and nothing after it', async (_, act) => {
    const rig = await driving();
    rig.teleop.drive(1, 1);
    act(rig);
    expect(await rig.speeds()).toEqual([[2, 4], ZERO]);
    await rig.run(2000, undefined, 500);
    rig.teleop.dispose();
    expect([await rig.speeds(), await rig.timers()]).toEqual([[], 0]);
  });

  test('an idle one leaves the topic to others', async () => {
    const { teleop, page, speeds, cut } = await driving();
    page.fire('blur');
    await (
      await cut()
    )();
    teleop.dispose();
    expect(await speeds()).toEqual([]);
  });

  test('a key that is still down when focus returns does nothing until it is let go of', async () => {
    const { teleop, page, speeds, push, advance, run } = await driving();
    teleop.drive(1, 0);
    page.show('hidden');
    // The app's frame loop stops with the page, which must not pass for letting go.
    await run(5000, undefined, 500);
    page.show('visible');
    await push(1000);
    expect(await speeds()).toEqual([[2, 0], ZERO]);
    teleop.drive(0, 0);
    expect(teleop.drive(1, 0)).toBe(true);
    page.fire('blur');
    teleop.drive(0, 0);
    expect(teleop.drive(1, 0)).toBe(false);
    page.fire('focus');
    advance(320);
    expect(teleop.drive(1, 0)).toBe(true);
  });

  test('after an outage it sends only the zero that it owes, until the input is let go of', async () => {
    const { teleop, speeds, push, cut } = await driving();
    await push(100);
    await speeds();
    const restore = await cut();
    const holding = setInterval(() => teleop.drive(1, 0), 10);
    await push(100);
    await restore();
    await push(3000);
    expect(new Set((await speeds()).map(String))).toEqual(new Set(['0,0']));
    clearInterval(holding);
    teleop.drive(0, 0);
    teleop.drive(0.5, 0);
    expect(await speeds()).toEqual([[1, 0]]);
  });

  test('a connection that lags gets half a second of commands at most, and a zero behind them', async () => {
    const { teleop, problems, speeds, push, advance } = await driving();
    await push(1000);
    expect([(await speeds()).length, problems]).toEqual([26, []]);
    // No reply can come while this runs, as on a connection that carries nothing.
    for (let at = 0; at < 900; at += 20) {
      teleop.drive(1, 0);
      advance(20);
    }
    const late = await speeds();
    expect(late.at(-1)).toEqual(ZERO);
    expect(late.length).toBeLessThanOrEqual((200 + 500) / 40 + 2);
    expect(problems).toMatchObject([
      { code: 'publish-dropped', message: expect.stringContaining('maxLagMs') },
    ]);
    expect(teleop.drive(1, 0)).toBe(false);
    teleop.drive(0, 0);
    expect(teleop.drive(1, 0)).toBe(true);
  });

  test.each(['before', 'after'])(
    'no command enters a connection that fell silent %s the Teleop was made',
    async (when) => {
      const { teleop, connector, bridge, advance } = await driving();
      bridge.goSilent();
      const used = when === 'before' ? new Teleop(connector, { topic: '/cmd_vel' }) : teleop;
      advance(when === 'before' ? 501 : 1501);
      expect([connector.state, used.drive(1, 0)]).toEqual(['connected', false]);
    },
  );

  test('bad options are refused by name', async () => {
    const { connector } = await clockedBridge(version);
    expect(() => new Teleop(connector, { topic: '/a', maxLinear: NaN })).toThrow(/maxLinear must be/);
    expect(() => new Teleop(connector, {} as any)).toThrow(/Give a topic/);
    expect(() => new Teleop('ws://robot' as any, { topic: '/a' })).toThrow(/Expected a RosConnector/);
    expect(() => new Teleop(connector, { topic: '/a' }).follow(gamepadSource(), { deadZone: 1 })).toThrow(
      /deadZone/,
    );
  });

  describe('sticks', () => {
    const newPad = (axes: number[]) => ({
      index: 0,
      id: 'pad',
      connected: true,
      axes,
      buttons: [{ pressed: false }],
    });

    test('a gamepad drives past its dead zone while its button is held, and stops when it goes', async () => {
      const { teleop, page, speeds, advance, run, timers } = await driving();
      const pad = newPad([0.1, -0.6]);
      const pads: any[] = [pad];
      vi.stubGlobal('navigator', { getGamepads: () => pads });
      teleop.follow(gamepadSource(), { deadZone: 0.2 });
      const hold = async (pressed: boolean) => ((pad.buttons[0].pressed = pressed), advance(20), speeds());
      expect(await hold(false)).toEqual([]);
      // (0.6 - 0.2) / 0.8 of 2 m/s.
      expect(await hold(true)).toEqual([[expect.closeTo(1), 0]]);
      expect(await hold(false)).toEqual([ZERO]);
      pad.axes = [1, NaN];
      expect(await hold(true)).toEqual([[0, -4]]);
      for (const [leave, comeBack] of [
        [() => (pads[0] = null), () => (pads[0] = pad)],
        [() => page.fire('blur'), () => page.fire('focus')],
      ]) {
        leave();
        expect(await hold(true)).toEqual([ZERO]);
        comeBack();
        await run(1000);
        expect([await hold(true), await hold(false), await hold(true)]).toEqual([[], [], [[0, -4]]]);
      }
      teleop.dispose();
      expect([await speeds(), await timers()]).toEqual([[ZERO], 0]);
    });

    test('a Joy topic drives, but not by a button that was down before, and does not stop other input', async () => {
      const { teleop, connector, bridge, speeds, advance } = await driving();
      const unfollow = teleop.follow(connector.source<Joy>('/joy', 'sensor_msgs/Joy'), { holdButton: 1 });
      const publisher = bridge.publisher('/joy', 'sensor_msgs/Joy');
      const send = async (joy: object) => (await bridge.settle(), publisher.publish(joy), speeds());
      const held = { axes: [0, 1], buttons: [0, 1] };
      expect(await send(held)).toEqual([]);
      teleop.drive(0, 1);
      expect(await send({ axes: null })).toEqual([[0, 4]]);
      teleop.drive(0, 0);
      expect(await send(held)).toEqual([ZERO, [2, 0]]);
      advance(300);
      expect([(await speeds()).at(-1), await send(held)]).toEqual([ZERO, []]);
      await send({ axes: [], buttons: [] });
      await send(held);
      unfollow();
      expect(await speeds()).toEqual([ZERO]);
    });

    test.each(['end', 'visible-blurred', 'no controller', 'no frames'])(
      'an XR thumbstick drives behind a hidden page, and stops at: %s',
      async (event) => {
        const { teleop, page, speeds, advance } = await driving();
        const gamepad = newPad([0, 0, 0, -1]);
        let onFrame = () => {};
        const session = Object.assign(new EventTarget(), {
          visibilityState: 'visible',
          inputSources: [
            { handedness: 'left', gamepad: newPad([0, 0, 1, 1]) },
            { handedness: 'right', gamepad },
          ],
          requestAnimationFrame: (callback: () => void) => ((onFrame = callback), 1),
          cancelAnimationFrame: () => void (onFrame = () => {}),
        });
        teleop.follow(xrSource(session));
        page.show('hidden');
        onFrame();
        gamepad.buttons[0].pressed = true;
        onFrame();
        expect(await speeds()).toEqual([[2, 0]]);
        if (event === 'end') session.dispatchEvent(new Event('end'));
        else if (event === 'no frames') advance(300);
        else if (event === 'no controller') {
          const right = session.inputSources.pop()!;
          onFrame();
          session.inputSources.push(right);
        } else
          Object.assign(session, { visibilityState: event }).dispatchEvent(new Event('visibilitychange'));
        expect((await speeds()).at(-1)).toEqual(ZERO);
        session.visibilityState = 'visible';
        onFrame();
        onFrame();
        expect(await speeds()).toEqual([]);
      },
    );
  });
});
