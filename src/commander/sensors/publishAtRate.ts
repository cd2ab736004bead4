import { createPublisher, type PublisherOptions } from '../../ros/topics/createPublisher.js';
import { connectorPort } from '../../ros/ConnectorPort.js';
import type { RosConnector } from '../../ros/RosConnector.js';
import { periodOf } from '../../base/checks.js';
import { syncherPort } from '../../sync/SyncherPort.js';
import type { UrdfSyncher } from '../../sync/UrdfSyncher.js';
import { messageOf, quote } from '../../base/text/messages.js';

/** What every publisher of something in the scene takes. */
export interface SceneTopicOptions extends Omit<PublisherOptions, 'stamped'> {
  readonly topic: string;
}

interface Sampler {
  readonly type: string;
  readonly defaultRateHz: number;
  /** Runs at the rate, while there is a connection. A timer runs it, as the window's frames may stop in XR. */
  tick(publish: (message: object) => boolean): void;
  /** Runs in each of the syncher's frames, while there is a connection. */
  frame?(publish: (message: object) => boolean): void;
  /** The connection came or went. */
  reset?(): void;
}

/** Publishes until the returned function is called, or the connector or the syncher is disposed. */
export function publishAtRate<TNode>(
  connector: RosConnector,
  syncher: UrdfSyncher<TNode>,
  { topic, rateHz, ...options }: SceneTopicOptions,
  sampler: Sampler,
): () => void {
  const [port, feed] = [connectorPort(connector), syncherPort(syncher)];
  if (typeof topic !== 'string')
    throw new TypeError("Give the topic as an option, such as { topic: '/pose' }.");
  const periodMs = periodOf(rateHz ?? sampler.defaultRateHz);
  const publisher = createPublisher(connector, topic, sampler.type, options);
  const publish = (message: object): boolean => publisher.publish(message);
  const run = (step: 'tick' | 'frame'): void => {
    try {
      if (connector.state === 'connected') sampler[step]?.(publish);
    } catch (error) {
      const message = `A message for ${quote(topic)} could not be made: ${messageOf(error)}`;
      port.report({ code: 'callback-failed', severity: 'error', message });
    }
  };
  const timer = setInterval(() => run('tick'), periodMs);
  const stop = (): void => {
    clearInterval(timer);
    for (const undo of undos.splice(0)) undo();
  };
  const undos = [
    () => publisher.dispose(),
    port.beforeDispose(stop),
    connector.on('state', () => sampler.reset?.()),
    feed.addTask({ frame: () => run('frame'), dispose: stop }),
  ];
  if (connector.state === 'disposed' || feed.isDisposed()) stop();
  return stop;
}
