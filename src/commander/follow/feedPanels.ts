import type { Panels } from '../../displays/panels/Panels.js';
import { hasSameSource, TagPanel } from '../../displays/panels/TagPanel.js';
import { FieldError, pickFields, splitFields } from '../../displays/plots/fields.js';
import type { RosConnector } from '../../ros/RosConnector.js';
import type { UrdfSyncher } from '../../sync/UrdfSyncher.js';
import { fromBase64 } from '../../base/text/base64.js';
import { quote } from '../../base/text/messages.js';
import { Pool } from '../../base/Pool.js';
import { connectorPort } from '../../ros/ConnectorPort.js';
import { TypeQuery } from '../../ros/topics/TypeQuery.js';

/** Only the newest image or text is shown, so the bridge need send no more than can be painted. */
const PICTURE_THROTTLE_MS = 100;

/** Feeds each `<tooltip>` from its topic while its panel is open. Returns the function that stops. */
export function feedPanels<TNode>(
  syncher: UrdfSyncher<TNode>,
  panels: Panels<TNode>,
  connector: RosConnector,
): () => void {
  const types = new Pool((topic: string) => new TypeQuery(connector, topic));
  const feeds = new Set<PanelFeed<TNode>>();
  const unregister = syncher.registerTag('tooltip', {
    // The panels registered first, so this tag has its panel by now.
    create: ({ name }, { id }) => {
      const panel = panels.get(id, name);
      const feed =
        panel instanceof TagPanel ? new PanelFeed(panel as TagPanel<TNode>, connector, types) : undefined;
      if (feed) feeds.add(feed);
      return feed;
    },
    update: ({ element }, feed, previous) => hasSameSource(element, previous) || feed?.reset(),
    frame: (_, feed) => feed && feeds.has(feed) && feed.keepUp(),
    remove: (_, feed) => feed && feeds.delete(feed) && feed.reset(),
  });
  return () => {
    unregister();
    for (const feed of feeds) feed.reset();
    feeds.clear();
  };
}

/** Gives one panel the messages of its topic. It lasts as long as the panel's tag. */
class PanelFeed<TNode> {
  private query: TypeQuery | undefined;
  private subscribedAs: string | undefined;
  /** The joints that any publisher of the topic has named. */
  private readonly joints = new Set<string>();
  private unsubscribe: (() => void) | undefined;

  constructor(
    private readonly panel: TagPanel<TNode>,
    private readonly connector: RosConnector,
    private readonly types: Pool<string, TypeQuery>,
  ) {}

  /** Subscribes or pauses, as the panel and the connection now are. The connector shares one subscription for a topic. */
  keepUp(): void {
    const { panel, connector } = this;
    const { topic, element } = panel.tag;
    if (!topic) return;
    const port = connectorPort(connector);
    panel.clock = port.clock;
    panel.connection = connector.state === 'connected' ? 'up' : 'down';
    if (panel.connection === 'down') panel.data.interrupt();
    if (!panel.visible || panel.collapsed) return this.pause();
    const type = element.attributes.type?.trim() || (this.query ??= this.types.acquire(topic)).type;
    if (this.unsubscribe && type === this.subscribedAs) return;
    this.pause();
    if (type === undefined) return;
    if (!type.includes('/'))
      return panel.data.fail(`type=${quote(type)} lacks its package. Write it like std_msgs/Float64.`);
    if (/\/Image$/.test(type))
      return panel.data.fail('Raw images are too large to send. Use the topic of a CompressedImage.');
    const fields = splitFields(element.attributes.field);
    const isImage = type.endsWith('/CompressedImage');
    const throttleMs = isImage || type.endsWith('/String') ? PICTURE_THROTTLE_MS : 0;
    const receive = (message: { data?: unknown }, arrivedMs: number): void => {
      // On rejoining, the newest message may be one that it has had.
      if (arrivedMs < panel.data.lastMs) return;
      const { data } = message;
      if (isImage) this.showImage(data, arrivedMs);
      // Bytes come as base64.
      else if (type.endsWith('/UInt8MultiArray') && typeof data === 'string')
        this.showFields({ data: fromBase64(data) }, fields, arrivedMs);
      else this.showFields(message, fields, arrivedMs);
    };
    this.subscribedAs = type;
    // The panel itself says that it is waiting.
    this.unsubscribe = port.listen(topic, type, receive, { throttleMs, quiet: true, replay: true });
  }

  reset(): void {
    this.pause();
    if (this.query) this.types.release(this.query.topic);
    this.query = undefined;
    this.joints.clear();
    this.panel.connection = 'none';
  }

  private pause(): void {
    if (!this.unsubscribe) return;
    this.unsubscribe();
    this.unsubscribe = undefined;
    this.panel.data.interrupt();
  }

  private showImage(data: unknown, arrivedMs: number): void {
    if (typeof data === 'string' || data instanceof Uint8Array) this.panel.add(data, arrivedMs, true);
    else if (Array.isArray(data) && data.every(Number.isFinite))
      this.panel.add(Uint8Array.from(data), arrivedMs);
    else this.panel.data.fail('The message has no image as its data.');
  }

  private showFields(message: object, fields: readonly string[], arrivedMs: number): void {
    try {
      const picked = pickFields(message, fields, this.joints);
      if (typeof picked === 'string' || picked.size > 0) this.panel.add(picked, arrivedMs);
    } catch (error) {
      if (!(error instanceof FieldError)) throw error;
      if (!error.transient || !this.panel.content) this.panel.data.fail(error.message);
    }
  }
}
