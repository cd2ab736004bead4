import { ARCommander } from 'urdf-sync/ros';
import { expect } from 'vitest';
import { connect, fakeClock, jointState, reaches } from './lab.js';
import { startBridge, type BridgeOptions, type Version } from './rosbridge/index.js';
import { createWorld } from './worlds.js';

const STEP_MS = 250;

/** A commander on a stand-in bridge and a fake clock, whose robots are watched for staleness while time passes. */
export async function watchedRobots(version: Version, options: any = {}, launch?: Partial<BridgeOptions>) {
  const bridge = await startBridge(version, launch);
  const { connector } = await connect(bridge.url);
  const advance = fakeClock();
  // The connector's watchdog was started on the real clock, and a new connection starts it on the fake one.
  const reconnect = async (whileDown = () => {}) => {
    await Promise.all([reaches(connector, 'reconnecting'), bridge.clients.at(-1)!.cut()]);
    whileDown();
    await Promise.all([reaches(connector, 'connected'), advance(20)]);
    await bridge.settle();
  };
  await reconnect();
  const world = createWorld(options.engine, { markStale: options.markStale });
  const commander = new ARCommander(world.syncher, { rosbridge: connector, interpolate: false, ...options });
  await bridge.settle();

  /** Lets time pass, with a frame after each step. Gives whether robot 1 was stale after each. */
  async function pass(ms: number, { stepMs = STEP_MS, draws = true } = {}) {
    const verdicts: boolean[] = [];
    for (let passedMs = 0; passedMs < ms; passedMs += stepMs) {
      advance(stepMs);
      await bridge.settle();
      if (draws) world.syncher.flush();
      verdicts.push(world.instance()?.stale);
    }
    return verdicts;
  }

  return {
    ...world,
    ...{ bridge, connector, commander, advance, pass, reconnect },
    /** A node that publishes joints at an interval, with what `header` gives. Returns the way to stop it. */
    publishJoints(positions: Record<string, number | null>, ms = STEP_MS, header = () => ({})) {
      const publisher = bridge.publisher('/joint_states', 'sensor_msgs/JointState');
      return publisher.every(ms, () => ({ ...jointState(positions), header: header() }));
    },
    publishTf: (transforms: () => object[], ms = STEP_MS) =>
      bridge.publisher('/tf', 'tf2_msgs/TFMessage').every(ms, () => ({ transforms: transforms() })),
    /** The problems that have fired for some robot, as opposed to the connector's own. */
    fired: () => world.problems.filter(({ instanceId }) => instanceId !== undefined),
    /** Robot 1 is stale, for this one reason. */
    expectStale(code: string, words: RegExp) {
      const problems = [{ code, severity: 'warning', instanceId: 1, message: expect.stringMatching(words) }];
      expect(world.instance()).toMatchObject({ stale: true, problems });
      expect(world.syncher.problems).toEqual(expect.arrayContaining([...world.instance().problems]));
    },
    expectLive: () => expect(world.instance()).toMatchObject({ stale: false, problems: [] }),
  };
}
