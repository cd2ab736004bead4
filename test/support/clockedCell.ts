import { RosConnector } from 'urdf-sync/ros';
import { onTestFinished } from 'vitest';
import { fakeClock, reaches, startCell } from './lab.js';

/** The simulated cell and a connector to it over a real socket, both on a clock that the test moves. */
export async function clockedCell() {
  const advance = fakeClock();
  const cell = await startCell();
  const connector = new RosConnector(cell.url);
  onTestFinished(() => connector.dispose());
  await reaches(connector, 'connected');
  const roundTrip = () => connector.callService('/rosapi/get_time');
  const newest = (topic: string, type: string) => {
    let last: any;
    connector.subscribe(topic, type, (message) => (last = message), { quiet: true });
    return () => last;
  };
  const tf = newest('/tf', 'tf2_msgs/TFMessage');
  const firstJoints = newest('/instance_1/joint_states', 'sensor_msgs/JointState');
  return {
    ...cell,
    ...{ connector, newest },
    /** Lets time pass in steps, with all messages delivered between them. */
    async run(ms: number, eachStep?: () => void, stepMs = eachStep ? 20 : 100) {
      for (let at = 0; at < ms; at += stepMs) {
        eachStep?.();
        await roundTrip();
        advance(stepMs);
      }
      await roundTrip();
    },
    base(id: number) {
      const { translation, rotation } = tf().transforms.find(
        ({ child_frame_id }: any) => child_frame_id === `instance_${id}/chassis`,
      ).transform;
      return { x: translation.x, y: translation.y, heading: 2 * Math.atan2(rotation.z, rotation.w) };
    },
    /** Of the first robot that was started. */
    joints: () =>
      Object.fromEntries(
        firstJoints().name.map((name: string, i: number) => [name, firstJoints().position[i]]),
      ),
  };
}
