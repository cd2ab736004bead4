import type { AssetLibrary, LoadedMesh, LoadedTexture } from '../../assets/AssetLibrary.js';
import type { Material, Visual } from '../../urdf/model/model.js';
import type { Batches } from './Batches.js';
import type { Nodes } from './Nodes.js';
import type { Look, SceneAdapter, ScenePanel } from '../SceneAdapter.js';
import type { PlacedPart } from './placeParts.js';

export type ReadyPart = PlacedPart & { readonly look: Look<LoadedTexture> };

/** The parts that a shape made of a URDF element, and from what. Other robots with the same model reuse them. */
interface CachedParts {
  readonly baseUrl: string | undefined;
  readonly material: Material | undefined;
  readonly address: string | undefined;
  readonly mesh: LoadedMesh | undefined;
  readonly parts: readonly ReadyPart[];
}

/** What all robots of one syncher share. The `FrameRunner` owns it. */
export interface Stage<TNode> {
  readonly adapter: SceneAdapter<TNode>;
  readonly nodes: Nodes<TNode>;
  readonly batches: Batches<TNode>;
  readonly assets: AssetLibrary;
  /** The panels in the scene, which the statistics and the triangle budget count. */
  readonly panels: Set<ScenePanel>;
  /** Emptied when a mesh goes out of use, since an app may keep a model for longer than its meshes should last. */
  partsCache: WeakMap<Visual, CachedParts>;
  readonly preferUrdfMaterials: boolean;
  /** Has `refresh` called from a coming frame. */
  refreshLater(shape: { refresh(): void }): void;
}
