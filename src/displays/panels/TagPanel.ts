import { REAL_TIME } from '../../base/clock.js';
import type { PanelStatus } from '../plots/paintPanel.js';
import { PanelData, type PanelContent, type PanelValue } from '../plots/PanelData.js';
import { readSettings, type PanelSettings } from '../plots/settings.js';
import type { AttachedData, InstanceId, Problem, RobotInstance } from '../../sync/types.js';
import { quote } from '../../base/text/messages.js';
import type { XmlElement } from '../../base/text/xml.js';
import type { Panel } from './types.js';

const REPORT_AFTER_MS = 1000;
/** A change of one of these means other data. */
const SOURCE_ATTRIBUTES = ['topic', 'type', 'field'];

export function hasSameSource(a: XmlElement, b: XmlElement): boolean {
  return SOURCE_ATTRIBUTES.every((name) => a.attributes[name] === b.attributes[name]);
}

/** A panel's data and state, without its drawing. `Panels` keeps one for each `<tooltip>`. */
export class TagPanel<TNode> implements Panel {
  visible = true;
  collapsed = false;
  followsViewer = false;
  readonly data = new PanelData();
  settings: PanelSettings;
  /** These two are set by whatever feeds it from a topic. */
  clock = REAL_TIME;
  connection: 'none' | 'up' | 'down' = 'none';
  /** Infinity once the fault has been reported. */
  private wrongSinceMs: number | undefined;

  constructor(
    readonly tag: AttachedData<TNode>,
    readonly instance: RobotInstance<TNode>,
    private readonly staleAfterMs: number,
    private readonly report: (problem: Problem) => void,
  ) {
    this.settings = this.readSettings();
  }

  get instanceId(): InstanceId {
    return this.instance.id;
  }

  get name(): string {
    return this.tag.name;
  }

  get error(): string | undefined {
    return this.data.error;
  }

  get content(): PanelContent | undefined {
    return this.data.content;
  }

  get status(): PanelStatus {
    const { content, error, lastMs, intervalMs } = this.data;
    if (error !== undefined) return 'error';
    if (!content) return 'waiting';
    // An app sets a text or a picture to stay. Numbers and topics are streams.
    if (this.connection === 'none' && content.kind !== 'plot') return 'live';
    const isLate = this.clock.now() - lastMs > Math.max(this.staleAfterMs, 3 * intervalMs);
    return isLate || this.connection === 'down' ? 'stale' : 'live';
  }

  push(value: PanelValue): void {
    this.add(value, this.clock.now());
  }

  add(value: PanelValue, arrivedMs: number, asImage = false): void {
    this.data.add(value, arrivedMs, this.settings.windowMs, asImage);
  }

  edited(previous: XmlElement): void {
    if (!hasSameSource(previous, this.tag.element)) this.data.clear();
    this.settings = this.readSettings();
  }

  /** What a panel says to the viewer, the app should hear too: once, and not if the next message mends it. */
  reportNewError(): void {
    const { error } = this.data;
    if (error === undefined) this.wrongSinceMs = undefined;
    else if (performance.now() - (this.wrongSinceMs ??= performance.now()) >= REPORT_AFTER_MS) {
      this.wrongSinceMs = Infinity;
      this.warn('invalid-data', error);
    }
  }

  private readSettings(): PanelSettings {
    return readSettings(this.tag.element.attributes, (fault) => this.warn('invalid-tag', fault));
  }

  private warn(code: Problem['code'], fault: string): void {
    this.report({
      code,
      severity: 'warning',
      message: `In <tooltip> ${quote(this.name)}: ${fault}`,
      instanceId: this.instanceId,
    });
  }
}
