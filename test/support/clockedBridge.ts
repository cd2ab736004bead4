import { RosConnector, type RosConnectorOptions } from 'urdf-sync/ros';
import { onTestFinished } from 'vitest';
import { fakeClock, QUICK, reaches } from './lab.js';
import { startBridge, type BridgeOptions, type Version } from './rosbridge/index.js';

const { setInterval: realSetInterval, clearInterval: realClearInterval } = globalThis;

/** A connector to one of the stand-ins for a real bridge, both on a clock that the test moves. */
export async function clockedBridge(
  version: Version,
  options: Partial<BridgeOptions> = {},
  connectorOptions: RosConnectorOptions = {},
) {
  const advance = fakeClock();
  const bridge = await startBridge(version, options);
  const connector = new RosConnector(bridge.url, { ...QUICK, ...connectorOptions });
  const problems: any[] = [];
  connector.on('problem', (problem) => problems.push(problem));
  onTestFinished(() => connector.dispose());
  await reaches(connector, 'connected');
  const reconnected = async () => {
    const retrying = realSetInterval(() => connector.state === 'connected' || advance(20), 3);
    if (connector.state !== 'connected') await reaches(connector, 'connected');
    realClearInterval(retrying);
    await bridge.settle();
  };
  return {
    ...{ bridge, connector, problems, advance, reconnected },
    /** Lets time pass, with all that is sent delivered after each step. */
    async run(ms: number, eachStep?: () => unknown, stepMs = 100) {
      for (let at = 0; at < ms; at += stepMs) {
        eachStep?.();
        await bridge.settle();
        advance(Math.min(stepMs, ms - at));
      }
      await bridge.settle();
    },
    /** What has reached the robot on a topic since the last call. */
    async take(topic: string) {
      await bridge.settle();
      return bridge
        .arrivals(topic)
        .splice(0)
        .map(({ msg }) => msg);
    },
    /** Kills the bridge, and gives the function that starts it again and waits for the connector. */
    async cut() {
      await Promise.all([reaches(connector, 'reconnecting'), bridge.kill()]);
      return async () => {
        await bridge.restart();
        await reconnected();
      };
    },
  };
}
