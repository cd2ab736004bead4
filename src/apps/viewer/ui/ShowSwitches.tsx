import type { VNode } from 'preact';
import type { Layer } from '../bench/Bench.js';
import type { Page } from './Page.js';

const LAYERS: readonly (readonly [Layer, string])[] = [
  ['collisions', 'Collisions'],
  ['frames', 'Frames'],
  ['axes', 'Joint axes'],
  ['masses', 'Centres of mass'],
  ['inertias', 'Inertia boxes'],
];

export function ShowSwitches({ page: { bench, fit, dropped, syncher } }: { page: Page }): VNode {
  return (
    <section id="show" hidden={dropped && syncher.instances.size === 0}>
      <div class="heading">
        <h2>Show</h2>
        <button id="fit" class="small" onClick={fit}>
          Fit view
        </button>
      </div>
      <div class="switches">
        {LAYERS.map(([layer, label]) => (
          <label key={layer}>
            <input
              type="checkbox"
              id={layer}
              checked={bench.layers.has(layer)}
              onChange={({ currentTarget }) => bench.setLayer(layer, currentTarget.checked)}
            />
            {label}
          </label>
        ))}
      </div>
    </section>
  );
}
