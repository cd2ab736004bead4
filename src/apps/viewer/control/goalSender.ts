import { createPublisher, RosError, type RosConnector, type RosPose } from 'urdf-sync/ros';

const ANSWER_WITHIN_MS = 1000;

/** A goal dropped into a stalled link would move the arm long after, so the bridge must answer first. */
export function goalSender(
  connector: RosConnector,
  topic: string,
): { send(goal: RosPose): Promise<void>; dispose(): void } {
  const publisher = createPublisher(connector, topic, 'geometry_msgs/Pose');
  let isDisposed = false;
  return {
    async send(goal) {
      const isPrompt = await connector
        .callService('/rosapi/get_time', {}, { timeoutMs: ANSWER_WITHIN_MS })
        .then(
          () => true,
          // With no rosapi, the refusal shows life too.
          (error: unknown) => error instanceof RosError && error.code === 'refused',
        );
      if (!isDisposed && !(isPrompt && publisher.publish(goal)))
        throw new Error('No goal sent: the link lags. Try again.');
    },
    dispose() {
      isDisposed = true;
      publisher.dispose();
    },
  };
}
