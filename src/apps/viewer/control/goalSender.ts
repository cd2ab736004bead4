import { createPublisher, type RosConnector, type RosPose } from 'urdf-sync/ros';

/** A goal dropped into a stalled connection would move the arm long after, so the bridge must answer first. */
export function goalSender(
  connector: RosConnector,
  topic: string,
): { send(goal: RosPose): Promise<void>; dispose(): void } {
  const publisher = createPublisher(connector, topic, 'geometry_msgs/Pose');
  return {
    async send(goal) {
      const lag = await connector.ping({ timeoutMs: 1000 }).catch((error: unknown) => error);
      if (lag || !publisher.publish(goal)) throw new Error('No goal sent: the connection lags. Try again.');
    },
    dispose: () => publisher.dispose(),
  };
}
