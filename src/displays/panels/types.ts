import type { PanelStatus } from '../plots/paintPanel.js';
import type { PanelContent, PanelValue } from '../plots/PanelData.js';
import type { InstanceId } from '../../sync/types.js';

export interface PanelOptions {
  /** A panel's width in the scene's units, whatever its robot's scale. Default 0.5. */
  readonly width?: number;
  /** How often one panel may be redrawn in a second. Default 10. */
  readonly rateHz?: number;
  /** Milliseconds without data after which a panel is stale, unless its data is always slower. Default 3,000. */
  readonly staleAfterMs?: number;
  /** Whether a click or tap on a panel or its link collapses and opens it. Default true. */
  readonly selectable?: boolean;
}

/** The panel of one `<tooltip>`. It lasts as long as the tag, and what is set here shows with the next frame. */
export interface Panel {
  readonly instanceId: InstanceId;
  readonly name: string;
  /** A hidden panel does not listen to its topic. */
  visible: boolean;
  /** A collapsed panel shows only its title, and does not listen to its topic. */
  collapsed: boolean;
  /** Whether it leaves its link and floats in front of the viewer. */
  followsViewer: boolean;
  readonly status: PanelStatus;
  /** Why the status is `error`. */
  readonly error: string | undefined;
  /** What it holds, also where nothing can be drawn. */
  readonly content: PanelContent | undefined;
  push(value: PanelValue): void;
}
