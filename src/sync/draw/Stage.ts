import type { AssetLibrary } from '../../assets/AssetLibrary.js';
import type { Visual } from '../../urdf/model/model.js';
import type { Batches } from './Batches.js';
import type { Nodes } from './Nodes.js';
import type { SceneAdapter, ScenePanel } from '../SceneAdapter.js';
import type { WorkedOut } from './SceneShape.js';

/** What all robots of one syncher share. */
export interface Stage<TNode> {
  readonly adapter: SceneAdapter<TNode>;
  readonly nodes: Nodes<TNode>;
  readonly batches: Batches<TNode>;
  readonly assets: AssetLibrary;
  /** Only for counting them. */
  readonly panels: Set<ScenePanel>;
  /** Emptied when a mesh goes out of use, since an app may keep a model for longer than its meshes should last. */
  workedOut: WeakMap<Visual, WorkedOut>;
  readonly preferUrdfMaterials: boolean;
  /** Has `refresh` called from a coming frame. */
  refreshLater(shape: { refresh(): void }): void;
}
