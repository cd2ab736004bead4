import { normalize, type Vec3 } from '../../base/math/pose.js';
import { PanelCanvas } from '../plots/PanelCanvas.js';
import type { PanelValue } from '../plots/PanelData.js';
import { syncherPort } from '../../sync/SyncherPort.js';
import type { Vector3Like, Ray } from '../../sync/SceneAdapter.js';
import type { InstanceId } from '../../sync/types.js';
import type { UrdfSyncher } from '../../sync/UrdfSyncher.js';
import { PanelScene } from './PanelScene.js';
import { PanelView } from './PanelView.js';
import { TagPanel } from './TagPanel.js';
import type { Panel, PanelOptions } from './types.js';

const MAX_EARLY_VALUES = 256;

/** Shows each `<tooltip>` of a syncher's robots as a panel. An `ARCommander` has one, which it feeds from ROS. */
export class Panels<TNode = unknown> {
  readonly #syncher: UrdfSyncher<TNode>;
  readonly #scene: PanelScene<TNode>;
  readonly #panels = new Map<string, { readonly panel: TagPanel<TNode>; readonly view?: PanelView<TNode> }>();
  /** The newest value for each tag that is not there yet. */
  readonly #early = new Map<string, PanelValue>();
  readonly #stops: (() => void)[] = [];

  constructor(syncher: UrdfSyncher<TNode>, options: PanelOptions = {}) {
    const { width = 0.5, rateHz = 10, staleAfterMs = 3000, selectable = true } = options;
    if (!(width > 0 && rateHz > 0)) throw new RangeError('width and rateHz must be numbers above 0.');
    const port = syncherPort(syncher);
    const { adapter, instances } = syncher;
    const scene = (this.#scene = new PanelScene(adapter, instances, port, width, 1000 / rateHz));
    this.#syncher = syncher;
    this.#stops.push(
      syncher.registerTag('tooltip', {
        create: (tag, instance) => {
          const key = keyOf(instance.id, tag.name);
          const panel = new TagPanel(tag, instance, staleAfterMs, (problem) => port.report(problem));
          const picture = PanelCanvas.create();
          const view = picture && new PanelView(panel, picture, port, width);
          if (view) scene.views.add(view);
          this.#panels.set(key, { panel, view });
          if (this.#early.has(key)) panel.push(this.#early.get(key)!);
          this.#early.delete(key);
          return panel;
        },
        update: (_, panel, previous) => panel.edited(previous),
        frame: (_, panel) => panel.reportNewError(),
        remove: (tag, panel) => this.#remove(keyOf(panel.instanceId, tag.name)),
      }),
      port.addTask({
        spare: (deadlineMs, isQuiet) => scene.frame(deadlineMs, isQuiet),
        draw: () => scene.draw(),
        dispose: () => this.dispose(),
      }),
    );
    if (selectable) this.#stops.push(adapter.onSelect((ray) => this.select(ray)));
  }

  /** There from the frame in which its tag appears. */
  get(instanceId: InstanceId, name: string): Panel | undefined {
    return this.#panels.get(keyOf(instanceId, name))?.panel;
  }

  /** All that there are now. */
  list(): Panel[] {
    return [...this.#panels.values()].map(({ panel }) => panel);
  }

  /** Gives a tag's panel a value. If the tag is not there yet, the newest value waits for it. */
  push(instanceId: InstanceId, name: string, value: PanelValue): void {
    const key = keyOf(instanceId, name);
    const panel = this.#panels.get(key)?.panel;
    if (panel) return panel.push(value);
    this.#early.set(key, value);
    if (this.#early.size > MAX_EARLY_VALUES) this.#early.delete(this.#early.keys().next().value!);
  }

  /** Collapses or opens the panel that a ray hits, or those of the link that it hits. Returns those panels. */
  select(ray: Ray): Panel[] {
    const vector = ({ x, y, z }: Vector3Like): Vec3 => [x, y, z];
    const direction = normalize(vector(ray.direction));
    if (!direction || this.#panels.size === 0) return [];
    const hit = this.#syncher.pick(ray);
    let nearest = hit?.distance ?? Infinity;
    let chosen = [...this.#panels.values()].flatMap(({ panel }) =>
      panel.visible && panel.instance === hit?.instance && panel.tag.link === hit.link ? [panel] : [],
    );
    for (const view of this.#scene.views) {
      const distance = view.distanceAlong(vector(ray.origin), direction) ?? Infinity;
      if (distance < nearest) [nearest, chosen] = [distance, [view.panel]];
    }
    const collapsed = chosen.some((panel) => !panel.collapsed);
    for (const panel of chosen) panel.collapsed = collapsed;
    return chosen;
  }

  /** Removes all panels, and leaves the anchors. Disposing the syncher does this too. */
  dispose(): void {
    for (const stop of this.#stops.splice(0)) stop();
    for (const key of this.#panels.keys()) this.#remove(key);
    this.#early.clear();
  }

  #remove(key: string): void {
    const { panel, view } = this.#panels.get(key) ?? {};
    // Hiding the panel also ends the subscription to its topic.
    if (panel) panel.visible = false;
    this.#panels.delete(key);
    if (view && this.#scene.views.delete(view)) view.dispose();
  }
}

function keyOf(instanceId: InstanceId, name: string): string {
  return JSON.stringify([instanceId, name]);
}
