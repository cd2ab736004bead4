import type { ConnectorPort } from '../ConnectorPort.js';
import type { Reception } from '../freshness/Reception.js';
import { TfTree } from './TfTree.js';

/** The topic of a namespace's moving transforms. The namespace may be written with or without its slashes. */
export function tfTopicIn(namespace = ''): string {
  return ['', ...namespace.split('/').filter(Boolean), 'tf'].join('/');
}

/** Fills one tree from a namespace's `tf` and `tf_static`. `Motion` pools them, so robots in one namespace share it. */
export class TfTopics {
  readonly tree: TfTree;
  private readonly stops: (() => void)[];

  /** @param name The topic of the moving transforms. */
  constructor(
    readonly name: string,
    port: ConnectorPort,
    reception: Reception,
    smooth: boolean,
  ) {
    this.tree = new TfTree(smooth, reception);
    this.stops = [false, true].map((isStatic) =>
      port.listen(
        isStatic ? `${name}_static` : name,
        'tf2_msgs/TFMessage',
        (message: object, arrivedMs) => this.tree.receive(message, isStatic, arrivedMs),
        { quiet: isStatic },
      ),
    );
  }

  dispose(): void {
    for (const stop of this.stops) stop();
  }
}
